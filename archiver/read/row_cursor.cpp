#include "archiver/read/row_cursor.h"

#include "core/format/page.h"
#include "core/format/wire.h"

namespace harc {
namespace {

using format::Entry;
using format::Extent;
using format::Status;

constexpr std::string_view kLostNote = "some of its content was lost to damage";

// A row with the metadata of `model` that stands in for rows that were lost.
Entry stand_in(const Entry& model, uint64_t start, uint64_t size) {
  Entry row = model;
  row.attributes.clear();
  row.extents.clear();
  row.start = start;
  row.size = size;
  row.continues = start != size;
  if (row.continues) row.extents.push_back({.kind = Extent::Kind::lost, .length = size - start});
  return row;
}

}  // namespace

bool ends_before(const Entry& row, const format::Key& key) {
  const std::strong_ordering order = format::compare_paths(row.path, key.path);
  return std::is_lt(order) || (std::is_eq(order) && row.continues && row.size <= key.offset);
}

RowCursor::RowCursor(std::shared_ptr<const Archive> archive, CheckLevel level, Report& report)
    : archive_(std::move(archive)), report_(report), segments_(archive_->segments(level, report)) {
  // A file that has lost its summary may have lost the list of its bases too.
  if (is_seekable() && !summary().totals) return;
  counted_.emplace().bases.resize(summary().bases.size());
  counted_->totals.emplace();
}

std::optional<Row> RowCursor::next() {
  const Entry* upcoming = peek();
  if (std::optional<Row> patch = patch_before(upcoming)) return hand_out(std::move(*patch));
  if (upcoming == nullptr) {
    check_totals();
    return std::nullopt;
  }
  ++next_row_;
  if (lost_pages()) counted_.reset();
  if (counted_) format::count_row(*upcoming, *counted_);
  return hand_out({{segment_, upcoming}, segment_});
}

const Entry* RowCursor::peek() {
  while (true) {
    if (!segment_ || next_row_ == segment_->page.rows.size()) {
      std::shared_ptr<const Segment> following = segments_->next();
      if (!following) return nullptr;
      if (segment_) format::check_order(segment_->page.rows.back(), following->page.rows[0]);
      segment_ = std::move(following);
      next_row_ = 0;
    }
    const Entry& row = segment_->page.rows[next_row_];
    if (!sought_ || !ends_before(row, *sought_)) return &row;
    ++next_row_;
  }
}

std::optional<Row> RowCursor::patch_before(const Entry* upcoming) {
  const Entry* open_file = last_ && last_->entry->continues ? last_->entry.get() : nullptr;
  Row patch;
  if (open_file != nullptr &&
      (upcoming == nullptr || upcoming->path != open_file->path || !upcoming->has_content())) {
    patch = {std::make_shared<Entry>(stand_in(*open_file, open_file->size, open_file->size)),
             last_->segment};
  } else {
    if (upcoming == nullptr) return std::nullopt;
    uint64_t expected = open_file != nullptr ? open_file->size : 0;
    if (sought_ && sought_->path == upcoming->path)
      expected = sought_->offset / format::kPieceBytes * format::kPieceBytes;
    if (upcoming->start <= expected) return std::nullopt;
    patch = {std::make_shared<Entry>(stand_in(*upcoming, expected, upcoming->start)), segment_};
  }
  counted_.reset();
  file_lost_content_ = true;
  report_.problem(ProblemKind::damaged, patch.entry->path,
                  "a part of it is missing from the archive");
  return patch;
}

Row RowCursor::hand_out(Row row) {
  const Entry& entry = *row.entry;
  file_lost_content_ =
      file_lost_content_ ||
      std::ranges::find(entry.extents, Extent::Kind::lost, &Extent::kind) != entry.extents.end();
  if (!entry.continues && std::exchange(file_lost_content_, false) && entry.is_present()) {
    auto marked = std::make_shared<Entry>(entry);
    marked->status = Status::lost;
    marked->note = kLostNote;
    row.entry = std::move(marked);
  }
  sought_.reset();
  last_ = row;
  return row;
}

void RowCursor::check_totals() {
  const std::optional<format::Summary> counted = std::exchange(counted_, std::nullopt);
  if (!counted || !summary().totals || lost_pages()) return;
  format::Totals totals = *counted->totals;
  totals.payload_bytes = summary().totals->payload_bytes;
  if (totals != *summary().totals ||
      !std::ranges::equal(counted->bases, summary().bases, {}, &format::Base::pieces,
                          &format::Base::pieces)) {
    format::throw_invalid("its totals do not match its entries");
  }
  if (counted->has_parts && !summary().has_parts)
    format::throw_invalid("it has pieces in parts, and does not name that feature");
}

void RowCursor::seek(const format::Key& key) {
  counted_.reset();
  last_.reset();
  file_lost_content_ = false;
  sought_ = key;
  if (!is_seekable()) return;
  if (segment_) {
    const std::vector<Entry>& rows = segment_->page.rows;
    if (format::key_of(rows[0]) <= key && !ends_before(rows.back(), key)) {
      const auto found = std::ranges::partition_point(
          rows, [&](const Entry& row) { return ends_before(row, key); });
      next_row_ = static_cast<size_t>(found - rows.begin());
      return;
    }
  }
  segment_.reset();
  segments_->seek(key);
}

std::optional<Row> RowCursor::find(const std::string& path, uint64_t offset) {
  seek({path, offset});
  const Entry* upcoming = peek();
  return upcoming != nullptr && upcoming->path == path ? next() : std::nullopt;
}

void RowCursor::drain() {
  if (is_seekable()) return;
  while (next()) {
  }
}

}  // namespace harc
