#include "archiver/write/archive_writer.h"

#include "archiver/write/output.h"
#include "core/base/escape.h"
#include "core/format/page.h"
#include "core/format/wire.h"

namespace harc {
namespace {

using format::RecordType;

constexpr size_t kGatherBytes = size_t{256} << 10;
// A branch ends early when its paths are long, so that it stays far below the limit.
constexpr size_t kBranchKeyBytes = size_t{64} << 10;

// What stands before each key and page in the spool.
struct LeafNote {
  uint64_t segment_offset;
  uint64_t key_offset;
  uint32_t path_bytes;
  uint32_t page_bytes;
};

}  // namespace

bool PageSealer::seal(const format::Page& page, format::BlockEncoder& encoder, Buffer& stored) {
  const std::optional<size_t> hash_bytes = format::encode_page(page, original_);
  stored.clear();
  if (!hash_bytes) return false;
  try {
    format::decode_page(original_.view());
  } catch (const Error& error) {
    throw Error(Error::Kind::failed, "cannot store the entries from " + quote(page.rows[0].path) +
                                         " on, as no reader would take them: " + error.what());
  }
  encoder.append_parcel(original_, stored, *hash_bytes);
  return true;
}

ArchiveWriter::ArchiveWriter(Output& output, format::Summary summary, const format::Origin& origin)
    : output_(output),
      summary_(std::move(summary)),
      origin_(format::encode_origin(origin)),
      leaves_(output.folder()) {
  summary_.totals.reset();
  for (format::Base& base : summary_.bases) base.pieces = 0;
  put_parcel(RecordType::start, 0, format::encode_summary(summary_));
  put_parcel(RecordType::origin, 0, origin_);
  flush();
  summary_.totals.emplace();
}

void ArchiveWriter::add_segment(const format::Page& page, ByteView stored_page, ByteView data) {
  // Nothing is written that a reader would refuse. The sealer has checked each page by itself.
  const format::Entry* previous = last_row_ ? &*last_row_ : nullptr;
  for (const format::Entry& row : page.rows) {
    if (previous != nullptr) format::check_order(*previous, row);
    format::count_row(row, summary_);
    previous = &row;
  }
  last_row_ = page.rows.back();

  const format::Entry& first = page.rows[0];
  const LeafNote note{offset_, first.start, static_cast<uint32_t>(first.path.size()),
                      static_cast<uint32_t>(stored_page.size())};
  leaves_.append({reinterpret_cast<const uint8_t*>(&note), sizeof note});
  leaves_.append(as_bytes(first.path));
  leaves_.append(stored_page);

  put_header(RecordType::segment, stored_page.size(), stored_page.size() + data.size());
  pending_.append(stored_page);
  flush();
  output_.write(data);
  ++segments_;
  summary_.totals->payload_bytes += data.size();
}

void ArchiveWriter::finish(bool unnamed_losses) {
  summary_.unnamed_losses = summary_.unnamed_losses || unnamed_losses;
  summary_.index_offset = put_parcel(RecordType::index, segments_, origin_);
  put_leaves();
  summary_.root_offset = 0;
  for (size_t level = 0; level < levels_.size(); ++level) {
    format::Child branch = put_branch(level);
    summary_.root_offset = branch.record_offset;
    if (level + 1 < levels_.size()) add_child(level + 1, std::move(branch));
  }
  const uint64_t summary_offset =
      put_parcel(RecordType::summary, 0, format::encode_summary(summary_));
  put_record(RecordType::end, summary_offset, {});
  flush();
}

void ArchiveWriter::put_leaves() {
  Buffer bytes;
  for (uint64_t at = 0; at < leaves_.size(); at += sizeof(LeafNote) + bytes.size()) {
    LeafNote note{};
    leaves_.read(at, sizeof note, bytes);
    std::memcpy(&note, bytes.data(), sizeof note);
    leaves_.read(at + sizeof note, size_t{note.path_bytes} + note.page_bytes, bytes);
    const uint64_t offset =
        put_record(RecordType::leaf, note.segment_offset, bytes.view().last(note.page_bytes));
    const std::string path(as_text(bytes.view().first(note.path_bytes)));
    add_child(0, {{path, note.key_offset}, offset, note.segment_offset});
  }
}

void ArchiveWriter::add_child(size_t level, format::Child child) {
  if (level == levels_.size()) levels_.push_back({{level, {}}});
  const size_t count = levels_[level].branch.children.size();
  if (count == format::kMaxBranchChildren ||
      (count >= 2 && levels_[level].key_bytes > kBranchKeyBytes)) {
    add_child(level + 1, put_branch(level));
  }
  levels_[level].key_bytes += child.first_key.path.size();
  levels_[level].branch.children.push_back(std::move(child));
}

format::Child ArchiveWriter::put_branch(size_t level) {
  format::Branch branch = std::exchange(levels_[level], {{level, {}}}).branch;
  Buffer original;
  format::encode_branch(branch, original);
  format::Child child = std::move(branch.children[0]);
  child.record_offset = put_parcel(RecordType::branch, 0, original);
  return child;
}

void ArchiveWriter::put_header(RecordType type, uint64_t argument, size_t body_bytes) {
  if (body_bytes > format::kMaxBodyBytes) throw std::logic_error("a record is too large");
  const format::RecordHeader header{type,    false,    summary_.identity,
                                    offset_, argument, static_cast<uint32_t>(body_bytes)};
  format::store_header(pending_.extend(format::kHeaderBytes), header);
  offset_ = header.end_offset();
}

uint64_t ArchiveWriter::put_record(RecordType type, uint64_t argument, ByteView body) {
  const uint64_t offset = offset_;
  put_header(type, argument, body.size());
  pending_.append(body);
  if (pending_.size() >= kGatherBytes) flush();
  return offset;
}

uint64_t ArchiveWriter::put_parcel(RecordType type, uint64_t argument, const Buffer& original) {
  Buffer stored;
  encoder_.append_parcel(original, stored);
  return put_record(type, argument, stored.view());
}

void ArchiveWriter::flush() {
  output_.write(pending_.view());
  pending_.clear();
}

}  // namespace harc
