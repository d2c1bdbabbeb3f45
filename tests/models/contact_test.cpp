#include <contacts.hpp>
#include <kyfan/kyfan.hpp>
#include <support/data.hpp>
#include <support/helpers.hpp>

using namespace test;
using kyfan::ContactState;

namespace {

auto solve_contact(const MatrixXd& matrix, const VectorXd& offset, const VectorXd& friction,
                   const kyfan::Options& options = {}) {
    return kyfan::solve(kyfan::FrictionalContact(matrix, offset, friction), options);
}

/// The velocities of four feet at (±1, ±1, −1/2), from the velocity and the spin of a table.
MatrixXd table_feet() {
    MatrixXd feet(12, 6);
    for (Index leg = 0; leg < 4; ++leg) {
        const Eigen::Vector3d place(leg % 2 == 0 ? 1 : -1, leg < 2 ? 1 : -1, -0.5);
        for (Index k = 0; k < 3; ++k) {
            const Eigen::Vector3d direction = Eigen::Vector3d::Unit((k + 2) % 3);  // z, x and y
            feet.row(3 * leg + k) << direction.transpose(), place.cross(direction).transpose();
        }
    }
    return feet;
}

/// A tower of unit masses in the plane, each of which gravity would bring down at speed 1.
kyfan::FrictionalContact<double> tower(Index height, double push) {
    Sparse gaps(2 * height, 2 * height);
    for (Index k = 0; k < 2 * height; ++k) {
        gaps.insert(k, k) = 1;
        if (k >= 2) {
            gaps.insert(k, k - 2) = -1;
        }
    }
    return {Sparse(gaps * gaps.transpose()), VectorXd(gaps * vec(-1, push).replicate(height, 1)),
            VectorXd::Constant(height, 0.5)};
}

}  // namespace

TEST_CASE("contact: a block on a slope sticks below the angle of friction, and slides above it") {
    const double mass = 4;
    const double mu = 0.5;
    for (const Index order : {2, 3}) {
        const VectorXd downhill = order == 2 ? vec(1) : vec(0.6, -0.8);
        for (const double angle : {0.0, std::atan(mu) - 1e-4, std::atan(mu) + 1e-4, 1.2}) {
            VectorXd fall(order);
            fall << -std::cos(angle), std::sin(angle) * downhill;
            const auto result = solve_contact(MatrixXd::Identity(order, order) / mass, fall, vec(mu));
            const double held = std::min(std::sin(angle), mu * std::cos(angle));
            CAPTURE(order, angle, result);
            CHECK(result.converged());
            CHECK(std::abs(result.x[0] - mass * std::cos(angle)) < 1e-12);
            CHECK(error(result.x.tail(order - 1), -mass * held * downhill) < 1e-12);
            CHECK(std::abs(result.velocities[0]) < 1e-12);
            CHECK(error(result.velocities.tail(order - 1), (std::sin(angle) - held) * downhill) < 1e-12);
            CHECK(result.states ==
                  std::vector{angle < std::atan(mu) ? ContactState::sticking : ContactState::sliding});
        }
    }
}

TEST_CASE("contact: with no friction a block slides, rests or lifts off") {
    const auto result = solve_contact(MatrixXd::Identity(9, 9), vec(-1, 2, 3, -4, 0, 0, 5, 6, 7), vec(0, 0, 0));
    CHECK(result.converged());
    CHECK(result.x == vec(1, 0, 0, 4, 0, 0, 0, 0, 0));
    CHECK(result.velocities == vec(0, 2, 3, 0, 0, 0, 5, 6, 7));
    CHECK(result.states == std::vector{ContactState::sliding, ContactState::sticking, ContactState::open});
}

TEST_CASE("contact: a table on four legs, whose reactions are not unique") {
    const MatrixXd feet = table_feet();
    const double mu = 0.4;
    for (const double push : {0.0, 0.3, 1.0}) {
        const VectorXd free = vec(push, 0, -1, 0, 0, 0);
        const auto result = solve_contact(feet * feet.transpose(), feet * free, VectorXd::Constant(4, mu));
        const double held = std::min(push, mu);
        CAPTURE(push, result);
        CHECK(result.converged());
        CHECK(error(free + feet.transpose() * result.x, vec(push - held, 0, 0, 0, 0, 0)) < 1e-9);
        // The front legs carry the moment of the friction as well.
        CHECK(std::abs(result.x[0] + result.x[6] - (1 + held / 2) / 2) < 1e-9);
        CHECK(result.states == std::vector(4, push < mu ? ContactState::sticking : ContactState::sliding));
    }
}

TEST_CASE("contact: a tower too tall for sweeps, cold and from the step before") {
    const Index height = 400;
    const VectorXd loads = VectorXd::LinSpaced(height, static_cast<double>(height), 1);
    const auto cold = kyfan::solve(tower(height, 0.2));
    CHECK(cold.converged());
    CHECK(error(cold.x, (vec(1, -0.2) * loads.transpose()).reshaped()) < 1e-6);
    CHECK(kyfan::solve(tower(height, 0.2), cold.x).iterations == 0);

    const auto warm = kyfan::solve(tower(height, 0.21), cold.x);
    CHECK(warm.converged());
    CHECK(error(warm.x, (vec(1, -0.21) * loads.transpose()).reshaped()) < 1e-6);
    CHECK(warm.iterations < cold.iterations);
}

TEST_CASE("contact: a tolerance bounds the usual error, for a named method too") {
    const MatrixXd feet = table_feet();
    const bench::Contacts table{MatrixXd(feet * feet.transpose()).sparseView(), feet * vec(1, 0.3, -1, 0, 0.1, 0.5),
                                VectorXd::Constant(4, 0.4)};
    for (const double tolerance : {1e-3, 1e-11}) {
        for (const auto& result : {kyfan::solve(table.model(), {.tolerance = tolerance}),
                                   kyfan::solve(table.model(), kyfan::Extragradient{}, {.tolerance = tolerance})}) {
            CHECK(result.converged());
            CHECK(table.error(result.x) <= tolerance);
            CHECK(std::abs(result.residual - table.error(result.x)) < 1e-14);
        }
    }
}

TEST_CASE("contact: a body squeezed between two walls has no solution") {
    // No force opens both contacts, however large it grows.
    MatrixXd walls(6, 3);
    walls << MatrixXd::Identity(3, 3), -MatrixXd::Identity(3, 3);
    for (const double mu : {0.0, 0.5}) {
        for (const auto& options : {kyfan::Options{}, kyfan::Options{.tolerance = 1e-8}}) {
            const kyfan::FrictionalContact squeezed(MatrixXd(walls * walls.transpose()),
                                                    vec(-1, 0.1, 0, -1, -0.1, 0), vec(mu, mu));
            for (const double start : {0.0, 1e17}) {
                const auto result = kyfan::solve(squeezed, vec(start, 0, 0, start, 0, 0), options);
                CAPTURE(mu, start, result);
                CHECK_FALSE(result.converged());
                CHECK(result.iterations < 5000);
            }
        }
    }
}

TEST_CASE("contact: bad data are refused with the cause") {
    const MatrixXd unit = MatrixXd::Identity(3, 3);
    CHECK(refuses([&] { return solve_contact(unit, vec(1, 2, 3), vec(1, 1)); }, "q has size 3 and mu has size 2"));
    CHECK(refuses([&] { return solve_contact(unit, vec(1, 2), vec(1)); }, "FrictionalContact: W"));
    CHECK(refuses([&] { return solve_contact(unit, vec(1, 2, 3), vec(-0.1)); }, "mu[0] is -0.1"));
    CHECK(refuses([&] { return solve_contact(unit, vec(1, 2, 3), vec(inf)); }, "mu[0] is inf"));
    CHECK(refuses([&] { return solve_contact(unit, vec(1, not_a_number, 3), vec(1)); }, "q[1]"));
    CHECK(refuses([&] { return solve_contact(inf * unit, vec(1, 2, 3), vec(1)); }, "FrictionalContact: W"));
    CHECK(refuses([&] { return kyfan::solve(kyfan::FrictionalContact(unit, vec(1, 2, 3), vec(1)), vec(1, 2)); },
                  "x0"));
    CHECK(solve_contact(MatrixXd(0, 0), VectorXd(), VectorXd()).converged());
}

TEST_CASE("contact: the public problems that some peer solves, as given and in disguise") {
    for (int place = 0; const IndexRow& row : data_index("contact")) {
        if (row.at("best_siconos_solver") == "none" || place++ % seed_stride != 0) {
            continue;
        }
        const auto given = bench::Contacts::read((data_folder("contact") / row.at("name")).string());
        const bench::DisguisedContacts disguised(given, 1);
        const auto plain = kyfan::solve(given.model());
        const auto changed = kyfan::solve(disguised.model());
        CAPTURE(row.at("name"), plain, changed);
        CHECK(plain.converged());
        CHECK(given.error(plain.x) <= 1e-8);
        CHECK(changed.converged());
        CHECK(given.error(disguised.to_given * changed.x) <= 1e-8);
    }
}
