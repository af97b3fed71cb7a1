#include "archiver/unpack/hard_links.h"

#include "archiver/fs/changes.h"
#include "archiver/fs/equal_entries.h"
#include "archiver/fs/holes.h"
#include "archiver/fs/identity.h"
#include "archiver/fs/metadata.h"
#include "archiver/read/row_status.h"
#include "archiver/unpack/chosen_metadata.h"
#include "archiver/unpack/existing.h"
#include "archiver/unpack/node_restore.h"
#include "archiver/unpack/restore_metadata.h"

namespace harc {
namespace {

using format::Entry;

constexpr std::string_view kNotLinked =
    "a separate file stands in the place of this hard link; --overwrite replaces it";

// Opens a file that has been restored, and describes it in `entry`.
io::File open_to_copy(const RestoreContext& context, int directory, const char* name,
                      Entry& entry) {
  const std::optional<io::Stat> status = io::stat_at(directory, name);
  if (status && S_ISREG(status->st_mode)) {
    const ReadAccess access(context, directory, name, *status);
    io::File file = io::open_to_read(directory, name);
    describe(*status, entry);
    read_attributes({file.get()}, entry.attributes);
    if (io::id_of(io::stat(file.get())) == io::id_of(*status)) return file;
  }
  throw io::SystemError(ENOENT, "copy the file that it is a hard link to");
}

}  // namespace

void HardLinks::finish(RestoreWorker& worker) {
  if (members_.size() == 0) return;
  leader_cursor_ = context_.new_cursor();
  for (size_t number = 0; number < members_.size(); ++number) {
    const Deferred member = members_.at(number);
    try {
      restore(member, worker);
    } catch (const io::SystemError& error) {
      report_failure(context_, member.entry, member.place, error);
    }
  }
}

void HardLinks::restore(const Deferred& member, RestoreWorker& worker) {
  if (const std::optional<Place> place = context_.leaders.place_of(member.entry)) {
    return link(member, *place, worker);
  }
  const std::optional<Damage> failure = context_.leaders.failure_of(member.entry.leader);
  const bool is_damaged = failure && failure->kind != ProblemKind::not_restored;
  if (!is_damaged && restore_as_leader(member, worker)) return;
  const Damage cause = failure.value_or(Damage{.detail = std::string(kLeaderLost)});
  context_.report.problem(cause.kind, member.entry.path, cause.detail);
}

// False if the content is not to be had.
bool HardLinks::restore_as_leader(const Deferred& member, RestoreWorker& worker) {
  bool restored = false;
  if (member.entry.type != format::EntryType::file) {
    restored = restore_node(context_, member.entry, member.place, worker.cursor);
  } else {
    std::optional<FileRestore> file;
    const FileRows rows = contents_.rows_of_leader(member.entry.leader);
    if (!rows) return false;
    while (const std::optional<Row> stored = rows()) {
      Row row = as_restored(*stored, context_.options, owners_);
      auto renamed = std::make_shared<Entry>(*row.entry);
      renamed->path = member.entry.path;
      renamed->leads_group = false;
      row.entry = renamed;
      const Slice slice = whole_row(row);
      if (!file) file.emplace(context_, slice, member.place, worker);
      file->put(slice, worker);
      if (!slice.is_last) continue;
      report_status(*renamed, context_.report);
      restored = file->finish(*renamed, worker);
    }
  }
  if (restored) context_.leaders.set_place(member.entry, member.place);
  return true;
}

void HardLinks::link(const Deferred& member, const Place& leader, RestoreWorker& worker) {
  const UnpackOptions& options = context_.options;
  const auto status_of = [&](const Place& place, DirectoryCursor& cursor) {
    if (place.parent.is_fresh && options.dry_run) return std::optional<io::Stat>();
    return io::stat_at(place.directory(cursor), place.name());
  };
  const std::optional<io::Stat> existing =
      member.place.parent.is_fresh ? std::nullopt : status_of(member.place, worker.cursor);
  if (existing) {
    const std::optional<io::Stat> original = status_of(leader, leader_cursor_);
    const auto is_equal = [&] {
      return hold_the_same({leader.directory(leader_cursor_), leader.name()},
                           {member.place.directory(worker.cursor), member.place.name()});
    };
    if (original && io::id_of(*original) == io::id_of(*existing) &&
        (io::has_unique_inode_numbers(leader.directory(leader_cursor_)) || is_equal()))
      return context_.count_restored(member.entry, member.place);
    // An earlier restore may have taken this name alone. Joining it to an equal file loses nothing.
    // In a dry run there is no leader to compare it with.
    const auto may_join = [&] {
      return original ? is_equal() : time_of(existing->st_mtim) == member.entry.mtime;
    };
    if (!options.overwrite && !(leader.parent.is_fresh && may_join()))
      return context_.conflict(member.entry, kNotLinked);
    check_replaceable(member.place.directory(worker.cursor), member.place.name(), *existing);
  }
  if (options.dry_run) return context_.count_restored(member.entry, member.place);
  make_link(member, leader, existing.has_value(), worker);
}

void HardLinks::make_link(const Deferred& member, const Place& leader, bool replace,
                          RestoreWorker& worker) {
  const int from = leader.directory(leader_cursor_);
  const int to = member.place.directory(worker.cursor);
  const auto link_as = [&](const char* name) { return io::link(from, leader.name(), to, name); };
  std::optional<StagedName> staged;
  try {
    if (replace) {
      staged.emplace(to, member.entry.path, link_as);
    } else {
      io::must(link_as(member.place.name()), "create");
    }
  } catch (const io::SystemError& error) {
    if (error.code() == EEXIST) throw;
    if (!copy(member, leader, worker)) return;
    context_.report.problem(ProblemKind::hard_link, member.entry.path,
                            "it is a copy, since linking failed: " + error.cause());
    // If the leader has all the links that it can take, the next members go to this copy.
    return context_.leaders.set_place(member.entry, member.place);
  }
  if (staged) {
    if (context_.options.sync && member.entry.type == format::EntryType::file) {
      if (const io::File file =
              io::try_open(from, leader.name(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK))
        io::sync(file.get());
    }
    staged->move_to(member.place.name(), true);
  }
  context_.count_restored(member.entry, member.place);
}

bool HardLinks::copy(const Deferred& member, const Place& leader, RestoreWorker& worker) {
  if (member.entry.type != format::EntryType::file)
    return restore_node(context_, member.entry, member.place, worker.cursor);
  auto entry = std::make_shared<Entry>(Entry{.path = member.entry.path});
  const io::File source =
      open_to_copy(context_, leader.directory(leader_cursor_), leader.name(), *entry);

  FileRestore file(context_, {.row = {entry}, .is_first = true}, member.place, worker);
  const bool is_sparse = looks_sparse(io::stat(source.get()));
  Buffer piece;
  for (uint64_t offset = 0; offset < entry->size;) {
    const uint64_t data =
        std::min(io::next_data(source.get(), offset).value_or(entry->size), entry->size);
    const format::Extent hole{.length = data - offset};
    file.put({.extents = {&hole, 1}, .offset = offset}, worker);
    piece.resize(std::min(format::kPieceBytes, entry->size - data));
    if (io::read_at(source.get(), data, piece.span()) != piece.size())
      throw io::SystemError(EIO, "read");
    file.put_piece(data, piece.view(), is_sparse ? gaps_in(piece.view()) : format::Gaps{}, worker);
    offset = data + piece.size();
  }
  return file.finish(*entry, worker);
}

}  // namespace harc
