#include "archiver/cli/info/space_usage.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "core/format/path.h"

namespace harc::cli {
namespace {

// A longer ending is part of a name, not a type.
constexpr size_t kLongestExtension = 10;

std::string type_of(std::string_view path) {
  const std::string_view name = format::name_of(path);
  const size_t dot = name.rfind('.');
  if (dot == 0 || dot == std::string_view::npos || dot + 1 == name.size() ||
      name.size() - dot > kLongestExtension) {
    return "(none)";
  }
  return std::string(name.substr(dot));
}

std::vector<SpaceShare> largest_first(const std::map<std::string, SpaceShare>& sums) {
  std::vector<SpaceShare> usages;
  for (const auto& [name, usage] : sums) {
    usages.push_back(usage);
    usages.back().name = name.empty() ? "." : name;
  }
  std::ranges::stable_sort(usages, std::greater(), [](const SpaceShare& usage) {
    return std::pair(usage.stored_bytes, usage.bytes);
  });
  return usages;
}

}  // namespace

void SpaceShare::add(const SpaceShare& more) {
  files += more.files;
  bytes += more.bytes;
  stored_bytes += more.stored_bytes;
}

std::string SpaceUsage::child_towards(std::string_view folder) const {
  return std::string(folder.substr(0, folder.find('/', common_folder_->size() + 1)));
}

void SpaceUsage::add_file(std::string_view path, uint64_t bytes, uint64_t stored_bytes) {
  const std::string_view folder = format::parent_of(path);
  if (!common_folder_) common_folder_ = folder;
  while (!format::is_at_or_below(folder, *common_folder_)) {
    // All files so far lie in one child of the new common folder.
    SpaceShare so_far;
    for (const auto& [name, usage] : std::exchange(folders_, {})) so_far.add(usage);
    folders_[*common_folder_] = so_far;
    common_folder_->resize(format::parent_of(*common_folder_).size());
  }
  const SpaceShare file{.files = 1, .bytes = bytes, .stored_bytes = stored_bytes};
  folders_[child_towards(folder)].add(file);
  types_[type_of(path)].add(file);
}

std::vector<SpaceShare> SpaceUsage::by_folder() const {
  return largest_first(folders_);
}

std::vector<SpaceShare> SpaceUsage::by_type() const {
  return largest_first(types_);
}

}  // namespace harc::cli
