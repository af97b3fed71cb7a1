// What an archive says of itself. Both kinds are lists of tagged fields, and unknown tags are
// skipped.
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

// A directory below which the walk did not look, so the archive does not say what it held.
struct Stop {
  // A later writer may add reasons, which a reader keeps as they are.
  enum class Reason : uint8_t { mount, snapshot, kernel_file_system, cache, excluded_folder };

  Reason reason = Reason::mount;
  std::string path;  // As stored.

  bool operator==(const Stop&) const = default;
};

// Stands at both ends. The copy at the start has no totals, offsets, stops or counts of pieces.
struct Summary {
  Hash128 identity;  // Zero in a reproducible archive.
  std::string writer;
  std::optional<Time> time;
  Hash128 series;
  std::string label;
  std::vector<Base> bases;
  bool has_parts = false;       // A required feature. The start may lack it where the end has it.
  bool salvaged = false;        // Blocks have moved, so increments find them by hash.
  bool unnamed_losses = false;  // Entries are missing of which no row tells.
  // Each row with a stamp holds that file's own content. harc 1.0.0 could give it another file's.
  bool sound_stamps = false;
  bool lacks_trusted = false;  // The kernel hid the attributes trusted.* from the writer.

  std::optional<Totals> totals;
  std::optional<std::vector<Stop>> stops;  // In the archive's order. Nothing if not recorded.
  uint64_t index_offset = 0;               // Of the record that opens the index.
  uint64_t root_offset = 0;                // Of the top branch; 0 if there are no rows.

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
  // The stored paths of the directories that were named as sources, where patterns are anchored.
  std::vector<std::string> roots;
};

// The paths at which the walk met the edge of a file system, as opposed to an exclusion.
std::vector<std::string> not_entered(const std::vector<Stop>& stops);

// Whether a summary has room for them.
bool can_record(const std::vector<Stop>& stops);
// The series of all archives that have this label.
Hash128 series_of_label(const std::string& label);

// Adds one row to the totals, and its pieces to the counts of its bases.
void count_row(const Entry& row, Summary& summary);

Buffer encode_summary(const Summary& summary);
// Refuses an archive that requires a feature or a hash that this version lacks.
Summary decode_summary(ByteView bytes);

Buffer encode_origin(const Origin& origin);
Origin decode_origin(ByteView bytes);

}  // namespace harc::format
