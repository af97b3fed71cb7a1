#include "archiver/unpack/restore_context.h"

#include <unistd.h>

#include "archiver/fs/acl.h"
#include "archiver/fs/attributes.h"
#include "archiver/fs/changes.h"
#include "archiver/fs/identity.h"
#include "archiver/fs/mounts.h"
#include "archiver/fs/paths.h"
#include "archiver/fs/remote.h"
#include "archiver/unpack/staged_name.h"
#include "core/base/escape.h"

namespace harc {
namespace {

constexpr uint64_t kFinenessLevels = 16;

// A device, and below it how fine a time is: from 0 for FAT's even seconds to 10 for nanoseconds.
uint64_t device_and_fineness(dev_t device, const format::Time& time) {
  uint64_t fineness = time.nanoseconds == 0 ? time.seconds & 1 : 10;
  for (uint32_t rest = time.nanoseconds; rest != 0 && rest % 10 == 0; rest /= 10) --fineness;
  return device * kFinenessLevels + fineness;
}

}  // namespace

RestoreContext::RestoreContext(const UnpackOptions& run_options, Report& run_report)
    : options(run_options),
      report(run_report),
      is_root(::geteuid() == 0),
      leaders(options.destination) {}

FolderState RestoreContext::open_destination() {
  const std::string& path = options.destination;
  return io::or_fail("cannot restore into " + quote(path), [&] {
    FolderState parent{.is_fresh = !io::stat_at(AT_FDCWD, path.c_str(), 0)};
    if (parent.is_fresh && options.dry_run) return parent;
    if (parent.is_fresh) make_folders(path);
    destination_ = io::open(AT_FDCWD, path.c_str(), O_PATH | O_DIRECTORY);
    const bool is_fresh = parent.is_fresh;
    parent = note_existing_folder(destination_.get(), ".", io::stat(destination_.get()).st_dev);
    parent.is_fresh = is_fresh;
    return parent;
  });
}

DirectoryCursor RestoreContext::new_cursor() const {
  if (!destination_) return {};
  return io::or_fail("cannot restore into " + quote(options.destination),
                     [&] { return DirectoryCursor(io::duplicate(destination_.get())); });
}

void RestoreContext::count_restored(const format::Entry& entry, const Place& place) {
  entries_.fetch_add(1, std::memory_order_relaxed);
  if (entry.has_content()) bytes_.fetch_add(entry.size, std::memory_order_relaxed);
  if (entry.leads_group) leaders.set_place(entry, place);
  report.entry(place.path);
}

void RestoreContext::fail(const format::Entry& entry, const Place& place,
                          const io::SystemError& error) {
  const int code = error.code();
  if (code == ENOSPC || code == EDQUOT) {
    throw Error(Error::Kind::failed, "cannot restore " + quote(entry.path) + ": " + error.cause());
  }
  if ((code == EACCES || code == EROFS || code == EPERM) && format::parent_of(place.path).empty() &&
      !io::is_writable(destination_.get())) {
    throw Error(Error::Kind::failed,
                "cannot restore into " + quote(options.destination) + ": " + error.cause());
  }
  report.problem(ProblemKind::not_restored, entry.path, error.what());
}

void RestoreContext::conflict(const format::Entry& entry, std::string_view what) {
  if (what == kDirectoryInTheWay && options.on_folder_in_the_way) {
    const std::lock_guard lock(mutex_);
    return options.on_folder_in_the_way(entry.path);
  }
  report.problem(ProblemKind::conflict, entry.path, std::string(what));
}

bool RestoreContext::reserve_inode(const io::FileId& file) {
  const std::lock_guard lock(mutex_);
  return reserved_inodes_.insert(file).second;
}

bool RestoreContext::is_known_to_hold(dev_t device, const format::Time& time) const {
  constexpr int64_t kYear1981 = 347'155'200;
  const uint64_t held = finest_held_.load(std::memory_order_relaxed);
  return time.seconds >= kYear1981 && time.seconds <= INT32_MAX &&
         held / kFinenessLevels == device && held >= device_and_fineness(device, time);
}

void RestoreContext::note_held(dev_t device, const format::Time& time) {
  finest_held_.store(device_and_fineness(device, time), std::memory_order_relaxed);
}

FolderState RestoreContext::note_existing_folder(int directory, const char* name, dev_t device) {
  const std::lock_guard lock(mutex_);
  const auto [known, is_new] = file_systems_.try_emplace(device);
  FileSystem& system = known->second;
  if (is_new) system.is_remote = is_remote(io::try_locate(directory, name).get());
  if (is_new && system.is_remote) system.is_object_store = io::fuse_program_of(device) == "rclone";
  // Opened before anything is written, so that syncfs reports every error from here on.
  if (!system.folder && options.sync && !options.dry_run)
    system.folder = io::try_open(directory, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
  return {.passes_acl = may_have_attribute({directory, name}, kDefaultAcl),
          .is_remote = system.is_remote,
          .is_object_store = system.is_object_store};
}

void RestoreContext::flush_folder(int directory) {
  try {
    if (options.sync) io::sync(directory);
  } catch (const io::SystemError& error) {
    report.problem(ProblemKind::not_synced, "",
                   "cannot flush a restored folder to disk: " + error.cause());
  }
}

void RestoreContext::sync_file_systems() {
  if (!options.sync || options.dry_run) return;
  // A folder that may be written and not read has no descriptor, so then all are flushed.
  for (const auto& [device, system] : file_systems_) {
    const io::File& folder = system.folder;
    if (folder && system.is_remote) flush_folder(folder.get());
    if (io::sync_file_system(folder.get()) < 0) {
      report.problem(ProblemKind::not_synced, "",
                     io::SystemError(errno, "flush the restored files to disk").what());
    }
  }
}

}  // namespace harc
