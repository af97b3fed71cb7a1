// From a walked entry to its row, and what happens to that if the entry changes or fails.
#pragma once

#include "archiver/scan/walked_entry.h"

namespace harc {

// The row of an entry as far as the walk knows it.
format::Entry row_of(const WalkedEntry& found);

// Turns a row into the record of an entry that is not stored.
void mark_absent(format::Entry& row, format::Status status, std::string note);
void mark_absent(format::Entry& row, const io::SystemError& error);
// Raises the status of a row that is stored all the same. Nothing happens for an empty note.
void mark(format::Entry& row, format::Status status, std::string_view note);

}  // namespace harc
