#include "archiver/unpack/restore_context.h"

#include <unistd.h>

#include "archiver/fs/acl.h"
#include "archiver/fs/attributes.h"
#include "archiver/fs/paths.h"
#include "core/base/escape.h"

namespace harc {

RestoreContext::RestoreContext(const UnpackOptions& run_options, Report& run_report)
    : options(run_options), report(run_report), is_root(::geteuid() == 0) {}

Parent RestoreContext::open_destination() {
  const std::string& path = options.destination;
  return io::or_fail("cannot restore into " + quote(path), [&] {
    Parent parent{.is_fresh = !io::stat_at(AT_FDCWD, path.c_str(), 0)};
    if (parent.is_fresh && options.dry_run) return parent;
    if (parent.is_fresh) make_folders(path);
    destination_ = io::open(AT_FDCWD, path.c_str(), O_PATH | O_DIRECTORY);
    parent.passes_acl = may_have_attribute({destination_.get(), "."}, kDefaultAcl);
    note_file_system(destination_.get(), ".", io::stat(destination_.get()).st_dev);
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
  if (entry.leads_group) set_fate(entry.path, {place, entry.type});
  report.entry(place.path);
}

void RestoreContext::fail(const format::Entry& entry, const Place& place,
                          const io::SystemError& error) {
  const int code = error.code();
  if (code == ENOSPC || code == EDQUOT) {
    throw Error(Error::Kind::failed, "cannot restore " + quote(entry.path) + ": " + error.cause());
  }
  if ((code == EACCES || code == EROFS || code == EPERM) && format::parent_of(place.path).empty() &&
      ::faccessat(destination_.get(), ".", W_OK | X_OK, AT_EACCESS) != 0) {
    throw Error(Error::Kind::failed,
                "cannot restore into " + quote(options.destination) + ": " + error.cause());
  }
  report.problem(ProblemKind::not_restored, entry.path, error.what());
}

void RestoreContext::conflict(const format::Entry& entry, std::string_view what) {
  report.problem(ProblemKind::conflict, entry.path, std::string(what));
}

void RestoreContext::set_fate(const std::string& leader, LeaderFate fate) {
  const std::lock_guard lock(mutex_);
  fates_[leader] = std::move(fate);
}

LeaderFate RestoreContext::fate_of(const std::string& leader) {
  const std::lock_guard lock(mutex_);
  const auto found = fates_.find(leader);
  return found == fates_.end() ? LeaderFate{} : found->second;
}

void RestoreContext::note_file_system(int directory, const char* name, dev_t device) {
  if (!options.sync || options.dry_run) return;
  const std::lock_guard lock(mutex_);
  io::File& file = file_systems_[device];
  // Opened before anything is written, so that syncfs reports every error from here on.
  if (!file) file = io::try_open(directory, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
}

void RestoreContext::sync_file_systems() {
  for (const auto& entry : file_systems_) {
    const int descriptor = entry.second.get();
    if (descriptor < 0) {
      ::sync();  // All that is left for a directory that may be written and not read.
    } else if (io::attempt(io::Call::sync, descriptor, "", [&] { return ::syncfs(descriptor); }) <
               0) {
      report.problem(ProblemKind::not_synced, "",
                     io::SystemError(errno, "flush the restored files to disk").what());
    }
  }
}

}  // namespace harc
