#include <kyfan/io/matrix_file.hpp>
#include <support/data.hpp>
#include <support/helpers.hpp>

using namespace test;
namespace fs = std::filesystem;

namespace {

template <class Matrix = MatrixXd>
Matrix parse(const std::string& text) {
    std::istringstream in(text);
    return kyfan::read_matrix<Matrix>(in, "a.mtx");
}

std::string coordinate(const std::string& body) { return "%%MatrixMarket matrix coordinate real general\n" + body; }
std::string array(const std::string& body) { return "%%MatrixMarket matrix array real general\n" + body; }

bool fails(const std::string& text, const std::string& words) {
    return refuses<kyfan::FileError>([&] { return parse(text); }, words);
}

}  // namespace

TEST_CASE("matrix market: symmetry is expanded and repeats are added") {
    CHECK(parse(array("2 2\n1\n2\n3\n4\n")) == MatrixXd{{1, 3}, {2, 4}});
    CHECK(parse(coordinate("2 2 3\n1 2 5\n2 1 1\n1 2 2\n")) == MatrixXd{{0, 7}, {1, 0}});
    CHECK(parse("%%MatrixMarket matrix array integer symmetric\n2 2\n1\n2\n3") == MatrixXd{{1, 2}, {2, 3}});
    CHECK(parse("%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3") ==
          MatrixXd{{0, -1, -2}, {1, 0, -3}, {2, 3, 0}});
    CHECK(MatrixXd(parse<Sparse>("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n1 1\n1 2")) ==
          MatrixXd{{1, 1}, {1, 0}});
    CHECK(parse<kyfan::DenseOrSparse<>>(coordinate("1 1 0")).index() == 1);
    CHECK(parse<kyfan::DenseOrSparse<>>(array("0 0")).index() == 0);
}

TEST_CASE("matrix market: files as people save them") {
    const VectorXd expected = vec(1000, 1, -inf, 0.5, 0);
    const std::string text =
        "\n%%matrixmarket\tMATRIX Array REAL General \n\n% note\n 1\t5 \n1.0D+03\n\n+1 % one\n%\n-Inf\n.5\n1e-400";
    std::string windows = "\xEF\xBB\xBF";
    std::string old_mac;
    std::string utf16 = "\xFF\xFE";
    for (const char letter : text) {
        windows += letter == '\n' ? "\r\n" : std::string(1, letter);
        old_mac += letter == '\n' ? '\r' : letter;
        utf16 += std::string{letter, '\0'};
    }
    for (const std::string& variant : {text, windows, old_mac, utf16}) {
        CHECK(parse<VectorXd>(variant) == expected);
    }
    CHECK(parse(array("1\xC2\xA0"
                      "1\n7")) == MatrixXd{{7}});
    CHECK(parse<Eigen::Vector3f>(coordinate("3 1 1\n2 1 7")) == Eigen::Vector3f(0, 7, 0));
}

TEST_CASE("matrix market: a fault is named with its file and line") {
    CHECK(fails("", "a.mtx:1: the file is empty"));
    CHECK(fails(array("% note\n2 2\n1.000\n2.000\n"), "a.mtx:5: the file ends after 2 of its 4 entries"));
    CHECK(fails(coordinate("2 2 1\n1 1"), "a.mtx:3: the value is missing"));
    CHECK(fails(coordinate("2 2 1\r\n3 1 1"), "a.mtx:3: the row index is '3'"));
    CHECK(fails(coordinate("2 2 1\n1 0 1"), "a.mtx:3: the column index is '0'"));
    CHECK(fails(array("1 1\n1,5"), "a.mtx:3: '1,5' has a comma"));
    CHECK(fails(array("1 1\nnan"), "a.mtx:3: 'nan' is not a number"));
    CHECK(fails(array("1 1\n1e999"), "a.mtx:3: '1e999' is not a number"));
    CHECK(fails(array("1 1\n1\n2"), "a.mtx:4: there are more entries"));
    CHECK(fails(array("2 2\n1 2\n3 4"), "a.mtx:3: unexpected '2'"));
    CHECK(fails("%%MatrixMarket matrix array complex general\n1 1\n1 0", "a.mtx:1: complex"));
    CHECK(fails("%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1",
                "a.mtx:4: a file with a symmetry must list one"));
    CHECK(refuses<kyfan::FileError>([] { return parse<VectorXd>(coordinate("2 2 0")); }, "expected a vector"));
    CHECK(refuses<kyfan::FileError>([] { return parse<Eigen::Vector3d>(coordinate("2 1 0")); }, "fixed-size"));
    CHECK(refuses<kyfan::FileError>([] { return kyfan::read_matrix("no such file.mtx"); },
                                    "no such file.mtx: cannot open"));
}

TEST_CASE("matrix market: a huge header is refused before memory is taken") {
    CHECK(fails(coordinate("1000000000000 1 0"), "a.mtx:2: the number of rows"));
    CHECK(fails(coordinate("5 5 1000000000000"), "a.mtx:2: the number of entries"));
    CHECK(fails(coordinate("1000000 1000000 0"), "exceeds the limit"));
    CHECK(fails(array("1000000 1000000"), "beyond the limit"));
    CHECK(fails(array("30000 30000\n1"), "too short"));
}

TEST_CASE("matrix market: what is written reads back to the bit and a failed write loses nothing") {
    const fs::path folder = fs::temp_directory_path() / ("kyfan-" + std::to_string(std::random_device()()));
    fs::create_directories(folder);
    const fs::path file = folder / "m.mtx";
    const MatrixXd matrix{{0.1, 1.0 / 3, 0}, {5e-324, -1.7976931348623157e308, inf}};
    kyfan::write_matrix(file, matrix);
    CHECK(kyfan::read_matrix(file) == matrix);
    kyfan::write_matrix(file, matrix.sparseView());
    CHECK(kyfan::read_matrix(file) == matrix);

    const auto failing = [&] {
        kyfan::detail::write_whole_file(file, [](std::ostream& out) { out.setstate(std::ios::badbit); });
    };
    CHECK_THROWS_AS(failing(), kyfan::FileError);
    CHECK(kyfan::read_matrix(file) == matrix);
    CHECK_THROWS_AS(kyfan::write_matrix(folder / "absent" / "m.mtx", matrix), kyfan::FileError);
    CHECK(fs::remove_all(folder) == 2);
}

TEST_CASE("matrix market: minus zero and stored zeros read back, and a vector has its own banner") {
    std::stringstream dense;
    kyfan::write_matrix(dense, vec(-0.0));
    CHECK(std::signbit(kyfan::read_matrix(dense)(0, 0)));
    Sparse stored(2, 2);
    stored.insert(1, 0) = -0.0;
    std::stringstream sparse;
    kyfan::write_matrix(sparse, stored);
    const auto back = kyfan::read_matrix<Sparse>(sparse);
    CHECK((back.nonZeros() == 1 && std::signbit(back.coeff(1, 0))));
    for (const char* text : {"%%MatrixMarket vector array real general\n2\n0\n5",
                             "%%MatrixMarket vector coordinate real general\n2 1\n2 5"}) {
        std::istringstream in(text);
        CHECK(error(kyfan::read_matrix(in), vec(0, 5)) == 0);
    }
}

TEST_CASE("files: links are written through, a stream is added to, and a read-only file stays") {
    namespace fs = std::filesystem;
    const fs::path folder = fs::temp_directory_path() / ("kyfan" + std::to_string(std::random_device()()));
    fs::create_directory(folder);
    fs::create_symlink("target", folder / "link");
    kyfan::write_matrix(folder / "link", vec(1));
    CHECK(fs::is_symlink(folder / "link"));
    fs::create_hard_link(folder / "target", folder / "twin");
    kyfan::write_matrix(folder / "twin", vec(2));
    CHECK(kyfan::read_matrix<VectorXd>(folder / "target") == vec(2));

    const auto size = fs::file_size(folder / "target");
    std::FILE* log = std::fopen((folder / "target").c_str(), "a");
    kyfan::write_matrix(fs::path("/dev/fd") / std::to_string(fileno(log)), vec(3));
    std::fclose(log);
    CHECK(fs::file_size(folder / "target") == 2 * size);

    fs::permissions(folder / "target", fs::perms::owner_read);
    CHECK(refuses<kyfan::FileError>([&] { kyfan::write_matrix(folder / "link", vec(4)); }, "read-only"));
    CHECK(fs::remove_all(folder) == 4);
}

TEST_CASE("matrix market: the public sample files") {
    for (const IndexRow& row : data_index("mtx")) {
        CAPTURE(row.at("file"));
        const MatrixXd matrix = kyfan::read_matrix(data_folder("mtx") / row.at("file"));
        CHECK(MatrixXd(kyfan::read_matrix<Sparse>(data_folder("mtx") / row.at("file"))) == matrix);
        CHECK(matrix.rows() == std::stol(row.at("rows")));
        CHECK(matrix.cols() == std::stol(row.at("cols")));
        CHECK(std::abs(matrix.sum() - std::stod(row.at("sum"))) < 1e-11);
        CHECK(std::abs(matrix.norm() - std::stod(row.at("frobenius"))) < 1e-11);
    }
}
