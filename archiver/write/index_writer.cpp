#include "archiver/write/index_writer.h"

#include "core/format/limits.h"

namespace harc {
namespace {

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

void IndexWriter::add(const format::Key& first_key, uint64_t segment_offset, ByteView stored_page) {
  const LeafNote note{segment_offset, first_key.offset,
                      static_cast<uint32_t>(first_key.path.size()),
                      static_cast<uint32_t>(stored_page.size())};
  leaves_.append({reinterpret_cast<const uint8_t*>(&note), sizeof note});
  leaves_.append(as_bytes(first_key.path));
  leaves_.append(stored_page);
}

uint64_t IndexWriter::finish() {
  Buffer bytes;
  for (uint64_t at = 0; at < leaves_.size(); at += sizeof(LeafNote) + bytes.size()) {
    LeafNote note{};
    leaves_.read(at, sizeof note, bytes);
    std::memcpy(&note, bytes.data(), sizeof note);
    leaves_.read(at + sizeof note, size_t{note.path_bytes} + note.page_bytes, bytes);
    const uint64_t offset = records_.put(format::RecordType::leaf, note.segment_offset,
                                         bytes.view().last(note.page_bytes));
    const std::string path(as_text(bytes.view().first(note.path_bytes)));
    add_child(0, {{path, note.key_offset}, offset, note.segment_offset});
  }
  uint64_t root_offset = 0;
  for (size_t level = 0; level < levels_.size(); ++level) {
    format::Child branch = put_branch(level);
    root_offset = branch.record_offset;
    if (level + 1 < levels_.size()) add_child(level + 1, std::move(branch));
  }
  return root_offset;
}

void IndexWriter::add_child(size_t level, format::Child child) {
  if (level == levels_.size()) levels_.push_back({{level, {}}});
  const size_t count = levels_[level].branch.children.size();
  if (count == format::kMaxBranchChildren ||
      (count >= 2 && levels_[level].key_bytes > kBranchKeyBytes)) {
    add_child(level + 1, put_branch(level));
  }
  levels_[level].key_bytes += child.first_key.path.size();
  levels_[level].branch.children.push_back(std::move(child));
}

format::Child IndexWriter::put_branch(size_t level) {
  format::Branch branch = std::exchange(levels_[level], {{level, {}}}).branch;
  Buffer original;
  format::encode_branch(branch, original);
  format::Child child = std::move(branch.children[0]);
  child.record_offset = records_.put_parcel(format::RecordType::branch, 0, original);
  return child;
}

}  // namespace harc
