// An entry as the walk saw it, and the way back to it on disk.
#pragma once

#include "archiver/fs/directory_cursor.h"
#include "archiver/scan/sources.h"

namespace harc {

struct WalkedEntry {
  std::string path;  // As stored.
  const SourceRoot* start = nullptr;
  io::Stat stat{};  // If the entry is not present, only its type, and that may be a guess.
  format::Status status = format::Status::ok;
  std::string note;
  bool leads_group = false;  // These two are set by LinkFinder.
  std::string leader;
  std::string handle;  // Of a file with several names. Equal handles and numbers prove one inode.
  bool is_mislisted = false;  // For the walker: a directory that its listing called something else.
  // A mount that is not entered. Nothing that goes wrong with it counts, and one that did not
  // answer is not asked again.
  enum class Mount : uint8_t { none, live, dead } mount = Mount::none;

  bool is_present() const { return status <= format::Status::incomplete; }
  bool is_stream() const { return start->kind == SourceRoot::Kind::stream; }
  bool is_file() const { return is_present() && S_ISREG(stat.st_mode); }
  const char* name() const { return terminated_name(start->location_of(path)); }
};

// An error that says the entry is gone, or that a link or file now stands in its way, means
// that it vanished. Any other makes it unreadable.
format::Status status_after(const io::SystemError& error);

// A named source that has gone ends the run: the archive would replace a good one without it.
[[noreturn]] void refuse_lost_source(const SourceRoot& start);
void check_sources_remain(const Sources& sources);

// For one thread at a time.
class SourceCursor {
 public:
  // The directory that holds `found`, valid until the next call. Throws io::SystemError, or ends
  // the run if a named source is no longer where it was.
  int directory_of(const WalkedEntry& found);

 private:
  const SourceRoot* start_ = nullptr;
  DirectoryCursor cursor_;
};

}  // namespace harc
