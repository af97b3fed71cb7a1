// Where each request is slow, lists the folders that the walk will come to next, many at once. It
// only saves waiting: a folder that gives any trouble, or may be a mount, is left to the walk.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include "archiver/scan/directory_listing.h"
#include "archiver/scan/walked_entry.h"
#include "core/format/path.h"

namespace harc {

class LookAhead {
 public:
  struct Folder {
    io::Stat stat{};  // From before the listing.
    DirectoryListing listing;
  };

  // `is_wanted` tells whether the walk would enter a folder of that path.
  explicit LookAhead(std::function<bool(const WalkedEntry&)> is_wanted)
      : is_wanted_(std::move(is_wanted)) {}

  // Lists the folders that are left in `listing`, which is that of `parent`, and then the folders
  // in those, up to a limit.
  void fetch_below(const WalkedEntry& parent, const DirectoryListing& listing);
  bool has_tried(const std::string& path) const { return folders_.contains(path); }
  // Also forgets all that comes before the path.
  std::optional<Folder> take(const std::string& path);

 private:
  void add_children(const WalkedEntry& parent, const DirectoryListing& listing, size_t most,
                    std::vector<WalkedEntry>& into) const;

  std::function<bool(const WalkedEntry&)> is_wanted_;
  std::map<std::string, std::optional<Folder>, format::PathOrder> folders_;
  size_t held_names_ = 0;
};

}  // namespace harc
