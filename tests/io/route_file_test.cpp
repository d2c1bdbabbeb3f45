#include <kyfan/io/route_file.hpp>
#include <kyfan/io/tntp.hpp>
#include <support/helpers.hpp>
#include <support/temporary_folder.hpp>

using namespace test;

namespace {

const kyfan::RoadNetwork triangle{.links = {{1, 3}, {3, 2}, {1, 2}}};
const std::string routes_text =
    "<KYFAN ROUTES VERSION> 1\n<NUMBER OF LINKS> 3\n<NUMBER OF ROUTES> 2\n<END OF METADATA>\n"
    "1 3 ;\n3 2 ;\n1 2 ;\n0 12.5 : 0 1 ;\n1 7 : 2 ;";

std::vector<kyfan::Route> parse_routes(const std::string& text, const kyfan::RoadNetwork& network = triangle,
                                       std::ostream* report = nullptr) {
    std::istringstream in(text);
    return kyfan::read_routes(in, network, report);
}

bool routes_fail(std::string_view sound, std::string_view damaged, const std::string& words) {
    std::string text = routes_text;
    text.replace(text.find(sound), sound.size(), damaged);
    return refuses<kyfan::FileError>([&] { return parse_routes(text); }, words);
}

}  // namespace

TEST_CASE("routes: they read back whole") {
    constexpr std::int64_t huge = std::numeric_limits<std::int64_t>::max();
    const kyfan::RoadNetwork network{.links = {{-4, huge}, {huge, huge - 1}, {-4, huge}}};
    const std::vector<kyfan::Route> routes{{{2, 1}, 1.0 / 3, 7}, {{0}, 5e-324}, {{0, 1}, 0}};
    const TemporaryFolder folder;
    kyfan::write_routes(folder / "routes", network, routes);
    CHECK(std::ranges::equal(
        kyfan::read_routes(folder / "routes", network), routes, [](const auto& a, const auto& b) {
            return a.links == b.links && a.flow == b.flow && a.vehicle_class == b.vehicle_class;
        }));
    CHECK(refuses<kyfan::FileError>([&] { kyfan::write_routes(folder / "routes", triangle, routes); }, "route 0"));
}

TEST_CASE("routes: links may have moved or gone, but not the whole network") {
    std::ostringstream report;
    const auto routes = parse_routes(routes_text, {.links = {{9, 1}, {3, 2}, {1, 3}}}, &report);
    REQUIRE(routes.size() == 1);
    CHECK(routes[0].links == std::vector{2, 1});
    CHECK(report.str().starts_with("routes: 2 routes; 1 were passed over"));
    CHECK(refuses<kyfan::FileError>(
        [] {
            return parse_routes(routes_text, {.links = {{1, 2}, {2, 3}, {3, 4}}});
        },
        "routes:5: the routes belong to another network"));
}

TEST_CASE("routes: damage is named, with its line") {
    CHECK(routes_fail("VERSION> 1", "VERSION> 2", "routes:1: the file has version 2"));
    CHECK(routes_fail("<KYFAN ROUTES VERSION> 1\n", "", "routes:1: this is no file of routes"));
    CHECK(routes_fail("ROUTES> 2", "ROUTES> 1", "routes:9: there are more routes"));
    CHECK(routes_fail("3 2 ;\n", "", "routes:7: expected the head"));
    CHECK(routes_fail("12.5", "-1", "routes:8: the flow is -1"));
    CHECK(routes_fail("0 1 ;", "1 0 ;", "routes:8: link 0 leaves node 1"));
    CHECK(routes_fail("0 1 ;", "0 3 ;", "routes:8: there is no link 3"));
    CHECK(routes_fail("0 1 ;", ";", "routes:8: the route has no links"));
    for (std::size_t length = 0; length < routes_text.size(); ++length) {
        CHECK(refuses<kyfan::FileError>([&] { return parse_routes(routes_text.substr(0, length)); }, "routes:"));
    }
}

TEST_CASE("routes: a network that TNTP cannot hold is not written in part") {
    const TemporaryFolder folder;
    for (const kyfan::RoadNetwork& network :
         {kyfan::RoadNetwork{.links = {{.tail = 1, .head = 2, .background = 1}}},
          kyfan::RoadNetwork{.classes = {{.weight = 2}}}}) {
        CHECK(refuses<kyfan::FileError>([&] { kyfan::write_tntp(folder / "net", folder / "trips", network); },
                                        "the format has neither"));
    }
}
