#include "archiver/rollback/deleter.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

#include "archiver/archive/catalog.h"
#include "archiver/archive/suspects.h"
#include "archiver/fs/changes.h"
#include "archiver/fs/mounts.h"
#include "archiver/fs/names.h"
#include "archiver/parity/parity_file.h"
#include "core/base/escape.h"

namespace harc {
namespace {

std::vector<std::string> names_in(int folder) {
  std::vector<std::string> names;
  io::list(folder, [&](std::string_view name, uint8_t /*type*/) { names.emplace_back(name); });
  std::ranges::sort(names);
  return names;
}

io::File open_folder(int place) {
  return io::open(place, ".", O_RDONLY | O_DIRECTORY);
}

// pack leaves its own output out without a record, and a later backup may be the only copy of what
// the rollback destroys.
bool is_backup_file(int parent, const char* name, const io::Stat& status) {
  io::File opened = io::try_open(parent, name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
  if (!opened) return status.st_size > kTooSmallToSuspectBytes;
  const ArchiveFile file(std::move(opened), name, {.uses_parity = false});
  return file.is_seekable() &&
         (file.looks_like_archive() || looks_like_catalog(file) ||
          read_parity_facts(file.bytes(), false) || may_be_archive(file, parent, name));
}

bool is_mount(int parent, const char* name, const io::Stat& status) {
  return io::is_mount_point(parent, name).value_or(status.st_dev != io::stat(parent).st_dev);
}

}  // namespace

Deleter::Deleter(const UnpackOptions& options, std::string prefix, const Scope& scope,
                 const io::Stat& archive, Report& report, const DeletionVisitor& visit)
    : options_(options),
      prefix_(std::move(prefix)),
      scope_(scope),
      archive_(io::id_of(archive)),
      report_(report),
      visit_(visit),
      cursor_(io::open(AT_FDCWD, options.destination.c_str(), O_PATH | O_DIRECTORY)) {}

std::string Deleter::placed(std::string_view path) const {
  return std::string(path.substr(prefix_.empty() ? 0 : std::min(path.size(), prefix_.size() + 1)));
}

bool Deleter::is_behind_mount(std::string_view folder) {
  std::erase_if(mounts_,
                [&](const auto& known) { return !format::is_at_or_below(folder, known.first); });
  for (size_t end = 0; end < folder.size();) {
    end = std::min(folder.size(), folder.find('/', end + 1));
    const auto [known, is_new] = mounts_.try_emplace(std::string(folder.substr(0, end)), true);
    if (is_new) {
      const int parent = cursor_.at(format::parent_of(known->first));
      const char* const name = terminated_name(known->first);
      const std::optional<io::Stat> status = io::stat_at(parent, name);
      known->second = status && is_mount(parent, name, *status);
      if (known->second)
        report_.problem(ProblemKind::notice, known->first,
                        "it is a mount, so nothing in it is deleted");
    }
    if (known->second) return true;
  }
  return false;
}

void Deleter::clean(const std::string& folder, const std::vector<std::string>& names) try {
  if (is_behind_mount(placed(folder))) return;
  const io::File directory = open_folder(cursor_.at(placed(folder)));
  const std::vector<std::string> present = names_in(directory.get());
  std::vector<std::string> extra;
  std::ranges::set_difference(present, names, std::back_inserter(extra));

  // Where case does not count, a restored file may be listed under another spelling.
  if (!extra.empty() && !io::keeps_names_apart(directory.get())) {
    std::vector<std::string> unlisted;
    std::ranges::set_difference(names, present, std::back_inserter(unlisted));
    std::set<std::string> aliases;
    for (const std::string& name : unlisted) {
      if (io::stat_at(directory.get(), name.c_str())) aliases.insert(io::sure_part_of(name));
    }
    std::erase_if(
        extra, [&](const std::string& name) { return aliases.contains(io::sure_part_of(name)); });
  }
  remove_all(folder, extra);
} catch (const io::SystemError& error) {
  // A dry run has not made the folders.
  if (options_.dry_run &&
      (error.code() == ENOENT || error.code() == ENOTDIR || error.code() == ELOOP))
    return;
  report_.problem(ProblemKind::not_deleted, folder, error.what());
}

bool Deleter::clear_way_for(const std::string& path) try {
  const std::string place = placed(path);
  if (is_behind_mount(format::parent_of(place))) return false;
  const std::optional<io::Stat> status =
      io::stat_at(cursor_.at(format::parent_of(place)), terminated_name(place));
  return !status || !S_ISDIR(status->st_mode) ||
         remove_all(std::string(format::parent_of(path)), {std::string(format::name_of(path))});
} catch (const io::SystemError& error) {
  report_.problem(ProblemKind::not_deleted, path, error.what());
  return false;
}

bool Deleter::remove_all(const std::string& folder, const std::vector<std::string>& names) {
  if (names.empty()) return true;
  const io::File directory = open_folder(cursor_.at(placed(folder)));
  const io::Stat before = io::stat(directory.get());
  const uint64_t deleted_before = deleted_;
  const bool lends_mode =
      !options_.dry_run && !io::is_writable(directory.get()) &&
      io::set_mode(directory.get(), "", (before.st_mode & ALLPERMS) | S_IRWXU) == 0;
  bool all_went = true;
  for (const std::string& name : names)
    all_went = remove_tree(format::join(folder, name)) && all_went;
  if (lends_mode && io::set_mode(directory.get(), "", before.st_mode & ALLPERMS) < 0)
    report_.problem(ProblemKind::mode, folder, io::SystemError(errno, "set the mode").what());
  if (options_.dry_run || deleted_ == deleted_before) return all_went;
  if (io::set_mtime(directory.get(), "", before.st_mtim) < 0)
    report_.problem(ProblemKind::mtime, folder, io::SystemError(errno, "set the mtime").what());
  if (options_.sync) io::sync(directory.get());
  return all_went;
}

std::string_view Deleter::why_kept(const std::string& path, int parent,
                                   const io::Stat& status) const {
  const char* const name = terminated_name(path);
  if (is_mount(parent, name, status)) return "it is a mount";
  if (S_ISDIR(status.st_mode) && status.st_dev != io::stat(parent).st_dev)
    return "it is a subvolume or a snapshot";
  if (S_ISDIR(status.st_mode) &&
      scope_.is_excluded_folder(format::join(options_.destination, placed(path))))
    return "pack was told to leave it out";
  if (S_ISREG(status.st_mode) &&
      (io::id_of(status) == archive_ || is_backup_file(parent, name, status)))
    return "it may belong to a backup";
  return {};
}

bool Deleter::must_stay(const std::string& path, int parent, const io::Stat& status) {
  if (!scope_.may_go(path, S_ISDIR(status.st_mode))) return true;
  const std::string_view why = why_kept(path, parent, status);
  if (!why.empty())
    report_.problem(ProblemKind::notice, path, "it is not deleted: " + std::string(why));
  return !why.empty();
}

std::vector<std::string> Deleter::names_to_remove(const std::string& place,
                                                  const io::Stat& status) {
  if (!options_.dry_run && ::geteuid() != 0 && (status.st_mode & S_IRWXU) != S_IRWXU)
    io::set_mode(cursor_.at(format::parent_of(place)), terminated_name(place),
                 (status.st_mode & ALLPERMS) | S_IRWXU);
  return names_in(open_folder(cursor_.at(place)).get());
}

void Deleter::remove_one(int parent, const std::string& place, bool is_directory) {
  if (!options_.dry_run)
    io::must(io::remove(parent, terminated_name(place), is_directory ? AT_REMOVEDIR : 0), "delete");
  ++deleted_;
  visit_(place);
}

// Without recursion, since a tree can be deeper than the stack.
bool Deleter::remove_tree(const std::string& top) {
  struct Pending {
    std::string path;
    std::optional<uint64_t> kept_before;  // Once a folder's content has had its turn.
  };
  uint64_t kept = 0;
  for (std::vector<Pending> pending{{top}}; !pending.empty();) {
    const Pending next = std::move(pending.back());
    pending.pop_back();
    const std::string place = placed(next.path);
    try {
      const int parent = cursor_.at(format::parent_of(place));
      const std::optional<io::Stat> status = io::stat_at(parent, terminated_name(place));
      if (!status || next.kept_before.value_or(kept) != kept) continue;
      const bool is_directory = S_ISDIR(status->st_mode);
      if (!next.kept_before && must_stay(next.path, parent, *status)) {
        ++kept;
      } else if (is_directory && !next.kept_before) {
        std::vector<std::string> names = names_to_remove(place, *status);
        pending.push_back({next.path, kept});
        for (; !names.empty(); names.pop_back())
          pending.push_back({format::join(next.path, names.back())});
      } else {
        remove_one(parent, place, is_directory);
      }
    } catch (const io::SystemError& error) {
      ++kept;
      report_.problem(ProblemKind::not_deleted, next.path, error.cause());
    }
  }
  return kept == 0;
}

}  // namespace harc
