// libFuzzer's entry to the file readers. They may refuse a text by FileError, and must do nothing else but read it.

#include <kyfan/core/link_ends.hpp>
#include <kyfan/io/matrix_file.hpp>
#include <kyfan/io/route_file.hpp>
#include <kyfan/io/tntp.hpp>

namespace {

/// A short file in coordinates may rightly describe a huge matrix, which the cap on memory would call a finding.
bool describes_a_large_matrix(const std::string& text) {
    std::istringstream in(text);
    kyfan::detail::TextLines lines(in, "");
    if (!lines.next() || !kyfan::detail::MatrixMarketReader<double>::is_banner(lines.rest())) {
        return false;
    }
    const kyfan::detail::MatrixMarketReader<double> reader(lines);
    return reader.is_sparse() && std::max(reader.rows(), reader.cols()) > 1000;
}

template <class Matrix>
void read_and_write_back(const std::string& text) {
    std::istringstream in(text);
    const auto matrix = kyfan::read_matrix<Matrix>(in);
    std::stringstream copy;
    kyfan::write_matrix(copy, matrix);
    if (Eigen::MatrixXd(matrix).hasNaN() || kyfan::read_matrix(copy) != Eigen::MatrixXd(matrix)) {
        std::abort();
    }
}

/// The text holds the links, then '@' and the trips, then '@' and the flows.
void read_network(const std::string& text) {
    std::istringstream whole(text);
    std::array<std::istringstream, 3> parts;
    for (std::istringstream& part : parts) {
        std::string piece;
        std::getline(whole, piece, '@');
        part.str(piece);
    }
    kyfan::read_tntp_flows(parts[2], kyfan::read_tntp(parts[0], parts[1]));
}

/// On the network of the sample file.
void read_routes(const std::string& text) {
    std::istringstream in(text);
    const kyfan::RoadNetwork network{.links = {{1, 3}, {3, 2}, {1, 2}}};
    for (const kyfan::Route& route : kyfan::read_routes(in, network)) {
        if (!kyfan::detail::fault_of(route, kyfan::detail::link_ends_of(network)).empty()) {
            std::abort();
        }
    }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
    const std::string text(data, size);
    for (const auto read : {read_network, read_routes, read_and_write_back<Eigen::MatrixXd>,
                            read_and_write_back<Eigen::SparseMatrix<double>>}) {
        try {
            if (read == read_network || read == read_routes || !describes_a_large_matrix(text)) {
                read(text);
            }
        } catch (const kyfan::FileError&) {
            continue;
        }
    }
    return 0;
}
