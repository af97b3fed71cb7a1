// The rows of one mounted archive, by key. Nothing is read before it is asked for.
#pragma once

#include <vector>

#include "archiver/mount/cache.h"

namespace harc::mount {

class ArchiveIndex;

// Where a search ended.
struct Place {
  std::shared_ptr<const Segment> segment;  // Null past the last row.
  size_t index = 0;
  bool follows_gap = false;  // Rows may be lost between the key that was sought and here.

  explicit operator bool() const { return segment != nullptr; }
  const format::Entry& entry() const { return segment->page.rows[index]; }
  Row row() const { return {{segment, &entry()}, segment}; }
};

// What all the archives of a mount share.
struct IndexCaches {
  struct Page {
    const ArchiveIndex* owner;
    Place start;
  };
  struct LinkCounts {
    std::mutex mutex;
    // Sorted: for each later member of a group, a hash of its leader's path.
    std::optional<std::vector<uint64_t>> leaders;
  };

  // A page stands under a key from which a search would end in it.
  Cache<std::pair<const ArchiveIndex*, format::Key>, const Page> pages{size_t{40} << 20};
  Cache<const ArchiveIndex*, LinkCounts> links{size_t{32} << 20};
  Pool<SegmentCursor> cursors{16};
};

// Thread-safe. Whatever keeps a row from being read throws Error.
class ArchiveIndex {
 public:
  // The file is opened when it is needed, and must then still have this summary.
  ArchiveIndex(ReadOptions options, format::Summary summary, IndexCaches& caches, Report& report);
  // The archive stays open, even if its file is replaced or deleted.
  ArchiveIndex(std::shared_ptr<const Archive> archive, IndexCaches& caches, Report& report);

  const format::Summary& summary() const { return summary_; }
  std::shared_ptr<const Archive> archive();

  // The row that holds `key`, or the first after it.
  Place find(const format::Key& key);
  // The row of a file that holds `offset`, or else its last.
  Row row_at(const std::string& path, uint64_t offset);
  // How many names a hard-link group has. No row says so, so the first call reads them all.
  uint64_t count_links(const std::string& leader);

 private:
  Place load(const format::Key& key);
  std::vector<uint64_t> find_leaders();

  ReadOptions options_;
  format::Summary summary_;
  IndexCaches& caches_;
  Report& report_;
  std::mutex mutex_;
  std::shared_ptr<const Archive> kept_open_;
  std::weak_ptr<const Archive> open_;
};

}  // namespace harc::mount
