#include "archiver/unpack/hard_links.h"

#include <unistd.h>

#include "archiver/fs/metadata.h"
#include "archiver/unpack/node_restore.h"
#include "archiver/unpack/restore_metadata.h"

namespace harc {
namespace {

using format::Entry;

// The member as an entry of its own.
Entry unlinked(const Entry& member) {
  Entry entry = member;
  entry.leader.clear();
  return entry;
}

}  // namespace

void HardLinks::finish(Tools& tools) {
  if (members_.empty()) return;
  leader_cursor_ = context_.new_cursor();
  for (const Member& member : members_) {
    try {
      restore(member, tools);
    } catch (const io::SystemError& error) {
      report_failure(context_, member.entry, member.place, error);
    }
  }
}

void HardLinks::restore(const Member& member, Tools& tools) {
  const LeaderFate fate = context_.fate_of(member.entry.leader);
  if (fate.damage) {
    context_.report.problem(fate.damage->kind, member.entry.path, fate.damage->detail);
  } else if (context_.options.dry_run) {
    context_.count_restored(member.entry, member.place);
  } else if (fate.place && fate.type == member.entry.type) {
    link(member, *fate.place, tools);
  } else {
    lead(member, tools);
  }
}

void HardLinks::lead(const Member& member, Tools& tools) {
  bool restored = false;
  if (member.entry.type != format::EntryType::file) {
    restored = restore_node(context_, member.entry, member.place, tools.cursor);
  } else {
    std::optional<FileRestore> file;
    const bool found = reader_.replay_leader(member.entry.leader, [&](const Row& stored) {
      Row row = with_ownership(stored, context_.options.ownership, owners_);
      auto renamed = std::make_shared<Entry>(*row.entry);
      renamed->path = member.entry.path;
      renamed->leads_group = false;
      row.entry = renamed;
      const Slice slice = whole_row(row);
      if (!file) file.emplace(context_, slice, member.place, tools);
      file->put(slice, tools);
      if (!slice.is_last) return;
      if (!renamed->is_present()) report_status(*renamed, context_.report);
      restored = file->finish(*renamed, tools);
    });
    if (!found)
      context_.report.problem(ProblemKind::damaged, member.entry.path,
                              "the file that it is a hard link to is lost");
  }
  if (restored) context_.set_fate(member.entry.leader, {member.place, member.entry.type});
}

void HardLinks::link(const Member& member, const Place& leader, Tools& tools) {
  const int from = leader.directory(leader_cursor_);
  const int to = member.place.directory(tools.cursor);
  const auto link_as = [&](const char* name) {
    return io::attempt(io::Call::link, to, name,
                       [&] { return ::linkat(from, leader.name(), to, name, 0); });
  };
  const std::optional<io::Stat> existing = io::stat_at(to, member.place.name());
  const std::optional<io::Stat> original =
      existing ? io::stat_at(from, leader.name()) : std::nullopt;
  if (original && io::id_of(*original) == io::id_of(*existing))
    return context_.count_restored(member.entry, member.place);
  if (existing && !context_.options.overwrite) {
    copy(member, leader, tools);  // Which, with something in its place, only compares.
    return;
  }
  std::optional<StagedName> staged;
  try {
    if (existing) {
      staged.emplace(to, member.entry.path, link_as);
    } else {
      io::must(link_as(member.place.name()), "create");
    }
  } catch (const io::SystemError& error) {
    if (!copy(member, leader, tools)) return;
    context_.report.problem(ProblemKind::hard_link, member.entry.path,
                            "it is a copy, since linking failed: " + error.cause());
    // If the leader has all the links that it can take, the next members go to this copy.
    return context_.set_fate(member.entry.leader, {member.place, member.entry.type});
  }
  if (staged) {
    if (context_.options.sync && original && S_ISREG(original->st_mode)) {
      if (const io::File file =
              io::try_open(from, leader.name(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK))
        io::sync(file.get());
    }
    staged->move_to(member.place.name(), true);
  }
  context_.count_restored(member.entry, member.place);
}

bool HardLinks::copy(const Member& member, const Place& leader, Tools& tools) {
  if (member.entry.type != format::EntryType::file)
    return restore_node(context_, member.entry, member.place, tools.cursor);
  const io::File source = io::open_to_read(leader.directory(leader_cursor_), leader.name());
  const io::Stat status = io::stat(source.get());
  if (!S_ISREG(status.st_mode))
    throw io::SystemError(EINVAL, "copy the file that it is a hard link to");
  auto entry = std::make_shared<Entry>(unlinked(member.entry));
  describe(status, *entry);
  read_attributes({source.get()}, entry->attributes);

  Place place = member.place;
  place.parent.is_fresh = false;
  FileRestore file(context_, {.row = {entry}, .is_first = true}, std::move(place), tools);
  Buffer piece;
  for (uint64_t offset = 0; offset < entry->size;) {
    const uint64_t data =
        std::min(io::next_data(source.get(), offset).value_or(entry->size), entry->size);
    const format::Extent hole{.length = data - offset};
    file.put({.extents = {&hole, 1}, .offset = offset}, tools);
    piece.resize(std::min(format::kPieceBytes, entry->size - data));
    if (io::read_at(source.get(), data, piece.span()) != piece.size())
      throw io::SystemError(EIO, "read");
    file.put_piece(data, piece.view(), {}, tools);
    offset = data + piece.size();
  }
  return file.finish(*entry, tools);
}

}  // namespace harc
