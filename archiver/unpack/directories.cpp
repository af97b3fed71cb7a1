#include "archiver/unpack/directories.h"

#include <unistd.h>

#include "archiver/unpack/restore_metadata.h"

namespace harc {
namespace {

using format::Entry;

long make_directory(int parent, const char* name, mode_t mode) {
  return io::attempt(io::Call::make_directory, parent, name,
                     [&] { return ::mkdirat(parent, name, mode); });
}

void change_mode(int parent, const char* name, mode_t mode) {
  // If this fails, so will what needed it, and that is reported.
  io::attempt(io::Call::set_mode, parent, name, [&] {
    const io::File directory = io::try_open(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
    return directory ? ::fchmod(directory.get(), mode)
                     : ::fchmodat(parent, name, mode, AT_SYMLINK_NOFOLLOW);
  });
}

}  // namespace

Directories::Directories(RestoreContext& context, const Reader& reader, Parent destination)
    : context_(context),
      reader_(reader),
      cursor_(context.new_cursor()),
      levels_{{0, destination}} {}

Place Directories::place_for(std::string path) {
  while (levels_.size() > 1 &&
         !format::is_below(path, std::string_view(path_).substr(0, levels_.back().path_bytes))) {
    levels_.pop_back();
  }
  const size_t parent_bytes = format::parent_of(path).size();
  while (levels_.back().path_bytes < parent_bytes) {
    // Where its row may have been lost, so may the knowledge that it was private.
    const bool is_doubtful = reader_.source().lost_pages() || reader_.summary().unnamed_losses;
    const Entry unstored{.path = path.substr(0, path.find('/', levels_.back().path_bytes + 1))};
    enter(unstored, {unstored.path, levels_.back().state}, is_doubtful ? 0700 : 0777);
  }
  return {std::move(path), levels_.back().state};
}

void Directories::restore(const Entry& entry, std::string path) {
  if (path.empty()) return restore_destination(entry);
  Place place = place_for(std::move(path));
  const Parent state = enter(entry, place, 0700);
  if (state.is_blocked) return;
  context_.count_restored(entry, place);
  if (!context_.options.dry_run)
    pending_.push_back({entry, std::move(place), state.passes_acl || !state.is_fresh});
}

void Directories::restore_destination(const Entry& entry) {
  const Parent& state = levels_[0].state;
  context_.count_restored(entry, {});
  if (context_.options.dry_run || (!state.is_fresh && !context_.options.overwrite)) return;
  try {
    open_up(entry, {}, io::stat(cursor_.at("")));
    pending_.push_back({entry, {}, true});
  } catch (const io::SystemError& error) {
    context_.fail(entry, {}, error);
  }
}

Parent Directories::enter(const Entry& entry, const Place& place, mode_t mode) {
  Parent state{.is_blocked = true};
  try {
    if (!place.parent.is_blocked) {
      state = make(entry, place, mode);
    } else if (entry.is_directory()) {
      context_.report.problem(ProblemKind::not_restored, entry.path, std::string(kParentIsBlocked));
    }
  } catch (const io::SystemError& error) {
    context_.fail(entry, place, error);
  }
  path_ = place.path;
  levels_.push_back({path_.size(), state});
  return state;
}

Parent Directories::make(const Entry& entry, const Place& place, mode_t mode) {
  const bool dry_run = context_.options.dry_run;
  const Parent fresh{.is_fresh = true, .passes_acl = place.parent.passes_acl};
  if (dry_run && place.parent.is_fresh) return fresh;
  const int parent = place.directory(cursor_);
  const char* name = place.name();
  const long made = dry_run ? -1 : make_directory(parent, name, mode);
  const int error = errno;
  const std::optional<io::Stat> status = io::stat_at(parent, name);
  if (!status && !dry_run) throw io::SystemError(made == 0 ? ENOENT : error, "create");
  if (!status) return fresh;
  if (S_ISDIR(status->st_mode)) {
    if (entry.is_directory() && !dry_run) open_up(entry, place, *status);
    if (made == 0) return fresh;
    context_.note_file_system(parent, name, status->st_dev);
    return {.passes_acl = may_have_attribute({parent, name}, kDefaultAcl)};
  }
  // A directory that is not stored replaces nothing.
  if (!context_.options.overwrite || !entry.is_directory()) {
    context_.conflict(entry, "something that is no directory stands in its place, and is kept");
    return {.is_blocked = true};
  }
  if (dry_run) return fresh;
  io::must(io::attempt(io::Call::remove, parent, name, [&] { return ::unlinkat(parent, name, 0); }),
           "remove what is in its place");
  io::must(make_directory(parent, name, mode), "create");
  return fresh;
}

// Lets us in, and others no further than the stored mode will.
void Directories::open_up(const Entry& entry, const Place& place, const io::Stat& status) {
  const mode_t present = status.st_mode & ALLPERMS;
  const mode_t shared = status.st_gid == entry.gid ? S_IRWXG | S_IRWXO : S_IRWXO;
  const mode_t allowed = (entry.mode & shared) | (entry.mode & S_IRWXO) << 3;
  const mode_t wanted =
      (present & (allowed | ~mode_t{S_IRWXG | S_IRWXO})) | (context_.is_root ? 0 : S_IRWXU);
  if (wanted != present) change_mode(place.directory(cursor_), place.name(), wanted);
}

void Directories::finish() {
  for (; !pending_.empty(); pending_.pop_back()) {
    const auto& [entry, place, may_have_acls] = pending_.back();
    try {
      const io::File directory =
          io::open(place.directory(cursor_), place.name(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
      apply_metadata(context_, {directory.get()}, entry, may_have_acls);
    } catch (const io::SystemError& error) {
      context_.fail(entry, place, error);
    }
  }
}

}  // namespace harc
