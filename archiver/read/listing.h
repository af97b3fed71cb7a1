// The entries of an archive, one at a time and in order, without touching any content.
#pragma once

#include <memory>

#include "archiver/archive/read_options.h"
#include "archiver/archive/segment.h"
#include "archiver/encryption/decryptor.h"
#include "archiver/run/report.h"
#include "core/format/summary.h"

namespace harc {

struct ListedEntry {
  format::Entry entry;  // All rows as one: the final size and status, and no extents.
  std::string user;     // Empty if the archive has no name for the number.
  std::string group;
  // Of a file's size and content. Later members of a hard-link group have none: see their leader.
  std::optional<format::Hash128> content_hash;
  uint64_t stored_bytes = 0;  // In this archive; a shared block is divided by original size.
};

// Makes one entry of its rows.
class RowJoiner {
 public:
  // Takes the rows in order, and gives the entry with its last.
  std::optional<ListedEntry> add(const Row& row);

 private:
  format::ContentHash hash_;
  std::vector<format::Attribute> attributes_;
  uint64_t stored_bytes_ = 0;
};

// Gives entries that are only records too (see Entry::is_present), and the top directory under the
// empty path, if it is stored. Each status other than ok also goes to the report, as do damage and
// paths that match nothing.
class Listing {
 public:
  Listing(const ReadOptions& options, const Selection& selection, Report& report);
  ~Listing();

  std::optional<ListedEntry> next();

  // From a pipe, totals and size are known only once next() has given nothing.
  const format::Summary& summary() const;
  const format::Origin& origin() const;
  uint64_t archive_bytes() const;
  // Then all else is about the archive that the catalog describes.
  bool is_catalog() const;
  // The file name that it had. Empty unless this is a catalog.
  std::string described_archive() const;
  const std::optional<EncryptionInfo>& encryption() const;
  // Where each of summary().bases lies now; empty for one that cannot be found.
  std::vector<std::string> locate_bases() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace harc
