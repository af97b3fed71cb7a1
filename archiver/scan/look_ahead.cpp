#include "archiver/scan/look_ahead.h"

#include <fcntl.h>

#include "archiver/fs/mounts.h"
#include "archiver/run/pipeline.h"

namespace harc {
namespace {

// These bound the memory, and how old a listing is when the walk comes to it.
constexpr size_t kFoldersAtOnce = 128;
constexpr size_t kHeldFolders = 512;
constexpr size_t kHeldNames = 65536;

// `folder.stat` has the device of its parent.
std::optional<LookAhead::Folder> try_list(const WalkedEntry& folder) {
  try {
    SourceCursor cursor;
    const int parent = cursor.directory_of(folder);
    if (io::is_mount_point(parent, folder.name()).value_or(true)) return std::nullopt;
    const io::File file = io::open_to_read(parent, folder.name(), O_DIRECTORY);
    LookAhead::Folder listed{io::stat(file.get())};
    if (listed.stat.st_dev != folder.stat.st_dev) return std::nullopt;
    listed.listing.read(file.get());
    return listed;
  } catch (const io::SystemError&) {
    return std::nullopt;
  }
}

}  // namespace

void LookAhead::fetch_below(const WalkedEntry& parent, const DirectoryListing& listing) {
  const auto room = [&] {
    return held_names_ > kHeldNames
               ? 0
               : std::min(kFoldersAtOnce, kHeldFolders - std::min(kHeldFolders, folders_.size()));
  };
  std::vector<WalkedEntry> level;
  add_children(parent, listing, room(), level);
  while (!level.empty()) {
    std::vector<std::optional<Folder>> listed(level.size());
    share_out(level.size(), [&](size_t i) { listed[i] = try_list(level[i]); });
    for (size_t i = 0; i < level.size(); ++i) {
      if (listed[i]) held_names_ += listed[i]->listing.size();
      folders_[level[i].path] = std::move(listed[i]);
    }
    std::vector<WalkedEntry> below;
    for (const WalkedEntry& folder : level) {
      if (const std::optional<Folder>& found = folders_[folder.path])
        add_children(folder, found->listing, room(), below);
    }
    level = std::move(below);
  }
}

void LookAhead::add_children(const WalkedEntry& parent, const DirectoryListing& listing,
                             size_t most, std::vector<WalkedEntry>& into) const {
  listing.for_folders_left([&](std::string_view name) {
    if (into.size() >= most) return false;
    WalkedEntry child{format::join(parent.path, name), parent.start, parent.stat};
    if (!has_tried(child.path) && is_wanted_(child)) into.push_back(std::move(child));
    return true;
  });
}

std::optional<LookAhead::Folder> LookAhead::take(const std::string& path) {
  std::optional<Folder> taken;
  while (!folders_.empty() && !format::PathOrder{}(path, folders_.begin()->first)) {
    auto first = folders_.extract(folders_.begin());
    if (first.mapped()) held_names_ -= first.mapped()->listing.size();
    if (first.key() == path) taken = std::move(first.mapped());
  }
  return taken;
}

}  // namespace harc
