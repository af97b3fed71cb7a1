// An open catalog: what an archive's index says, and the digests that stand for its content.
#pragma once

#include <mutex>

#include "archiver/archive/archive_file.h"
#include "core/format/catalog.h"

namespace harc {

// Whether either end looks like a catalog's, however damaged the rest is.
bool looks_like_catalog(const ArchiveFile& file);

// Immutable as seen from outside, and safe to share between threads. A catalog that is damaged or
// cut off throws Error::Kind::invalid, since no salvage will help.
class Catalog {
 public:
  // Checks every byte, so that nothing is built on a part of a catalog.
  explicit Catalog(ArchiveFile file);

  const format::Summary& summary() const { return summary_.summary; }
  const std::string& archive_name() const { return summary_.archive_name; }
  bool is_of_encrypted_archive() const { return summary_.is_encrypted; }
  std::unique_ptr<SegmentCursor> segments() const;

  // Bytes for DigestsReader. There may be fewer than `most`, and never fewer than `least`.
  void read(uint64_t offset, size_t least, size_t most, Buffer& into) const;

 private:
  class Cursor;

  struct PagePlace {
    uint64_t offset = 0;
    size_t bytes = 0;
  };

  void read_frames();
  format::Page page(size_t number, format::BlockDecoder& decoder) const;
  size_t page_for(const format::Key& key, format::BlockDecoder& decoder) const;
  template <typename Work>
  void naming_damage(Work work) const;

  ArchiveFile file_;
  format::Origin origin_;
  format::CatalogSummary summary_;
  std::vector<PagePlace> pages_;
  mutable std::mutex keys_mutex_;
  mutable std::map<size_t, format::Key> first_keys_;  // Of the pages that searches have met.
};

// One for each thread. Neighbouring files have neighbouring digests, which come in one call.
class DigestsReader {
 public:
  explicit DigestsReader(const Catalog& catalog) : catalog_(catalog) {}

  // Valid until the next call.
  ByteView read(const format::DigestsRef& digests);

 private:
  const Catalog& catalog_;
  uint64_t offset_ = 0;
  Buffer bytes_;
};

}  // namespace harc
