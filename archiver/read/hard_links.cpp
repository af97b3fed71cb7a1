#include "archiver/read/hard_links.h"

#include "archiver/archive/block_reader.h"
#include "core/crypto/sha256.h"

namespace harc {

std::string path_key(std::string_view path) {
  // Ordinary paths need no hash, and so no libcrypto. No stored path starts with a slash.
  constexpr size_t kKeptWhole = 512;
  if (path.size() <= kKeptWhole) return std::string(path);
  return "/" + std::string(as_text(crypto::sha256(as_bytes(path))));
}

void ContentFinder::keep(const Row& row) {
  if (cursor_.is_seekable() || !row.entry->leads_group || !row.entry->has_content()) return;
  BlockReader blocks(*cursor_.archive());
  for (const format::Extent& extent : row.entry->extents) {
    // The leaders in a solid block share one copy of it.
    if (!extent.is_data() || extent.block.base != 0 || kept_offsets_.contains(extent.block.offset))
      continue;
    // A block that is cut short is not kept, and comes back as zeros, which fail their checksum.
    damage_in([&] {
      blocks.read(extent, row.segment.get(), [&](const format::Extent&, ByteView stored) {
        kept_offsets_[extent.block.offset] = kept_blocks_.size();
        kept_blocks_.append(stored);
      });
    });
  }
  kept_rows_[row.entry->path].push_back(
      {std::make_shared<format::Entry>(*row.entry), names_only(*row.segment)});
}

FileRows ContentFinder::rows_of(Row row, uint64_t offset) {
  return follows_leader(*row.entry) ? rows_of_leader(row.entry->leader, offset)
                                    : rows_from(std::move(row));
}

FileRows ContentFinder::rows_of_leader(const std::string& leader, uint64_t offset) {
  if (cursor_.is_seekable()) {
    std::optional<Row> row = cursor_.find(leader, offset);
    if (!row || !row->entry->leads_group || !row->entry->has_content()) return {};
    return rows_from(std::move(*row));
  }
  const auto kept = kept_rows_.find(leader);
  if (kept == kept_rows_.end()) return {};
  return [this, &rows = kept->second, next = size_t{0}]() mutable {
    return next < rows.size() ? std::optional(with_blocks(rows[next++])) : std::nullopt;
  };
}

FileRows ContentFinder::rows_from(Row first) {
  return [this, row = std::optional(std::move(first)), started = false]() mutable {
    if (std::exchange(started, true))
      row = row && row->entry->continues ? cursor_.next() : std::nullopt;
    return row;
  };
}

// Gives a kept row a segment again, which holds the row's blocks where they were.
Row ContentFinder::with_blocks(const Row& kept) const {
  auto segment = std::make_shared<Segment>(Segment{.page = kept.segment->page});
  std::map<uint64_t, size_t> sizes;
  for (const format::Extent& extent : kept.entry->extents) {
    for (const format::BlockRef& block : extent.blocks()) {
      if (block.base == 0) sizes[block.offset] = block.stored_bytes;
    }
  }
  HeldBytes& held = segment->held.emplace();
  if (!sizes.empty()) held.offset = sizes.begin()->first;
  Buffer stored;
  for (const auto& [offset, size] : sizes) {
    held.bytes.resize(offset - held.offset);
    uint8_t* place = held.bytes.extend(size);
    std::fill_n(place, size, 0);
    const auto found = kept_offsets_.find(offset);
    if (found == kept_offsets_.end()) continue;
    kept_blocks_.read(found->second, size, stored);
    std::ranges::copy(stored.view(), place);
  }
  return {kept.entry, std::move(segment)};
}

}  // namespace harc
