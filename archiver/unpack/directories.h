// Directories are made first, private and writable, and get their metadata last, deepest first,
// when nothing more will touch them.
#pragma once

#include "archiver/read/hard_links.h"
#include "archiver/run/width.h"
#include "archiver/unpack/earlier_names.h"
#include "archiver/unpack/restore_context.h"

namespace harc {

// For the planner, and then for the end of the run.
class Directories {
 public:
  Directories(RestoreContext& context, const RowCursor& rows, FolderState destination);

  // For an entry that is no directory. Nothing if it cannot go there, and the report says why.
  std::optional<Place> admit(const format::Entry& entry, std::string path);
  void restore(const format::Entry& entry, std::string path);
  void finish(const Width& width);

 private:
  struct Level {
    size_t path_bytes = 0;  // Its path is this much of `path_`.
    FolderState state;
    bool has_looked = false;
    std::optional<EarlierNames> earlier;  // Unless it is fresh, or keeps all names apart.
  };

  // Makes the directories above `path` that the archive does not store.
  Place place_for(std::string path);
  Place place_in_last_level(std::string path);
  bool was_taken(const std::string& path) const {
    return !taken_paths_.empty() && taken_paths_.contains(path_key(path));
  }
  bool take_path(const std::string& path, bool for_directory);
  FolderState enter(const format::Entry& entry, const Place& place, mode_t mode);

  FolderState make(const format::Entry& entry, const Place& place, mode_t mode);
  bool is_another_entry(int parent, const std::string& name) const;
  void prepare_existing(const format::Entry& entry, const Place& place, const io::Stat& status);
  void restore_destination(const format::Entry& entry);
  void finish_side_by_side(size_t& left);
  void finish_one(const Deferred& deferred, DirectoryCursor& cursor);

  RestoreContext& context_;
  const RowCursor& rows_;
  DirectoryCursor cursor_;
  std::string path_;
  std::vector<Level> levels_;
  // Each with its own state in the place of its parent's.
  DeferredEntries pending_;
  // Only where paths are stripped, and so can meet: by path_key(), whether a directory has taken
  // each.
  std::map<std::string, bool> taken_paths_;
};

}  // namespace harc
