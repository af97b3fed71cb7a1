// Gives the entries of the sources in the archive's order. Listing is serial; the stat of
// everything but directories is put off for a window of entries and shared out among threads.
// No descriptor is held for a level of depth.
#pragma once

#include "archiver/pack/directory_listing.h"
#include "archiver/pack/found.h"

namespace harc {

class Walker {
 public:
  Walker(const Sources& sources, Report& report) : sources_(sources), report_(report) {}

  std::optional<Found> next();

 private:
  struct Frame {
    const Start* start = nullptr;
    size_t path_bytes = 0;  // Its path is this much of `directory_`.
    dev_t device = 0;
    DirectoryListing listing;
  };

  void fill_window();
  bool step();
  void take_start(const Start& start);
  void take_child(std::string path);
  void admit(Found found, dev_t parent_device);
  void enter(Found& directory, dev_t parent_device);
  bool is_excluded(const Start& start, std::string_view path, bool is_directory);
  bool is_start_excluded(const Found& found);
  bool is_left_out(const Found& found);

  const Sources& sources_;
  Report& report_;
  SourceCursor cursor_;
  size_t next_start_ = 0;
  std::vector<Frame> frames_;
  std::string directory_;
  std::optional<Found> last_leaf_;  // The last entry, if it is no directory and a start may follow.
  std::vector<Found> window_;
  size_t next_in_window_ = 0;
};

}  // namespace harc
