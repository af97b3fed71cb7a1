#include "core/format/path.h"

#include <algorithm>
#include <cstring>

#include "core/format/limits.h"

namespace harc::format {
namespace {

std::string_view take_name(std::string_view& path) {
  const std::string_view name = path.substr(0, path.find('/'));
  path.remove_prefix(std::min(name.size() + 1, path.size()));
  return name;
}

}  // namespace

size_t common_prefix(std::string_view a, std::string_view b) {
  // Neighbouring paths share most of their bytes, so it pays to go a word at a time.
  constexpr size_t kWord = 8;
  const size_t limit = std::min(a.size(), b.size());
  size_t same = 0;
  while (same + kWord <= limit && std::memcmp(&a[same], &b[same], kWord) == 0) same += kWord;
  while (same < limit && a[same] == b[same]) ++same;
  return same;
}

std::strong_ordering compare_paths(std::string_view a, std::string_view b) {
  const size_t same = common_prefix(a, b);
  if (same == a.size() || same == b.size()) return a.size() <=> b.size();
  const auto rank = [](char c) { return c == '/' ? -1 : int{static_cast<uint8_t>(c)}; };
  return rank(a[same]) <=> rank(b[same]);
}

const char* path_fault(std::string_view path) {
  if (path.size() > kMaxPathBytes) return "is longer than the limit of 1 MiB";
  if (path.starts_with('/')) return "is absolute";
  if (path.ends_with('/')) return "ends in a slash";
  if (path.find('\0') != std::string_view::npos) return "holds a NUL byte";
  for (size_t depth = 1; !path.empty(); ++depth) {
    const std::string_view name = take_name(path);
    if (name.empty() || name == "." || name == "..") return "holds an empty name, '.' or '..'";
    if (name.size() > kMaxNameBytes) return "holds a name past the limit of 4,096 bytes";
    if (depth > kMaxDepth) return "is deeper than the limit of 32,768 levels";
  }
  return nullptr;
}

bool is_below(std::string_view path, std::string_view directory) {
  if (path.size() <= directory.size()) return false;
  return directory.empty() || (path[directory.size()] == '/' && path.starts_with(directory));
}

std::string_view parent_of(std::string_view path) {
  const size_t slash = path.rfind('/');
  return path.substr(0, slash == std::string_view::npos ? 0 : slash);
}

std::string_view name_of(std::string_view path) {
  const size_t slash = path.rfind('/');
  return slash == std::string_view::npos ? path : path.substr(slash + 1);
}

std::string join(std::string_view directory, std::string_view name) {
  std::string path;
  path.reserve(directory.size() + 1 + name.size());
  path += directory;
  if (!directory.empty() && !name.empty() && !directory.ends_with('/')) path += '/';
  path += name;
  return path;
}

std::string normalize(std::string_view path) {
  std::string clean;
  while (!path.empty()) {
    const std::string_view name = take_name(path);
    if (name.empty() || name == ".") continue;
    if (!clean.empty()) clean += '/';
    clean += name;
  }
  return clean;
}

}  // namespace harc::format
