// What all parts of one restore share.
#pragma once

#include <map>
#include <mutex>
#include <set>

#include "archiver/fs/directory_cursor.h"
#include "archiver/read/piece_reader.h"
#include "archiver/unpack/unpack.h"

namespace harc {

// What is known of the directory that an entry goes into.
struct Parent {
  bool is_fresh = false;    // This run made it, so nothing should be in the way.
  bool is_blocked = false;  // It could not be made.
  bool passes_acl = false;  // It has a default ACL, which new entries inherit.
};

// Where an entry goes.
struct Place {
  std::string path;  // Below the destination.
  Parent parent;

  int directory(DirectoryCursor& cursor) const { return cursor.at(format::parent_of(path)); }
  const char* name() const { return terminated_name(path); }
};

// What became of the first member of a hard-link group.
struct LeaderFate {
  std::optional<Place> place;  // Where it is now, exactly as stored.
  format::EntryType type{};    // A crafted archive can give its members another.
  std::optional<Damage> damage;
};

// Thread-safe, once the destination is open.
class RestoreContext {
 public:
  RestoreContext(const UnpackOptions& run_options, Report& run_report);

  const UnpackOptions& options;
  Report& report;
  const bool is_root;

  // Creates the destination if it is missing, unless this is a dry run.
  Parent open_destination();
  DirectoryCursor new_cursor() const;

  void count_restored(const format::Entry& entry, const Place& place);
  // Reports that one entry failed, or ends the run if all others would fail too.
  void fail(const format::Entry& entry, const Place& place, const io::SystemError& error);
  void conflict(const format::Entry& entry, std::string_view what);

  void set_fate(const std::string& leader, LeaderFate fate);
  LeaderFate fate_of(const std::string& leader);

  // Notes the file system of a directory that was already there, which may be a mount point.
  void note_file_system(int directory, const char* name, dev_t device);
  void sync_file_systems();

  UnpackResult result() const { return {entries_, bytes_}; }

 private:
  io::File destination_;
  std::atomic<uint64_t> entries_ = 0;
  std::atomic<uint64_t> bytes_ = 0;
  std::mutex mutex_;
  std::map<std::string, LeaderFate> fates_;
  std::map<dev_t, io::File> file_systems_;
};

}  // namespace harc
