#pragma once

#include <cstdio>
#include <kyfan/io/text_file.hpp>
#include <random>
#include <sstream>

namespace kyfan::detail {

/// Where a path leads through any links, even if nothing is there yet. It stops at the name of an open stream, such
/// as /dev/stdout, and says so.
inline std::pair<std::filesystem::path, bool> follow_links(std::filesystem::path path) {
    namespace fs = std::filesystem;
    constexpr int longest_chain = 40;  // as Linux has
    std::error_code error;
    for (int links = 0; links < longest_chain; ++links) {
        const fs::path folder = fs::weakly_canonical(fs::absolute(path, error).parent_path(), error);
        if (folder == "/dev/fd" || (folder.filename() == "fd" && folder.string().starts_with("/proc/"))) {
            return {path, true};
        }
        if (!fs::is_symlink(path, error)) {
            break;
        }
        path = folder / fs::read_symlink(path, error);
    }
    return {path, false};
}

/// This program's standard output or error, if the name of an open stream is that; otherwise null.
inline std::FILE* standard_stream_at(const std::filesystem::path& path) {
    std::error_code error;
    if (!std::filesystem::equivalent(path.parent_path(), "/dev/fd", error)) {
        return nullptr;
    }
    return path.filename() == "1" ? stdout : (path.filename() == "2" ? stderr : nullptr);
}

/// Calls `write(stream)` so that the file appears whole or not at all, and an old one survives a failure. A stream
/// or a device is added to. A file that cannot be replaced, since it has several names or its folder is read-only,
/// is overwritten once all of the text is ready.
template <class Write>
void write_whole_file(const std::filesystem::path& path, Write&& write) {
    namespace fs = std::filesystem;
    const auto fail = [&](const std::string& cause) {
        throw FileError(path.string() + ": cannot write the file: " + cause);
    };
    const auto fill = [&](std::ofstream file, const auto& contents) {
        if (file) {
            contents(file);
            file.close();
        }
        if (!file) {
            fail(system_cause());
        }
    };
    const auto whole_text = [&] {
        std::ostringstream text;
        write(text);
        if (!text) {
            fail("its text could not be made");
        }
        return std::move(text).str();
    };
    const auto [destination, is_stream] = follow_links(path);
    // Opened anew it would have a position of its own, and what is printed next would overwrite the text.
    if (std::FILE* const stream = is_stream ? standard_stream_at(destination) : nullptr) {
        const std::string text = whole_text();
        if (std::fwrite(text.data(), 1, text.size(), stream) != text.size() || std::fflush(stream) != 0) {
            fail(system_cause());
        }
        return;
    }
    std::error_code error;
    const fs::file_status old = fs::status(destination, error);
    if (is_stream || (fs::exists(old) && !fs::is_regular_file(old))) {
        return fill(std::ofstream(destination, std::ios::binary | std::ios::app), write);
    }
    constexpr fs::perms any_write = fs::perms::owner_write | fs::perms::group_write | fs::perms::others_write;
    if (fs::exists(old) &&
        ((old.permissions() & any_write) == fs::perms::none || !std::ofstream(destination, std::ios::app))) {
        fail("it is read-only");
    }
    const fs::path draft = fs::path(destination) += ".part" + to_text(std::random_device()());
    std::ofstream file;
    if (!fs::exists(old) || fs::hard_link_count(destination, error) == 1) {
        file.open(draft, std::ios::binary);
    }
    if (fs::exists(old) && !file.is_open()) {
        const std::string text = whole_text();
        return fill(std::ofstream(destination, std::ios::binary), [&](std::ostream& out) { out << text; });
    }
    try {
        fill(std::move(file), write);
        if (fs::exists(old)) {
            fs::permissions(draft, old.permissions(), error);
        }
        fs::rename(draft, destination, error);
        if (error) {
            fail(error.message());
        }
    } catch (...) {
        fs::remove(draft, error);
        throw;
    }
}

}  // namespace kyfan::detail
