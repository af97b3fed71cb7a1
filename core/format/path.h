// Stored paths: raw bytes, relative, with '/' between names. The empty path is the top directory.
#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>

namespace harc::format {

// How many bytes the two share at their start.
size_t common_prefix(std::string_view a, std::string_view b);

// Orders name by name, so a directory comes right before everything below it.
std::strong_ordering compare_paths(std::string_view a, std::string_view b);

struct PathOrder {
  using is_transparent = void;  // NOLINT(readability-identifier-naming): the standard's name.
  bool operator()(std::string_view a, std::string_view b) const {
    return std::is_lt(compare_paths(a, b));
  }
};

// What rows are sorted by: a path, and an offset in that file.
struct Key {
  std::string path;
  uint64_t offset = 0;

  bool operator==(const Key&) const = default;
  std::strong_ordering operator<=>(const Key& other) const {
    const std::strong_ordering order = compare_paths(path, other.path);
    return std::is_neq(order) ? order : offset <=> other.offset;
  }
};

// Why `path` may not be stored, or null.
const char* path_fault(std::string_view path);

bool is_below(std::string_view path, std::string_view directory);

inline bool is_at_or_below(std::string_view path, std::string_view directory) {
  return path == directory || is_below(path, directory);
}

std::string_view parent_of(std::string_view path);
std::string_view name_of(std::string_view path);
std::string join(std::string_view directory, std::string_view name);

// Drops empty and "." names, and so leading and trailing slashes. ".." stays.
std::string normalize(std::string_view path);

}  // namespace harc::format
