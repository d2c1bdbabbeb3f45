#include <kyfan/linalg/sparse/factors.hpp>
#include <set>
#include <support/helpers.hpp>
#include <vector>

using namespace test;

namespace {

using kyfan::detail::SparseFactors;
using FactorEntries = std::vector<Eigen::Triplet<double>>;

/// The matrix with its whole diagonal stored, as the factorisation wants it.
Sparse with_stored_diagonal(int n, FactorEntries entries) {
    for (int i = 0; i < n; ++i) {
        entries.emplace_back(i, i, 0);
    }
    Sparse a(n, n);
    a.setFromTriplets(entries.begin(), entries.end());
    return a;
}

void couple_both_ways(FactorEntries& entries, int i, int j, double value) {
    entries.emplace_back(i, j, value);
    entries.emplace_back(j, i, value);
}

/// [H Bᵀ; B -δI], where H is diagonally dominant and B has full row rank.
Sparse random_saddle_matrix(Random& random, int n, int m, int couplings, double delta) {
    FactorEntries entries;
    for (int i = 0; i < n; ++i) {
        entries.emplace_back(i, i, 1);
        for (int k = 0; k < couplings; ++k) {
            const int j = random.integer(0, n - 1);
            const double weight = random.real(0, 1) / couplings;
            couple_both_ways(entries, i, j, -weight);
            entries.emplace_back(i, i, weight);
            entries.emplace_back(j, j, weight);
        }
    }
    for (int i = 0; i < m; ++i) {
        entries.emplace_back(n + i, n + i, -delta);
        couple_both_ways(entries, n + i, i, 2);
        for (int k = 0; k < couplings; ++k) {
            couple_both_ways(entries, n + i, random.integer(0, n - 1), random.real() / couplings);
        }
    }
    return with_stored_diagonal(n + m, entries);
}

/// A diagonally dominant matrix with its rows shuffled, so that its diagonal is nearly all zero.
Sparse shuffled_dominant_matrix(Random& random, int n, int couplings) {
    Eigen::VectorXi row(n);
    for (int i = 0; i < n; ++i) {
        row[i] = i;
        std::swap(row[i], row[random.integer(0, i)]);
    }
    FactorEntries entries;
    for (int i = 0; i < n; ++i) {
        entries.emplace_back(row[i], i, random.one_in(2) ? 2 : -2);
        for (int k = 0; k < couplings; ++k) {
            entries.emplace_back(row[i], random.integer(0, n - 1), random.real() / couplings);
        }
    }
    return with_stored_diagonal(n, entries);
}

Sparse five_point_matrix(int side) {
    FactorEntries entries;
    for (int i = 0; i < side * side; ++i) {
        entries.emplace_back(i, i, 4);
        if (i % side > 0) {
            couple_both_ways(entries, i, i - 1, -1);
        }
        if (i >= side) {
            couple_both_ways(entries, i, i - side, -1);
        }
    }
    return with_stored_diagonal(side * side, entries);
}

/// A flow for each seller and buyer, followed by the rows that sum them. The first buyer's would be redundant.
Sparse bipartite_flow_matrix(int sellers, int buyers, double flow_diagonal, double row_diagonal) {
    const int flows = sellers * buyers;
    const int n = flows + sellers + buyers - 1;
    FactorEntries entries;
    for (int i = 0; i < n; ++i) {
        entries.emplace_back(i, i, i < flows ? flow_diagonal : row_diagonal);
    }
    for (int i = 0; i < flows; ++i) {
        couple_both_ways(entries, i, flows + i / buyers, 1);
        if (i % buyers > 0) {
            couple_both_ways(entries, i, flows + sellers + i % buyers - 1, 1);
        }
    }
    return with_stored_diagonal(n, entries);
}

template <class Scalar>
SparseFactors<Scalar> analysed_factors(const Eigen::SparseMatrix<Scalar>& a) {
    SparseFactors<Scalar> factors;
    factors.analyse(a);
    return factors;
}

/// The error in a planted solution with entries up to one, in units of the rounding error.
template <class Scalar>
double planted_roundings(SparseFactors<Scalar>& factors, const Eigen::SparseMatrix<Scalar>& a,
                         int refinements = 0) {
    using Vector = kyfan::detail::VectorX<Scalar>;
    const Vector planted = Random(7).vector(a.rows()).template cast<Scalar>();
    const Vector right = a * planted;
    Vector x = Vector::Zero(a.rows());
    for (int pass = 0; pass <= refinements; ++pass) {
        Vector step = right - a * x;
        factors.solve(step);
        x += step;
    }
    return a.rows() == 0 ? 0 : error(x, planted) / static_cast<double>(std::numeric_limits<Scalar>::epsilon());
}

}  // namespace

TEST_CASE("sparse factors: orders zero and one") {
    for (const int n : {0, 1}) {
        const Sparse a = with_stored_diagonal(n, FactorEntries(static_cast<std::size_t>(n), {0, 0, -4}));
        auto factors = analysed_factors(a);
        CHECK(factors.entries() == n);
        CHECK(factors.operations() == 0);
        REQUIRE(factors.factor_quasi_definite(a));
        CHECK(planted_roundings(factors, a) == 0);
        REQUIRE(factors.factor(a, 0.01));
        CHECK(planted_roundings(factors, a) == 0);
    }
    const Sparse zero = with_stored_diagonal(1, {});
    CHECK_FALSE(analysed_factors(zero).factor(zero, 0));
}

TEST_CASE("sparse factors: the cost is that of eliminating the graph") {
    constexpr int n = 50;
    FactorEntries path;
    FactorEntries star;
    FactorEntries triangle;
    for (int i = 1; i < n; ++i) {
        path.emplace_back(i, i - 1, 1);
        star.emplace_back(0, i, 1);
        for (int j = 0; j < i; ++j) {
            triangle.emplace_back(i, j, 1);
        }
    }
    for (const FactorEntries& tree : {path, star}) {
        const auto factors = analysed_factors(with_stored_diagonal(n, tree));
        CHECK(factors.entries() == 2 * n - 1);
        CHECK(factors.operations() == n - 1);
    }
    const auto full = analysed_factors(with_stored_diagonal(n, triangle));
    CHECK(full.entries() == n * (n + 1) / 2.0);
    CHECK(full.operations() == (n - 1) * n * (n + 1) / 6.0);
}

TEST_CASE("sparse factors: column counts match an elimination on a dense pattern") {
    namespace sparse = kyfan::detail::sparse;
    for (int seed = 0; seed < 60; seed += seed_stride) {
        Random random(seed);
        const int n = random.integer(2, 60);
        const Sparse a = shuffled_dominant_matrix(random, n, seed % 3);
        const auto elimination = sparse::fill_reducing_elimination<double>(
            sparse::symmetric_graph({n, a.outerIndexPtr(), a.innerIndexPtr()}));
        MatrixXd graph = MatrixXd(a).cwiseAbs() + MatrixXd(a).cwiseAbs().transpose();
        for (int k = 0; k < n; ++k) {
            graph.row(elimination.order[k]).setZero();
            const VectorXd neighbours = graph.col(elimination.order[k]).cwiseSign();
            REQUIRE(elimination.below[k] == neighbours.sum());
            graph += neighbours * neighbours.transpose();
        }
    }
}

TEMPLATE_TEST_CASE("sparse factors: quasi-definite matrices by both factorisations", "", double, long double) {
    for (int seed = 0; seed < 80; seed += seed_stride) {
        CAPTURE(seed);
        Random random(seed);
        const int n = random.integer(1, 250);
        const Eigen::SparseMatrix<TestType> a =
            random_saddle_matrix(random, n, random.integer(0, n), seed % 5, 0.5).cast<TestType>();
        auto factors = analysed_factors(a);
        REQUIRE(factors.factor_quasi_definite(a));
        CHECK(planted_roundings(factors, a) < 200);
        REQUIRE(factors.factor(a, 0));
        CHECK(planted_roundings(factors, a) < 200);
        REQUIRE(factors.factor_quasi_definite(a));
        CHECK(planted_roundings(factors, a) < 200);
    }
}

TEMPLATE_TEST_CASE("sparse factors: zero diagonals and unsymmetric patterns delay pivots", "", double,
                   long double) {
    for (int seed = 0; seed < 120; seed += seed_stride) {
        CAPTURE(seed);
        Random random(seed);
        const int n = random.integer(1, 200);
        const Sparse source = seed % 2 == 0 ? shuffled_dominant_matrix(random, n, seed % 5)
                                            : random_saddle_matrix(random, n, random.integer(0, n), seed % 5, 0);
        const Eigen::SparseMatrix<TestType> a = source.cast<TestType>();
        auto factors = analysed_factors(a);
        REQUIRE(factors.factor(a, TestType(0.01)));
        CHECK(planted_roundings(factors, a) < 1e5);
        CHECK(planted_roundings(factors, a, 1) < 20);
    }
}

TEST_CASE("sparse factors: a threshold refuses a small pivot, and none refuses only zero") {
    for (const double corner : {0.0, 1e-30}) {
        const Sparse a = with_stored_diagonal(2, {{0, 0, corner}, {0, 1, 1}, {1, 0, 2}, {1, 1, corner}});
        auto factors = analysed_factors(a);
        REQUIRE(factors.factor(a, corner == 0 ? 0 : 1e-8));
        CHECK(planted_roundings(factors, a) < 2);
    }
    // A skew path of even order is regular, and no principal minor of odd order is.
    FactorEntries entries;
    for (int i = 1; i < 1000; ++i) {
        entries.emplace_back(i, i - 1, 1);
        entries.emplace_back(i - 1, i, -1);
    }
    const Sparse skew = with_stored_diagonal(1000, entries);
    auto factors = analysed_factors(skew);
    REQUIRE(factors.factor(skew, 0));
    CHECK(planted_roundings(factors, skew) < 1000);
}

TEST_CASE("sparse factors: one analysis serves any choice of held variables") {
    const Sparse mesh = five_point_matrix(GENERATE(6, 70));
    auto factors = analysed_factors(mesh);
    Random random(3);
    for (const double share : {0.0, 0.3, 0.9, 1.0}) {
        const VectorXd draw = random.vector(mesh.rows(), 0, 1);
        Sparse a = mesh;
        for (Index j = 0; j < a.cols(); ++j) {
            for (Sparse::InnerIterator entry(a, j); entry; ++entry) {
                if (draw[entry.row()] < share || draw[j] < share) {
                    entry.valueRef() = entry.row() == j ? 1 : 0;
                }
            }
        }
        REQUIRE(factors.factor(a, 0.01));
        CHECK(planted_roundings(factors, a) < 2000);
        REQUIRE(factors.factor_quasi_definite(a));
        CHECK(planted_roundings(factors, a) < 2000);
    }
}

TEST_CASE("sparse factors: held variables beside delayed pivots, and a held variable without a pivot") {
    for (int seed = 0; seed < 40; seed += seed_stride) {
        CAPTURE(seed);
        Random random(seed);
        Sparse a = random_saddle_matrix(random, 150, 50, 1 + seed % 4, 0);
        auto factors = analysed_factors(a);
        // The first 50 variables keep the constraints independent. A variable may lose only its row or column.
        for (int j = 50; j < 150; ++j) {
            const bool row = j == 149 || !random.one_in(3);
            const bool column = j == 149 || !random.one_in(3);
            for (Sparse::InnerIterator entry(a, j); entry; ++entry) {
                if (entry.row() != j) {
                    entry.valueRef() *= column ? 0 : 1;
                    a.coeffRef(j, entry.row()) *= row ? 0 : 1;
                }
            }
        }
        REQUIRE(factors.factor(a, 0.01));
        CHECK(planted_roundings(factors, a, 1) < 20);
        for (const double diagonal : {0.0, inf, not_a_number}) {
            a.coeffRef(149, 149) = diagonal;
            CHECK_FALSE(factors.factor(a, 0.01));
        }
    }
}

TEST_CASE("sparse factors: singular and non-finite matrices are refused, and the next is not") {
    Random random(4);
    const Sparse good = random_saddle_matrix(random, 120, 60, GENERATE(0, 1, 4), 1);
    auto factors = analysed_factors(good);
    for (int trial = 0; trial < 60; trial += seed_stride) {
        const int j = random.integer(0, 179);
        Sparse no_column = good;
        Sparse no_row = good;
        Sparse one_entry = good;
        Sparse both_entries = good;
        const int i =
            good.innerIndexPtr()[random.integer(good.outerIndexPtr()[j], good.outerIndexPtr()[j + 1] - 1)];
        for (Sparse::InnerIterator entry(good, j); entry; ++entry) {
            no_column.coeffRef(entry.row(), j) = 0;
            no_row.coeffRef(j, entry.row()) = 0;
        }
        one_entry.coeffRef(i, j) = trial % 2 == 0 ? inf : not_a_number;
        both_entries.coeffRef(i, j) = both_entries.coeffRef(j, i) = one_entry.coeff(i, j);
        for (const double threshold : {0.0, 0.01}) {
            CHECK_FALSE(factors.factor(no_column, threshold));
            CHECK_FALSE(factors.factor(no_row, threshold));
            CHECK_FALSE(factors.factor(one_entry, threshold));
        }
        REQUIRE(factors.factor(good, 0.01));
        CHECK(planted_roundings(factors, good) < 200);
        CHECK_FALSE(factors.factor_quasi_definite(both_entries));
        REQUIRE(factors.factor_quasi_definite(good));
        CHECK(planted_roundings(factors, good) < 200);
    }
    const Sparse ones = with_stored_diagonal(2, {{0, 0, 1}, {0, 1, 1}, {1, 0, 1}, {1, 1, 1}});
    CHECK_FALSE(analysed_factors(ones).factor(ones, 0.01));
}

TEST_CASE("sparse factors: a vanishing pivot is replaced by one with the sign of the diagonal") {
    const int n = GENERATE(2, 80);
    for (const double sign : {1.0, -1.0}) {
        const Sparse rank_one = MatrixXd::Constant(n, n, sign).sparseView();
        auto factors = analysed_factors(rank_one);
        REQUIRE(factors.factor_quasi_definite(rank_one));
        VectorXd consistent = VectorXd::Ones(n);
        factors.solve(consistent);
        CHECK(error(rank_one * consistent, VectorXd::Ones(n)) < 1e-12);
        const VectorXd right = Random(5).vector(n);
        VectorXd x = right;
        factors.solve(x);
        CHECK(sign * x.dot(right) > 0);
        CHECK(x.norm() < 1e9);
    }
}

TEST_CASE("sparse factors: refinement solves a barrier matrix with a diagonal from 1e-10 to 1e20") {
    Random random(6);
    Sparse a = random_saddle_matrix(random, 200, 60, GENERATE(1, 4), 1e-10);
    for (int i = 60; i < 200; ++i) {
        a.coeffRef(i, i) += random.magnitude(-10, 20);
    }
    auto factors = analysed_factors(a);
    REQUIRE(factors.factor_quasi_definite(a));
    CHECK(planted_roundings(factors, a, 4) < 100);
}

TEST_CASE("sparse factors: the rows of a market come after its flows") {
    const auto [sellers, buyers] = GENERATE(std::pair(120, 120), std::pair(30, 400));
    const Sparse a = bipartite_flow_matrix(sellers, buyers, 1, 0);
    auto factors = analysed_factors(a);
    CHECK(factors.entries() < 5 * sellers * buyers);
    REQUIRE(factors.factor(a, 0.01));
    CHECK(planted_roundings(factors, a, 1) < 1000);
    const Sparse regularised = bipartite_flow_matrix(sellers, buyers, 1, -1e-8);
    REQUIRE(factors.factor_quasi_definite(regularised));
    CHECK(planted_roundings(factors, regularised, 1) < 1000);
}

TEST_CASE("sparse factors: in any forest of fronts, a parent follows its children") {
    for (int seed = 0; seed < 300; seed += seed_stride) {
        // Small clusters of unequal sizes hang from a dense core, so that fronts join their siblings.
        Random random(seed);
        constexpr int core = 12;
        constexpr int n = 120;
        FactorEntries entries;
        for (int i = 0; i < n; ++i) {
            for (int k = random.integer(1, i < core ? core : 8); k > 0; --k) {
                couple_both_ways(entries, i,
                                 random.one_in(12) ? random.integer(0, n - 1) : random.integer(0, core - 1), 1);
            }
        }
        const Sparse a = with_stored_diagonal(n, entries);
        namespace sparse = kyfan::detail::sparse;
        const auto elimination = sparse::fill_reducing_elimination<double>(
            sparse::symmetric_graph({n, a.outerIndexPtr(), a.innerIndexPtr()}));
        const sparse::Supernodes fronts = sparse::Amalgamation(elimination).supernodes();
        std::set<int> numbers;
        bool is_ordered = true;
        for (int step = 0; step < n; ++step) {
            const int parent = elimination.parent[step];
            numbers.insert(fronts.of_step[step]);
            is_ordered = is_ordered && (parent == sparse::none || fronts.of_step[parent] >= fronts.of_step[step]);
        }
        CAPTURE(seed);
        CHECK(is_ordered);
        CHECK(std::ssize(numbers) == fronts.parent.count());
    }
}

TEST_CASE("sparse factors: hubs along a path are not left to the end") {
    // In the order of the path a column has the next node and at most two hubs under its diagonal.
    constexpr int length = 20'000;
    constexpr int reach = 400;
    FactorEntries entries;
    for (int i = 1; i < length; ++i) {
        entries.emplace_back(i, i - 1, 1);
        entries.emplace_back(i, length + i / reach, 1);
    }
    CHECK(analysed_factors(with_stored_diagonal(length + length / reach, entries)).entries() < 5 * length);
}

TEST_CASE("sparse factors: delays that would make the whole matrix dense are given up") {
    const Sparse weak = bipartite_flow_matrix(100, 100, 1e-4, 0);
    auto factors = analysed_factors(weak);
    REQUIRE(factors.factor(weak, 0.01));
    CHECK(planted_roundings(factors, weak, 2) < 1e6);
    CHECK_FALSE(factors.factor(bipartite_flow_matrix(100, 100, 0, 0), 0.01));
}

TEST_CASE("sparse factors: a copy is independent and gives the same bits") {
    Random random(8);
    const Sparse a = random_saddle_matrix(random, 150, 70, GENERATE(0, 4), GENERATE(0.0, 1.0));
    auto original = analysed_factors(a);
    auto unfactored = original;
    REQUIRE(original.factor(a, 0.01));
    auto copy = original;
    const VectorXd right = random.vector(a.rows());
    VectorXd expected = right;
    original.solve(expected);

    const Sparse other = five_point_matrix(9);
    original.analyse(other);
    REQUIRE(original.factor_quasi_definite(other));
    CHECK(planted_roundings(original, other) < 200);
    REQUIRE(unfactored.factor(a, 0.01));
    for (auto* factors : {&copy, &unfactored}) {
        VectorXd x = right;
        factors->solve(x);
        CHECK(error(x, expected) == 0);
    }
}
