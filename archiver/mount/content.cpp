#include "archiver/mount/content.h"

#include "core/format/wire.h"

namespace harc::mount {
namespace {

using format::Extent;

FileRange range_of(const Node& file, uint64_t offset, uint64_t length) {
  auto rows = [&file, next = offset]() mutable {
    const bool in_first = next < file.entry().size || !file.entry().continues;
    Row row = in_first ? file.row : file.index->row_at(file.entry().path, next);
    next = row.entry->size;
    return std::optional(std::move(row));
  };
  return {rows, offset, length};
}

// Calls visit(offset, bytes) for each part of the extent that is no hole. Lost content counts as
// data, so that whoever copies the file reads it and learns of the loss.
template <typename Visit>
void for_each_data(const Extent& extent, Visit visit) {
  if (extent.kind != Extent::Kind::hole) extent.gaps.for_each_stretch(extent.length, visit);
}

}  // namespace

void ContentReader::read(const Node& file, uint64_t offset, size_t count, Buffer& into) {
  into.clear();
  FileRange range = range_of(file, offset, count);
  while (const std::optional<Stretch> stretch = range.next()) {
    if (stretch->extent->kind == Extent::Kind::lost)
      format::throw_damaged("some of its content was lost to damage");
    if (stretch->extent->is_data()) {
      append(file, *stretch, offset + into.size() - stretch->skip, into);
    } else {
      std::fill_n(into.extend(stretch->count), stretch->count, 0);
    }
  }
}

void ContentReader::append(const Node& file, const Stretch& stretch, uint64_t offset,
                           Buffer& into) {
  const uint64_t length = stretch.extent->length;
  if (stretch.count == length) return decode(file, stretch, into);
  const auto piece = pieces_.get({file.inode, offset}, length, [&](Buffer& bytes) {
    decode(file, {stretch.row, stretch.extent, 0, length}, bytes);
  });
  into.append(piece->view().subspan(stretch.skip, stretch.count));
}

void ContentReader::decode(const Node& file, const Stretch& stretch, Buffer& into) {
  const std::shared_ptr<const Archive> archive = file.index->archive();
  readers_.lend(
      archive, [&] { return std::make_unique<PieceReader>(*archive); },
      [&](PieceReader& reader) { into.append(stretch.read(reader)); });
}

std::optional<uint64_t> seek_in(const Node& file, uint64_t offset, bool for_data) {
  FileRange range = range_of(file, offset, UINT64_MAX);
  uint64_t position = offset;
  uint64_t data_end = offset;
  std::optional<uint64_t> found;
  while (const std::optional<Stretch> stretch = range.next()) {
    const uint64_t start = position - stretch->skip;
    for_each_data(*stretch->extent, [&](size_t from, size_t bytes) {
      if (start + from + bytes <= offset) return;
      if (for_data && !found) found = std::max(offset, start + from);
      if (start + from <= data_end) data_end = start + from + bytes;
    });
    position += stretch->count;
    if (found || (!for_data && data_end < position)) break;
  }
  if (for_data || position == offset) return found;
  return data_end;
}

uint64_t blocks_of(const Node& file, uint64_t size) {
  // A stat must be quick, and each MiB of a large file has a page of its own.
  constexpr size_t kMaxRows = 256;
  uint64_t bytes = 0;
  Row row = file.row;
  for (size_t rows = 1;; ++rows) {
    for (const Extent& extent : row.entry->extents)
      for_each_data(extent, [&](size_t, size_t length) { bytes += length; });
    if (!row.entry->continues) return (bytes + 511) / 512;
    // A lost row should fail only the reads that need it.
    if (rows == kMaxRows ||
        damage_in([&] { row = file.index->row_at(file.entry().path, row.entry->size); })) {
      // The rest may have holes. Programs look for them in a file that is smaller than its size.
      return (bytes + size - row.entry->size - 1) / 512;
    }
  }
}

}  // namespace harc::mount
