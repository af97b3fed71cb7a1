// The rows of a large file are planned before they are read. In the committer, they become what was
// really there.
#pragma once

#include "archiver/pack/entry_source.h"

namespace harc {

// Adds a hole to the end of a row, or lengthens the one that is there.
void append_hole(format::Entry& row, uint64_t length);

// One for each large file.
class RowSettler {
 public:
  enum class Verdict { keep, changed, drop };

  // Drops what follows a row that fell short, joins rows that are all hole to the next, so that
  // holes and zeros give the same bytes, and gives the last row its status.
  Verdict settle(format::Entry& row, const SourceFile* file);

 private:
  bool closed_ = false;
  std::optional<format::Entry> held_hole_;
};

}  // namespace harc
