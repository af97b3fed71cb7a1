#include "archiver/archive/records/index_cursor.h"

#include "core/format/wire.h"

namespace harc {
namespace {

// Far more than any real index needs, and a bound on what a crafted one can make us hold.
constexpr size_t kMaxHeldKeyBytes = size_t{96} << 20;

}  // namespace

size_t child_for(const std::vector<format::Child>& children, const format::Key& key) {
  const auto after = std::ranges::upper_bound(children, key, {}, &format::Child::first_key);
  return after == children.begin() ? 0 : static_cast<size_t>(after - children.begin()) - 1;
}

void IndexCursor::seek(const format::Key& key) {
  started_ = true;
  last_segment_offset_ = 0;
  if (root_offset_ == 0) return;
  // Branches that are already held are kept as far as the way down is the same.
  uint64_t offset = root_offset_;
  for (size_t depth = 0;; ++depth) {
    if (depth == levels_.size() || levels_[depth].offset != offset) {
      levels_.resize(depth);
      enter(offset);
    }
    Level& level = levels_[depth];
    level.next_child = child_for(level.branch.children, key);
    if (level.branch.level == 0) return;
    offset = level.branch.children[level.next_child++].record_offset;
  }
}

std::optional<format::Child> IndexCursor::next() {
  if (!started_) seek({});
  while (!levels_.empty()) {
    Level& level = levels_.back();
    if (level.next_child == level.branch.children.size()) {
      levels_.pop_back();
      continue;
    }
    const format::Child& child = level.branch.children[level.next_child++];
    if (level.branch.level != 0) {
      enter(child.record_offset);
      continue;
    }
    // This also ends an index that reaches one branch by many ways.
    if (child.segment_offset <= last_segment_offset_)
      format::throw_invalid("its index is out of order");
    last_segment_offset_ = child.segment_offset;
    return child;
  }
  return std::nullopt;
}

void IndexCursor::enter(uint64_t offset) {
  format::Branch branch = file_.load(offset, format::RecordType::branch, decoder_).branch();
  if (!levels_.empty()) {
    const Level& parent = levels_.back();
    const format::Child& named = parent.branch.children[parent.next_child - 1];
    if (branch.level + 1 != parent.branch.level ||
        branch.children[0].first_key != named.first_key ||
        branch.children[0].segment_offset != named.segment_offset) {
      format::throw_invalid("a branch of its index does not match its parent");
    }
  }
  levels_.push_back({offset, std::move(branch)});
  size_t key_bytes = 0;
  for (const Level& level : levels_) {
    for (const format::Child& child : level.branch.children)
      key_bytes += child.first_key.path.size();
  }
  if (key_bytes > kMaxHeldKeyBytes)
    format::throw_invalid("its index is past the limit of path bytes");
}

}  // namespace harc
