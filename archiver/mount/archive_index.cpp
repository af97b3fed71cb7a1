#include "archiver/mount/archive_index.h"

#include "archiver/read/row_cursor.h"
#include "core/base/escape.h"
#include "core/format/page.h"
#include "core/format/wire.h"

namespace harc::mount {
namespace {

using format::Entry;

size_t memory_of(const Place& place) {
  // With the cache's own bookkeeping.
  size_t bytes = 512;
  if (!place) return bytes;
  for (const Entry& row : place.segment->page.rows) {
    bytes += sizeof row + row.path.capacity() + row.leader.capacity() + row.target.capacity() +
             row.extents.capacity() * sizeof(format::Extent);
    for (const format::Attribute& attribute : row.attributes)
      bytes += sizeof attribute + attribute.name.size() + attribute.value.size();
  }
  return bytes;
}

bool ends_before(const std::shared_ptr<const Segment>& segment, const format::Key& key) {
  return segment && harc::ends_before(segment->page.rows.back(), key);
}

uint64_t leader_hash(const std::string& path) {
  return format::checksum(as_bytes(path), 0);
}

}  // namespace

ArchiveIndex::ArchiveIndex(ReadOptions options, format::Summary summary, IndexCaches& caches,
                           Report& report)
    : options_(std::move(options)),
      summary_(std::move(summary)),
      caches_(caches),
      report_(report) {}

ArchiveIndex::ArchiveIndex(std::shared_ptr<const Archive> archive, IndexCaches& caches,
                           Report& report)
    : summary_(archive->summary()),
      caches_(caches),
      report_(report),
      kept_open_(std::move(archive)) {}

std::shared_ptr<const Archive> ArchiveIndex::archive() {
  if (kept_open_) return kept_open_;
  const std::lock_guard lock(mutex_);
  if (std::shared_ptr<const Archive> archive = open_.lock()) return archive;
  std::shared_ptr<const Archive> archive = open_archive(options_, report_);
  // The kernel remembers what it was told, so another archive's rows must never be mixed in.
  const format::Summary& found = archive->summary();
  if (found.identity != summary_.identity || found.salvaged != summary_.salvaged ||
      (summary_.root_offset != 0 && found.root_offset != summary_.root_offset)) {
    refuse(quote(options_.archive) + " has been replaced since it was mounted");
  }
  open_ = archive;
  return archive;
}

Place ArchiveIndex::find(const format::Key& key) {
  const auto cached = caches_.pages.at_or_before({this, key});
  const bool is_cached =
      cached && cached->owner == this && !ends_before(cached->start.segment, key);
  Place place = is_cached ? cached->start : load(key);
  if (!place) return place;
  const std::vector<Entry>& rows = place.segment->page.rows;
  const auto found = std::ranges::partition_point(
      rows, [&](const Entry& row) { return harc::ends_before(row, key); });
  place.index = static_cast<size_t>(found - rows.begin());
  place.follows_gap = place.follows_gap && place.index == 0;
  return place;
}

Place ArchiveIndex::load(const format::Key& key) {
  const std::shared_ptr<const Archive> open = archive();
  Place place;
  const auto search = [&](SegmentCursor& cursor) {
    std::shared_ptr<const Segment> before;
    cursor.seek(key);
    while (ends_before(place.segment = cursor.next(), key)) before = place.segment;
    // Once a cursor has met a lost page it always says so, but neighbours have none between them.
    const uint64_t next_offset = place ? place.segment->offset : open->summary().index_offset;
    place.follows_gap = cursor.lost_pages() && (!before || before->end_offset != next_offset);
  };
  caches_.cursors.lend(
      open, [&] { return open->segments(CheckLevel::quick, report_); }, search);

  const auto remember = [&](const format::Key& from, const Place& start) {
    caches_.pages.add({this, from},
                      std::make_shared<IndexCaches::Page>(IndexCaches::Page{this, start}),
                      memory_of(start) + from.path.size());
  };
  if (place) {
    const format::Key first = format::key_of(place.entry());
    remember(first, {place.segment});
    if (first <= key) return {place.segment};
  }
  remember(key, place);
  return place;
}

Row ArchiveIndex::row_at(const std::string& path, uint64_t offset) {
  const Place place = find({path, offset});
  if (!place || place.entry().path != path || place.entry().start > offset)
    format::throw_damaged("a part of it is missing from the archive");
  return place.row();
}

uint64_t ArchiveIndex::count_links(const std::string& leader) {
  const auto counts = caches_.links.add(this, std::make_shared<IndexCaches::LinkCounts>(), 0);
  const std::lock_guard lock(counts->mutex);
  if (!counts->leaders) {
    counts->leaders = find_leaders();
    caches_.links.resize(this, counts->leaders->capacity() * sizeof(uint64_t));
  }
  const auto [first, end] =
      std::equal_range(counts->leaders->begin(), counts->leaders->end(), leader_hash(leader));
  return 1 + static_cast<uint64_t>(end - first);
}

std::vector<uint64_t> ArchiveIndex::find_leaders() {
  const std::shared_ptr<const Archive> open = archive();
  const std::unique_ptr<SegmentCursor> cursor = open->segments(CheckLevel::quick, report_);
  std::vector<uint64_t> leaders;
  while (const std::shared_ptr<const Segment> segment = cursor->next()) {
    for (const Entry& row : segment->page.rows) {
      if (!row.leader.empty() && row.is_present()) leaders.push_back(leader_hash(row.leader));
    }
  }
  std::sort(leaders.begin(), leaders.end());
  return leaders;
}

}  // namespace harc::mount
