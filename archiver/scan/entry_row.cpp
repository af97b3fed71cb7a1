#include "archiver/scan/entry_row.h"

#include "archiver/fs/metadata.h"

namespace harc {

using format::Entry;
using format::Status;

Entry row_of(const WalkedEntry& found) {
  Entry row{.path = found.path, .status = found.status, .note = found.note};
  if (!found.is_present()) {
    if (S_ISDIR(found.stat.st_mode)) row.type = format::EntryType::directory;
    return row;
  }
  row.leads_group = found.leads_group;
  row.leader = found.leader;
  try {
    describe(found.stat, row);
  } catch (const io::SystemError& error) {
    mark_absent(row, error);
  }
  return row;
}

void mark_absent(Entry& row, Status status, std::string note) {
  row = {.path = std::move(row.path), .type = row.type, .status = status, .note = std::move(note)};
}

void mark_absent(Entry& row, const io::SystemError& error) {
  const Status status = status_after(error);
  mark_absent(row, status,
              status == Status::vanished ? "it vanished, or changed its type" : error.what());
}

void mark(Entry& row, Status status, std::string_view note) {
  if (note.empty() || status <= row.status) return;
  row.status = status;
  row.note = note;
  row.stamp.reset();
}

}  // namespace harc
