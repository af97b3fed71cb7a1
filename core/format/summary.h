// What an archive says of itself. Both kinds are lists of tagged fields, and unknown tags are
// skipped. The summary names no file, so it can stay readable when the rest is encrypted.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/base/buffer.h"
#include "core/format/entry.h"

namespace harc::format {

struct Base {
  Hash128 identity;
  std::string name;     // Its file name when the increment was made: a hint, and for messages.
  uint64_t pieces = 0;  // How many pieces are taken from it. Known only at the end.
};

struct Totals {
  uint64_t entries = 0;  // Those that a restore gives.
  uint64_t bytes = 0;    // The sizes of their files, each hard-link group once.
  uint64_t changed = 0;
  uint64_t vanished = 0;
  uint64_t omissions = 0;  // Entries that are incomplete, unreadable or lost.
  uint64_t payload_bytes = 0;

  bool operator==(const Totals&) const = default;
};

// Stands at both ends. The copy at the start has no totals, offsets or counts of pieces.
struct Summary {
  Hash128 identity;  // Zero in a reproducible archive.
  std::string writer;
  std::optional<Time> time;
  Hash128 series;
  std::string label;
  std::vector<Base> bases;
  bool salvaged = false;        // Blocks have moved, so increments find them by hash.
  bool unnamed_losses = false;  // Entries are missing of which no row tells.

  std::optional<Totals> totals;
  uint64_t index_offset = 0;  // Of the record that opens the index.
  uint64_t root_offset = 0;   // Of the top branch; 0 if there are no rows.

  bool is_reproducible() const { return identity.is_zero(); }
  bool has_omissions() const { return unnamed_losses || (totals && totals->omissions != 0); }
  // Without totals, any base may be needed.
  bool needs(const Base& base) const { return !totals || base.pieces != 0; }
};

// Where the archive came from, and how its entries were chosen.
struct Origin {
  std::string host;
  std::vector<std::string> sources;  // Absolute.
  std::string codec;
  int64_t level = 0;
  bool solid = false;
  bool full_paths = false;
  bool from_list = false;
  bool no_recursion = false;
  bool exclude_caches = false;
  bool one_file_system = false;
  std::vector<std::string> excludes;          // Patterns, in order.
  std::vector<std::string> excluded_folders;  // Absolute.
  std::vector<std::string> streams;           // Stored paths that came from pipes.
};

// Adds one row to the totals, and its pieces to the counts of its bases.
void count_row(const Entry& row, Summary& summary);

Buffer encode_summary(const Summary& summary);
// Refuses an archive that requires a feature or a hash that this version lacks.
Summary decode_summary(ByteView bytes);

Buffer encode_origin(const Origin& origin);
Origin decode_origin(ByteView bytes);

}  // namespace harc::format
