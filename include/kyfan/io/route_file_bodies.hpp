#pragma once

#include <kyfan/core/link_ends.hpp>
#include <kyfan/io/route_file.hpp>
#include <kyfan/io/tntp_reader.hpp>
#include <kyfan/io/whole_file.hpp>

namespace kyfan {
namespace detail {

inline constexpr std::int64_t route_file_version = 1;

/// Parses a file of routes, whose links are positions in its own list.
class RouteFileReader {
public:
    explicit RouteFileReader(TextLines& lines) : lines_(&lines) {}

    std::vector<Route> read(const RoadNetwork& network, std::ostream* report) {
        const auto [link_count, route_count] = read_counts();
        const std::int64_t first_line = lines_->number() + 1;
        read_items("links", link_count, [&] { ends_.push_back({read_node("the tail"), read_node("the head")}); });
        const std::vector<int> positions = match_links(ends_, link_ends_of(network));
        // A study changes a few links. Two networks share some by chance, if both number their nodes from 1.
        const std::int64_t shared = link_count - std::ranges::count(positions, -1);
        if (shared < link_count && 2 * shared < std::max<std::int64_t>(link_count, std::ssize(network.links))) {
            lines_->fail_at(first_line, "the routes belong to another network: it has ", link_count,
                            " links and this one ", network.links.size(), ", and only ", shared, " are in both");
        }
        std::vector<Route> routes;
        read_items("routes", route_count, [&] {
            Route route = read_route();
            for (int& link : route.links) {
                link = positions[static_cast<std::size_t>(link)];
            }
            if (std::ranges::count(route.links, -1) == 0) {
                routes.push_back(std::move(route));
            }
        });
        if (next_line()) {
            lines_->fail("there are more routes than the ", route_count, " that the metadata promise");
        }
        if (report != nullptr) {
            *report << lines_->name() << ": " << route_count << " routes";
            if (const std::int64_t lost = route_count - std::ssize(routes); lost > 0) {
                *report << "; " << lost << " were passed over, since they use links that the network lacks";
            }
            *report << '\n';
        }
        return routes;
    }

private:
    std::pair<std::int64_t, std::int64_t> read_counts() {
        bool has_version = false;
        std::int64_t links = -1;
        std::int64_t routes = -1;
        read_metadata(*lines_, [&](const std::string& key, std::string_view value) {
            if (key == "kyfan routes version") {
                has_version = true;
                if (const auto version = lines_->integer(value, "the version", 1, most_links);
                    version > route_file_version) {
                    lines_->fail("the file has version ", version, ", and this kyfan reads up to version ",
                                 route_file_version);
                }
            } else if (!has_version) {
                lines_->fail("this is no file of routes, which would begin with <KYFAN ROUTES VERSION>");
            } else if (key == "number of links") {
                links = lines_->integer(value, "the number of links", 0, most_links);
            } else if (key == "number of routes") {
                routes = lines_->integer(value, "the number of routes", 0, highest_node_number);
            }
        });
        if (std::min(links, routes) < 0) {
            lines_->fail("the metadata give no <NUMBER OF ", links < 0 ? "LINKS>" : "ROUTES>");
        }
        return {links, routes};
    }

    /// Passes over comments. False at the end.
    bool next_line() {
        while (lines_->next()) {
            if (!at_tntp_line_end(*lines_)) {
                return true;
            }
        }
        return false;
    }

    /// One on each line, which the semicolon shows to be whole.
    template <class Read>
    void read_items(std::string_view kind, std::int64_t count, Read&& read_item) {
        for (std::int64_t done = 0; done < count; ++done) {
            if (!next_line()) {
                lines_->fail("the file ends after ", done, " of its ", count, ' ', kind, ": is it truncated?");
            }
            read_item();
            if (!lines_->take(';') || !at_tntp_line_end(*lines_)) {
                lines_->fail("expected one of the ", kind,
                             " and then ';' on this line: is the file damaged or truncated?");
            }
        }
    }

    /// Not by way of a double, which would round the largest numbers.
    template <class Integer>
    Integer read_integer(std::string_view name) {
        const std::string_view text = lines_->word(":;");
        Integer value = 0;
        const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
        if (error != std::errc() || end != text.data() + text.size()) {
            lines_->fail("expected ", name, ", a whole number, but found ", excerpt(text));
        }
        return value;
    }

    std::int64_t read_node(std::string_view name) { return read_integer<std::int64_t>(name); }

    Route read_route() {
        const int vehicle_class = read_integer<int>("the class");
        Route route{{}, lines_->real<double>(lines_->word(":;")), vehicle_class};
        if (!lines_->take(':')) {
            lines_->fail("expected ':' and the links after the class and the flow of a route");
        }
        while (!lines_->rest().empty() && lines_->rest().front() != ';') {
            route.links.push_back(read_integer<int>("a link"));
        }
        if (const std::string fault = fault_of(route, ends_); !fault.empty()) {
            lines_->fail(fault);
        }
        return route;
    }

    TextLines* lines_;
    LinkEnds ends_;
};

}  // namespace detail

// NOLINTBEGIN(misc-definitions-in-headers): they are inline, or else compiled once
KYFAN_INLINE void write_routes(const std::filesystem::path& path, const RoadNetwork& network,
                               const std::vector<Route>& routes) {
    using detail::to_text;
    const detail::LinkEnds ends = detail::link_ends_of(network);
    for (std::size_t k = 0; k < routes.size(); ++k) {
        if (const std::string fault = detail::fault_of(routes[k], ends); !fault.empty()) {
            throw FileError(detail::join(path.string(), ": cannot write route ", k, ": ", fault));
        }
    }
    detail::write_whole_file(path, [&](std::ostream& out) {
        out << "<KYFAN ROUTES VERSION> " << to_text(detail::route_file_version) << "\n<NUMBER OF LINKS> "
            << to_text(ends.size()) << "\n<NUMBER OF ROUTES> " << to_text(routes.size())
            << "\n<END OF METADATA>\n~ tail head ;\n";
        for (const auto& [tail, head] : ends) {
            out << to_text(tail) << ' ' << to_text(head) << " ;\n";
        }
        out << "~ class flow : links, counted from 0 in the list above ;\n";
        for (const Route& route : routes) {
            std::string line = to_text(route.vehicle_class) + ' ' + to_text(route.flow) + " :";
            for (const int link : route.links) {
                (line += ' ') += to_text(link);
            }
            out << line << " ;\n";
        }
    });
}

KYFAN_INLINE std::vector<Route> read_routes(std::istream& in, const RoadNetwork& network, std::ostream* report,
                                            std::string name) {
    detail::TextLines lines(in, std::move(name));
    return detail::RouteFileReader(lines).read(network, report);
}
// NOLINTEND(misc-definitions-in-headers)

}  // namespace kyfan
