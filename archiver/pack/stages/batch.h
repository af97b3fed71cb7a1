// The token of the packing pipeline: small entries, or one row of a large file. It becomes one
// segment of the archive.
#pragma once

#include "archiver/catalog/new_digests.h"
#include "archiver/pack/earlier/earlier_archive.h"
#include "archiver/pack/entry_source.h"
#include "archiver/run/tool_pool.h"
#include "core/format/block.h"

namespace harc {

// What all stages of one run share.
struct PackContext {
  const PackOptions& options;
  Report& report;
  EntrySource& source;
  ToolPool<format::BlockEncoder>& encoders;
  EarlierArchive* earlier = nullptr;  // If there is an earlier archive.

  bool is_increment() const { return !options.since.empty(); }
  bool is_cataloged() const { return !options.catalog.empty(); }
  // Whether an unchanged file's extents need no work. A new catalog needs their digests, which only
  // an old one has.
  bool keeps_extents() const {
    return is_increment() && (!is_cataloged() || earlier->catalog() != nullptr);
  }
};

// More entries to a page make the metadata smaller, and finding one of them slower.
inline constexpr size_t kEntriesPerBatch = 256;
inline constexpr size_t kEntriesPerSolidBatch = 1024;

class LargeFile;

struct Batch {
  std::vector<Task> tasks;  // Empty for a large file.

  std::shared_ptr<LargeFile> file;
  bool has_piece = false;  // The row's last extent is yet to be read and stored.
  std::optional<format::Extent> previous_piece;
  Buffer streamed;  // The piece, if it came from a pipe.

  format::Page page;
  Buffer stored_page;
  Buffer data;
  NewDigests digests;
  uint64_t bytes_read = 0;
  // The entries turned out not to fit one segment, so each must be packed alone.
  bool overflowed = false;

  void reset() {
    tasks.clear();
    file.reset();
    has_piece = overflowed = false;
    previous_piece.reset();
    page.rows.clear();
    page.users.clear();
    page.groups.clear();
    data.clear();
    digests.clear();
    bytes_read = 0;
  }
};

}  // namespace harc
