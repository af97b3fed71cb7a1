// What all parts of one restore share.
#pragma once

#include <map>
#include <mutex>
#include <set>

#include "archiver/unpack/link_outcomes.h"
#include "archiver/unpack/unpack.h"

namespace harc {

// Thread-safe, once the destination is open.
class RestoreContext {
 public:
  RestoreContext(const UnpackOptions& run_options, Report& run_report);

  const UnpackOptions& options;
  Report& report;
  const bool is_root;
  LinkOutcomes leaders;

  // Creates the destination if it is missing, unless this is a dry run.
  FolderState open_destination();
  DirectoryCursor new_cursor() const;

  void count_restored(const format::Entry& entry, const Place& place);
  // Reports that one entry failed, or ends the run if all others would fail too.
  void fail(const format::Entry& entry, const Place& place, const io::SystemError& error);
  void conflict(const format::Entry& entry, std::string_view what);

  // Whether a file with several names may stand for an entry: only for one, or two files that the
  // archive keeps apart would stay linked.
  bool reserve_inode(const io::FileId& file);

  // The kernel silently rounds a time to what the file system can hold. So that not every file
  // costs a call to see, a time counts as safe once one as fine has survived on the same device.
  bool is_known_to_hold(dev_t device, const format::Time& time) const;
  void note_held(dev_t device, const format::Time& time);

  // For a directory that was already there, which may be a mount point.
  FolderState note_existing_folder(int directory, const char* name, dev_t device);
  // For a remote one, which sync_file_systems() does not reach.
  void flush_folder(int directory);
  void sync_file_systems();

  UnpackResult result() const { return {entries_, bytes_}; }

 private:
  struct FileSystem {
    io::File folder;
    bool is_remote = false;
    bool is_object_store = false;
  };

  io::File destination_;
  std::atomic<uint64_t> entries_ = 0;
  std::atomic<uint64_t> bytes_ = 0;
  std::atomic<uint64_t> finest_held_ = UINT64_MAX;
  std::mutex mutex_;
  std::map<dev_t, FileSystem> file_systems_;
  std::set<io::FileId> reserved_inodes_;
};

}  // namespace harc
