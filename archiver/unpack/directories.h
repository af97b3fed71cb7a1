// Directories are made first, private and writable, and get their metadata last, deepest first,
// when nothing more will touch them.
#pragma once

#include "archiver/unpack/restore_context.h"

namespace harc {

inline constexpr std::string_view kParentIsBlocked = "its directory could not be restored";

// For the planner, and then for the end of the run.
class Directories {
 public:
  Directories(RestoreContext& context, const Reader& reader, Parent destination);

  // Makes the directories above `path` that the archive does not store.
  Place place_for(std::string path);
  void restore(const format::Entry& entry, std::string path);
  void finish();

 private:
  struct Level {
    size_t path_bytes = 0;  // Its path is this much of `path_`.
    Parent state;
  };

  struct Pending {
    format::Entry entry;
    Place place;
    bool may_have_acls = false;
  };

  Parent enter(const format::Entry& entry, const Place& place, mode_t mode);
  Parent make(const format::Entry& entry, const Place& place, mode_t mode);
  void open_up(const format::Entry& entry, const Place& place, const io::Stat& status);
  void restore_destination(const format::Entry& entry);

  RestoreContext& context_;
  const Reader& reader_;
  DirectoryCursor cursor_;
  std::string path_;
  std::vector<Level> levels_;
  std::deque<Pending> pending_;
};

}  // namespace harc
