// Writes an archive's records in their order, from front to back, and counts what they hold.
#pragma once

#include <functional>

#include "archiver/write/held_start.h"
#include "archiver/write/index_writer.h"
#include "core/format/summary.h"

namespace harc {

class ArchiveWriter {
 public:
  // Given the final summary and the least size to which the archive can be padded, picks one.
  using SizeChooser = std::function<uint64_t(const format::Summary&, uint64_t least)>;

  // Writes the start of the archive. A large index waits in a nameless file in `scratch_folder`.
  ArchiveWriter(ByteSink& sink, std::string scratch_folder, format::Summary summary,
                const format::Origin& origin);

  // `stored_page` comes from store_page(), and `data` holds the blocks that the page names.
  // Returns the segment's offset.
  uint64_t add_segment(const format::Page& page, ByteView stored_page, ByteView data);
  void record_stops(std::vector<format::Stop> stops) { summary_.stops = std::move(stops); }
  // Writes the index and the end record.
  void finish(bool unnamed_losses = false, const SizeChooser& padded_size = {});

  const format::Summary& summary() const { return summary_; }
  const format::Totals& totals() const { return *summary_.totals; }
  uint64_t size() const { return records_.size(); }

 private:
  format::Summary summary_;
  Buffer origin_;
  HeldStart start_;
  RecordWriter records_;
  IndexWriter index_;
  uint64_t segments_ = 0;
  std::optional<format::Entry> last_row_;
};

}  // namespace harc
