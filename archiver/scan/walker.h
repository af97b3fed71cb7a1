// Gives the entries of the sources in the archive's order. Listing is serial; the stat of
// everything but directories is put off for a window of entries and shared out among threads.
// No descriptor is held for a level of depth.
#pragma once

#include "archiver/fs/storage.h"
#include "archiver/run/report.h"
#include "archiver/scan/directory_listing.h"
#include "archiver/scan/look_ahead.h"
#include "archiver/scan/walked_entry.h"

namespace harc {

class Walker {
 public:
  Walker(const Sources& sources, Report& report);

  std::optional<WalkedEntry> next();
  // Where the walk has stopped short so far, in the archive's order.
  std::vector<format::Stop> stops() const;
  // Of the folder that was entered last.
  Storage storage() const { return storage_; }

 private:
  struct Frame {
    const SourceRoot* start = nullptr;
    size_t path_bytes = 0;  // Its path is this much of the walk's `directory`.
    dev_t device = 0;
    DirectoryListing listing;
    Storage storage = Storage::sequential;
  };

  struct Walk {
    std::vector<Frame> frames;
    std::string directory;
    std::vector<WalkedEntry> window;
    size_t next_in_window = 0;
  };

  void fill_window();
  bool step();
  void take_start(const SourceRoot& start);
  void take_child(std::string path);
  bool take_from_look_ahead(WalkedEntry& found);
  void take_mislisted(WalkedEntry directory);
  void examine_mount(WalkedEntry& found, dev_t parent_device);
  void admit(WalkedEntry found, dev_t parent_device);
  void enter(WalkedEntry& directory, dev_t parent_device);
  bool list(WalkedEntry& directory, bool is_new_device, Frame& frame);
  bool leads_back_up(const WalkedEntry& directory);
  void stop_at(const WalkedEntry& directory, format::Stop::Reason reason, std::string_view rule);
  const Rule* excluding_rule(const WalkedEntry& found, bool is_directory) const;
  bool is_excluded(const WalkedEntry& found);
  bool is_start_excluded(const WalkedEntry& found);
  bool is_left_out(const WalkedEntry& found);

  const Sources& sources_;
  Report& report_;
  SourceCursor cursor_;
  Storage storage_ = Storage::memory;
  LookAhead look_ahead_;
  std::optional<DirectoryListing> listed_ahead_;  // Of the folder that is being admitted.
  size_t next_start_ = 0;
  Walk walk_;
  // A listing's types are only hints. When a stat shows a directory after all, the walk has gone
  // past it already, and is put aside here while another covers that directory.
  std::vector<Walk> suspended_;
  std::optional<WalkedEntry>
      last_leaf_;  // The last entry, if it is no directory and a start may follow.
  std::vector<format::Stop> stops_;
};

}  // namespace harc
