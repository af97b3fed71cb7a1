#include "archiver/unpack/directories.h"

#include "archiver/fs/changes.h"
#include "archiver/fs/names.h"
#include "archiver/fs/remote.h"
#include "archiver/run/pipeline.h"
#include "archiver/unpack/restore_metadata.h"
#include "archiver/unpack/staged_name.h"
#include "core/base/escape.h"

namespace harc {
namespace {

using format::Entry;

constexpr std::string_view kParentIsBlocked = "its directory could not be restored";
constexpr std::string_view kPathIsTaken = "--strip-components gave its place to an earlier entry";

void change_mode(int parent, const char* name, mode_t mode) {
  // If this fails, so will what needed it, and that is reported.
  const io::File directory = io::try_open(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
  directory ? io::set_mode(directory.get(), "", mode) : io::set_mode(parent, name, mode);
}

std::optional<EarlierNames> earlier_names_in(int place) {
  EarlierNames names;
  try {
    const io::File directory = io::open(place, ".", O_RDONLY | O_DIRECTORY);
    if (io::keeps_names_apart(directory.get())) return std::nullopt;
    io::list(directory.get(), [&](std::string_view name, uint8_t) { names.add(name); });
  } catch (const io::SystemError&) {
    names.mark_incomplete();
  }
  return names;
}

// What an existing directory may grant its group and others while it is filled.
mode_t shareable_bits(const Entry& entry, const Inode& inode, const io::Stat& status) {
  std::vector<format::Attribute> present;
  read_attributes(inode, present);
  if (status.st_gid == entry.gid &&
      grant_others_the_same(access_acl_in(present), access_acl_in(entry.attributes))) {
    return entry.mode;
  }
  // The same bits would mean other people, so only what everybody will have is safe.
  const mode_t mode = mode_without_acl(entry);
  const mode_t everybody = mode & mode >> 3 & S_IRWXO;
  return everybody << 3 | everybody;
}

}  // namespace

Directories::Directories(RestoreContext& context, const RowCursor& rows, FolderState destination)
    : context_(context),
      rows_(rows),
      cursor_(context.new_cursor()),
      levels_{{0, destination}},
      pending_(context.options.destination) {}

std::optional<Place> Directories::admit(const Entry& entry, std::string path) {
  Place place = place_for(std::move(path));
  if (!place.parent.is_blocked && take_path(place.path, false)) return place;
  context_.report.problem(ProblemKind::not_restored, entry.path,
                          std::string(place.parent.is_blocked ? kParentIsBlocked : kPathIsTaken));
  return std::nullopt;
}

// The first entry wins, whatever the threads do, and directories merge. Not even --overwrite
// replaces what this run has restored.
bool Directories::take_path(const std::string& path, bool for_directory) {
  if (context_.options.strip_components == 0) return true;
  const auto [earlier, is_first] = taken_paths_.try_emplace(path_key(path), for_directory);
  return is_first || (for_directory && earlier->second);
}

Place Directories::place_for(std::string path) {
  while (levels_.size() > 1 &&
         !format::is_below(path, std::string_view(path_).substr(0, levels_.back().path_bytes))) {
    levels_.pop_back();
  }
  const size_t parent_bytes = format::parent_of(path).size();
  while (levels_.back().path_bytes < parent_bytes) {
    // Where its row may have been lost, so may the knowledge that it was private.
    // A pipe tells of a salvage's losses only at its end.
    const format::Summary& summary = rows_.summary();
    const bool is_doubtful =
        rows_.lost_pages() || summary.unnamed_losses || (summary.salvaged && !summary.totals);
    const Entry unstored{.path = path.substr(0, path.find('/', levels_.back().path_bytes + 1))};
    enter(unstored, place_in_last_level(unstored.path), is_doubtful ? 0700 : 0777);
  }
  return place_in_last_level(std::move(path));
}

Place Directories::place_in_last_level(std::string path) {
  Level& level = levels_.back();
  Place place{std::move(path), level.state};
  if (level.state.is_fresh || level.state.is_blocked || was_taken(place.path)) return place;
  try {
    if (!std::exchange(level.has_looked, true))
      level.earlier = earlier_names_in(place.directory(cursor_));
    const auto exists = [&] {
      return io::stat_at(place.directory(cursor_), place.name()).has_value();
    };
    place.parent.is_fresh = level.earlier && !level.earlier->may_take_over(place.name(), exists);
  } catch (const io::SystemError&) {
    return place;  // The entry's own restore meets the same trouble, and reports it.
  }
  return place;
}

void Directories::restore(const Entry& entry, std::string path) {
  if (path.empty()) return restore_destination(entry);
  Place place = place_for(std::move(path));
  const FolderState state = enter(entry, place, 0700);
  if (state.is_blocked) return;
  context_.count_restored(entry, place);
  if (!context_.options.dry_run) pending_.add(entry, {std::move(place.path), state});
}

void Directories::restore_destination(const Entry& entry) {
  const FolderState& state = levels_[0].state;
  context_.count_restored(entry, {});
  if (context_.options.dry_run || (!state.is_fresh && !context_.options.overwrite)) return;
  try {
    prepare_existing(entry, {}, io::stat(cursor_.at("")));
    pending_.add(entry, {.parent = {.is_object_store = state.is_object_store}});
  } catch (const io::SystemError& error) {
    context_.fail(entry, {}, error);
  }
}

FolderState Directories::enter(const Entry& entry, const Place& place, mode_t mode) {
  FolderState state{.is_blocked = true};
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

FolderState Directories::make(const Entry& entry, const Place& place, mode_t mode) {
  const bool merges = was_taken(place.path);
  if (!take_path(place.path, true)) {
    context_.report.problem(ProblemKind::not_restored, entry.path, std::string(kPathIsTaken));
    return {.is_blocked = true};
  }
  const bool dry_run = context_.options.dry_run;
  FolderState fresh = place.parent;
  fresh.is_fresh = true;
  if (dry_run && place.parent.is_fresh) return fresh;
  const int parent = place.directory(cursor_);
  const char* name = place.name();
  const long made = dry_run ? -1 : io::make_directory(parent, name, mode);
  const int error = errno;
  const std::optional<io::Stat> status = io::stat_at(parent, name);
  if (!status && !dry_run) throw io::SystemError(made == 0 ? ENOENT : error, "create");
  if (!status) return fresh;
  if (made != 0 && place.parent.is_fresh && !merges && is_another_entry(parent, name)) {
    context_.report.problem(ProblemKind::not_restored, entry.path, std::string(kNameIsTaken));
    return {.is_blocked = true};
  }
  if (S_ISDIR(status->st_mode)) {
    if (entry.is_directory() && !dry_run) prepare_existing(entry, place, *status);
    return made == 0 ? fresh : context_.note_existing_folder(parent, name, status->st_dev);
  }
  // A directory that is not stored replaces nothing.
  if (!context_.options.overwrite || !entry.is_directory()) {
    context_.conflict(entry, "something that is no directory stands in its place, and is kept");
    return {.is_blocked = true};
  }
  if (S_ISLNK(status->st_mode)) {
    context_.report.problem(ProblemKind::notice, entry.path,
                            "a folder takes the place of the symbolic link to " +
                                quote(io::read_link(parent, name)) +
                                ", whose target is left as it is");
  }
  if (dry_run) return fresh;
  io::must(io::remove(parent, name), "remove what is in its place");
  io::must(io::make_directory(parent, name, mode), "create");
  return fresh;
}

// For a name that was free and is not. Another restore that runs beside this one may have made the
// same folder, but then it is listed under this very spelling, and was not before.
bool Directories::is_another_entry(int parent, const std::string& name) const {
  const std::optional<EarlierNames>& before = levels_.back().earlier;
  const std::optional<EarlierNames> now = earlier_names_in(parent);
  return now && (!now->contains(name) || (before && before->contains(name)));
}

// Lets us in, and others no further than the stored owner, mode and ACL will.
void Directories::prepare_existing(const Entry& entry, const Place& place, const io::Stat& status) {
  const int parent = place.directory(cursor_);
  if (context_.is_root && status.st_uid != 0 && status.st_uid != entry.uid &&
      context_.options.ownership != Ownership::none) {
    // If this fails, it will again at the end, and is reported then.
    io::set_owner(parent, place.name(), entry.uid, -1);
  }
  constexpr mode_t kShared = S_IRWXG | S_IRWXO;
  const mode_t present = status.st_mode & ALLPERMS;
  mode_t wanted = present | (context_.is_root ? 0 : S_IRWXU);
  if ((present & kShared) != 0)
    wanted &= ~kShared | shareable_bits(entry, {parent, place.name()}, status);
  if (wanted != present) change_mode(parent, place.name(), wanted);
}

void Directories::finish(const Width& width) {
  size_t left = pending_.size();
  if (width.workers > width.threads && width.storage() == Storage::distant) {
    const auto plan = [&](size_t /*token*/) {
      finish_side_by_side(left);
      return left != 0;
    };
    run_pipeline(width, {plan, [](size_t, size_t) {}, [](size_t) {}});
  }
  while (left != 0) finish_one(pending_.at(--left), cursor_);
}

// Takes some of the last. A mode may shut us out of a folder, so those below it go first.
void Directories::finish_side_by_side(size_t& left) {
  constexpr size_t kAtOnce = 512;
  std::map<ptrdiff_t, std::vector<Deferred>, std::greater<>> by_depth;
  for (size_t count = 0; count < kAtOnce && left != 0; ++count) {
    Deferred directory = pending_.at(--left);
    const std::string& path = directory.place.path;
    by_depth[path.empty() ? -1 : std::ranges::count(path, '/')].push_back(std::move(directory));
  }
  for (const auto& level : by_depth) {
    share_out(level.second.size(), [&](size_t i) {
      DirectoryCursor cursor = context_.new_cursor();
      finish_one(level.second[i], cursor);
    });
  }
}

void Directories::finish_one(const Deferred& deferred, DirectoryCursor& cursor) {
  const auto& [entry, place] = deferred;
  const bool may_have_acls = place.parent.passes_acl || !place.parent.is_fresh;
  try {
    const io::File directory =
        io::open(place.directory(cursor), place.name(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
    if (context_.options.clears_folder_attributes && entry.status == format::Status::ok)
      remove_other_attributes(context_, {directory.get()}, entry);
    apply_metadata(context_, {directory.get()}, entry, may_have_acls);
    if (place.parent.is_object_store)
      context_.report.problem(ProblemKind::mtime, entry.path, "rclone keeps it only while mounted");
    if (place.parent.is_remote) context_.flush_folder(directory.get());
  } catch (const io::SystemError& error) {
    context_.fail(entry, place, error);
  }
}

}  // namespace harc
