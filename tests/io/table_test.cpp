#include <kyfan/io/matrix_file.hpp>
#include <support/helpers.hpp>

using namespace test;

namespace {

template <class Matrix = MatrixXd>
Matrix parse_table(const std::string& text) {
    std::istringstream in(text);
    return kyfan::read_matrix<Matrix>(in, "a.csv");
}

bool table_fails(const std::string& text, const std::string& words) {
    return refuses<kyfan::FileError>([&] { return parse_table(text); }, words);
}

}  // namespace

TEST_CASE("tables: a matrix as programs and people write it") {
    const std::string text = GENERATE(
        as<std::string>{},
        "# NumPy\n1.500000e+00 -2.000000e+00 3.000000e+00\n4.000000e+00 5.000000e+00 6.000000e+03\n",
        "   1.5000000e+00  -2.0000000e+00   3.0000000e+00\r\n   4   5   6D3", "1.5,-2,3\n4,5,6000",
        "1.5, -2,\t3\n\n4, 5,\t6000", "1.5\t-2\t3\n4\t\t5\t6000",
        "\xEF\xBB\xBFsep=;\r\n1,5;-2;3\r\n;;\r\n4;5;6000\r\n", "1,5\t-2\t3\n4\t5\t6000",
        "\"1,5\",\"-2\",\"3\"\n\"4\",\"5\",\"6000\"", "Payoffs in 2024,,\n,,\na,b,c\n1.5,-2,3,\n4,5,6000,",
        ",0,1,2\n0,1.5,-2.0,3.0\n1,4.0,5.0,6000.0", "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1.5,-2,3\n\"2\",4,5,6000",
        "move;a;b;c\nleft;1.5;-2;3\nright;4;5;6000", "left 1.5 -2 3\nright 4 5 6000 # last", "1.5 -2 3;\n4 5 6000;",
        "1.5,\u22122,3\n4,5,\u00A06000");
    CAPTURE(text);
    CHECK(error(parse_table(text), MatrixXd{{1.5, -2, 3}, {4, 5, 6000}}) == 0);
}

TEST_CASE("tables: a vector as a row or a column") {
    for (const char* text : {"1\n-Inf\n2.5\n", "1 -inf 2.5", "1,-inf,2.5", "lower\n1\n-inf\n2.5"}) {
        CHECK(parse_table<VectorXd>(text) == vec(1, -inf, 2.5));
    }
    CHECK(parse_table<Sparse>("0 2\n0 0").nonZeros() == 1);
}

TEST_CASE("tables: what is ambiguous or broken is refused with its line") {
    CHECK(table_fails("1 2\n3", "a.csv:2: this row has 1 values"));
    CHECK(table_fails("1,,2", "a.csv:1: a cell is empty"));
    CHECK(table_fails("1,2\n,3", "a.csv:2: a cell is empty"));
    CHECK(table_fails(",2\n1,3", "a.csv:1: a cell is empty"));
    CHECK(table_fails("a,b\n1,\n2,", "a.csv:2: a cell is empty"));
    CHECK(table_fails("n/a,2", "a.csv:1: 'n/a' is not a number"));
    CHECK(table_fails("about 1,2\n3,4", "a.csv:2: this row begins with the number '3', but the row on line 1"));
    CHECK(table_fails("1.O,2\n3,4", "a.csv:1: '1.O' is not a number"));
    CHECK(table_fails("nan\n1", "a.csv:1: 'nan' is not a number"));
    CHECK(table_fails("1\n#N/A\n2", "a.csv:2: '#N/A' is not a number"));
    CHECK(table_fails("1;2\n1,234;5", "a.csv:2: '1,234' may have a decimal comma or a thousands separator"));
    CHECK(table_fails("1,5;1.234", "has a comma, but line 1 has a point"));
    CHECK(table_fails("\"1,234.5\",2", "no thousands separator"));
    CHECK(table_fails("1,5 2,5", "'5 2' is not one number"));
    CHECK(table_fails("0,1\n0.5,2.0", "a.csv:1: this may be a row, or the numbers of the columns"));
    CHECK(table_fails("3 3 2\n1 1 0.5\n3 2 1", "a.csv:1: this may be a row, or the size line"));
    CHECK(table_fails("title\n%%MatrixMarket matrix array real general\n1 1\n1",
                      "a.csv:2: the Matrix Market banner"));
    CHECK(table_fails("a,b\n", "holds no numbers"));
    CHECK(refuses<kyfan::FileError>([] { return parse_table<VectorXd>("1,5\n2,5"); }, "decimal commas"));
}
