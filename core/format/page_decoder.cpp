#include "core/base/escape.h"
#include "core/format/block.h"
#include "core/format/page.h"
#include "core/format/page_layout.h"
#include "core/format/wire.h"

namespace harc::format {
namespace {

[[noreturn]] void throw_bad_path(std::string_view path, std::string_view fault) {
  constexpr size_t kShownBytes = 200;
  throw_invalid("the path " + quote(path.substr(0, kShownBytes)) + " " + std::string(fault));
}

bool holds_nul(std::string_view text) {
  return text.find('\0') != std::string_view::npos;
}

void check_row(const Entry& row) {
  if (const char* fault = path_fault(row.path)) throw_bad_path(row.path, fault);
  if (row.path.empty() && !row.is_directory()) throw_invalid("the top entry is no directory");
  const bool has_leader = !row.leader.empty();
  if (has_leader) {
    if (const char* fault = path_fault(row.leader)) throw_bad_path(row.leader, fault);
    if (row.leads_group || !PathOrder{}(row.leader, row.path)) {
      throw_bad_path(row.path, "is a hard link to no earlier entry");
    }
  }
  if (row.is_directory() && (has_leader || row.leads_group)) {
    throw_bad_path(row.path, "is a hard-linked directory");
  }
  if (row.type == EntryType::symlink && holds_nul(row.target)) {
    throw_bad_path(row.path, "has a NUL byte in its target");
  }
  const bool in_rows = row.continues || row.start != 0;
  if ((in_rows && !row.has_content()) || (row.start != 0 && !row.attributes.empty()) ||
      (row.continues && (row.size == row.start || row.size % kPieceBytes != 0))) {
    throw_bad_path(row.path, "is wrongly split into rows");
  }
}

class PageDecoder {
 public:
  explicit PageDecoder(ByteView bytes) : in_(bytes) {}

  Page decode() {
    Page page;
    page.users = take_names();
    page.groups = take_names();
    const size_t count = in_.number(kMaxPageRows, "the number of rows in a page");
    if (count == 0) throw_invalid("a page is empty");
    page.rows.resize(count);
    for (size_t i = 0; i < count; ++i) {
      take_row(page.rows[i], i == 0 ? std::string_view() : page.rows[i - 1].path);
      check_row(page.rows[i]);
      if (i != 0) check_order(page.rows[i - 1], page.rows[i]);
    }
    for (Entry& row : page.rows) {
      for (Extent& extent : row.extents) {
        if (extent.is_data()) extent.hash = in_.hash();
      }
    }
    if (!in_.empty()) throw_invalid("a page has bytes left over");
    return page;
  }

 private:
  static void spend(size_t& budget, size_t amount, const char* what) {
    if (amount > budget) throw_invalid(std::string("a page is past its limit of ") + what);
    budget -= amount;
  }

  OwnerNames take_names() {
    OwnerNames names;
    for (size_t left = in_.number(kMaxPageOwners, "the number of owners"); left != 0; --left) {
      const uint32_t id = in_.number32("an owner");
      const std::string_view name = in_.string(kMaxNameBytes, "the length of an owner's name");
      if (holds_nul(name) || (!names.empty() && id <= names.rbegin()->first)) {
        throw_invalid("a table of owners is out of order or holds a NUL byte");
      }
      names.emplace_hint(names.end(), id, name);
    }
    return names;
  }

  void take_row(Entry& row, std::string_view previous_path) {
    const uint64_t flags = in_.number(kAllRowFlags, "a row's flags");
    row.path = in_.string_after(previous_path, kMaxPathBytes, "the length of a path");
    take_metadata(row, flags);
    if ((flags & kHasAttributes) != 0) take_attributes(row.attributes);
    if ((flags & kHasLeader) != 0) {
      row.leader = in_.string_after(row.path, kMaxPathBytes, "the length of a path");
      if (row.leader.empty()) throw_bad_path(row.path, "is a hard link to the top directory");
    }
    spend(path_bytes_left_, row.path.size() + row.leader.size(), "path bytes");
    row.leads_group = (flags & kLeadsGroup) != 0;
    row.continues = (flags & kContinues) != 0;
    if (row.type == EntryType::symlink) {
      row.target = in_.string(kMaxTargetBytes, "the length of a link's target");
    }
    if (row.is_device()) {
      row.device_major = in_.number32("a device number");
      row.device_minor = in_.number32("a device number");
    }
    if (row.type == EntryType::file) {
      if ((flags & kHasStart) != 0) {
        row.start = in_.number(kMaxFileBytes / kPieceBytes, "a row's first piece") * kPieceBytes;
      }
      row.size = row.start + in_.number(kMaxFileBytes - row.start, "a file's size");
      if (row.has_content()) take_extents(row);
    } else if ((flags & kHasStart) != 0) {
      throw_bad_path(row.path, "is wrongly split into rows");
    }
    if ((flags & kHasExtension) != 0) in_.string(kMaxParcelBytes, "the length of an extension");
  }

  void take_metadata(Entry& row, uint64_t flags) {
    if ((flags & kNewKind) != 0) {
      constexpr uint64_t kLastKind = (kEntryTypeNames.size() << kModeBits) - 1;
      last_.kind = static_cast<uint32_t>(in_.number(kLastKind, "an entry's type and mode"));
    }
    row.type = static_cast<EntryType>(last_.kind >> kModeBits);
    row.mode = last_.kind & ((1U << kModeBits) - 1);
    if ((flags & kNewOwner) != 0) {
      last_.uid = in_.number32("an owner");
      last_.gid = in_.number32("a group");
    }
    row.uid = last_.uid;
    row.gid = last_.gid;
    if ((flags & kNewMtime) != 0) take_time(last_.mtime);
    row.mtime = last_.mtime;
    if ((flags & kStamped) != 0) {
      take_time(last_.stamp.ctime);
      last_.stamp.inode = in_.step(last_.stamp.inode);
      row.stamp = last_.stamp;
    }
    if ((flags & kHasStatus) != 0) {
      row.status = static_cast<Status>(in_.number(kStatusNames.size() - 1, "an entry's status"));
      row.note = in_.string(kMaxNoteBytes, "the length of a note");
    }
  }

  void take_time(Time& time) {
    time.seconds = static_cast<int64_t>(in_.step(static_cast<uint64_t>(time.seconds)));
    const uint64_t nanoseconds = in_.step(time.nanoseconds);
    if (nanoseconds >= kNanosecondsPerSecond) throw_invalid("a time has too many nanoseconds");
    time.nanoseconds = static_cast<uint32_t>(nanoseconds);
  }

  void take_attributes(std::vector<Attribute>& attributes) {
    const size_t count = in_.number(kMaxPageAttributes, "the number of attributes");
    spend(attributes_left_, count, "attributes");
    size_t bytes_left = kMaxEntryAttributeBytes;
    for (size_t i = 0; i < count; ++i) {
      const std::string_view name = in_.string(kMaxAttributeNameBytes, "an attribute name's size");
      const std::string_view value = in_.string(kMaxAttributeValueBytes, "an attribute's size");
      spend(bytes_left, name.size() + value.size(), "attribute bytes for one entry");
      if (name.empty() || holds_nul(name) || (i != 0 && name <= attributes.back().name)) {
        throw_invalid("an attribute's name is empty, out of order or holds a NUL byte");
      }
      attributes.push_back({std::string(name), std::string(value)});
    }
  }

  void take_extents(Entry& row) {
    for (uint64_t left = row.size - row.start; left != 0; left -= row.extents.back().length) {
      spend(extents_left_, 1, "extents");
      Extent& extent = row.extents.emplace_back();
      const uint8_t tag = in_.byte();
      if (tag == kHole || tag == kLost) {
        extent.kind = tag == kHole ? Extent::Kind::hole : Extent::Kind::lost;
        const uint64_t pieces = in_.number(pieces_in(left), "the length of a hole");
        if (pieces == 0) throw_invalid("an extent is empty");
        extent.length = std::min(pieces * kPieceBytes, left);
      } else {
        extent.kind = Extent::Kind::data;
        extent.length = std::min(kPieceBytes, left);
        take_data(extent, tag);
      }
    }
  }

  void take_data(Extent& extent, uint8_t tag) {
    const bool in_base = (tag & kPlaceMask) == kInBase;
    const bool shared = (tag & kShared) != 0;
    const bool same = (tag & kSameBlock) != 0;
    PlaceContext& place = in_base ? last_.in_base : last_.here;
    if (tag > kAllExtentBits || (tag & kPlaceMask) < kHere ||
        (same && (!shared || place.shared.shared_bytes == 0))) {
      throw_invalid("an extent has an unknown tag, or no block");
    }
    if ((tag & kHasGaps) != 0) take_gaps(extent);
    if ((tag & kHasParts) != 0) {
      extent.parts = take_parts(in_, extent.kept_bytes());
      spend(parts_left_, extent.parts.list.size(), "parts");
    }
    extent.block = same ? place.shared : take_block(place, in_base, shared);
    if (!shared) return;
    const uint64_t offset = in_.step(place.shared_position);
    place.shared_position = offset + extent.bytes_in_block();
    if (std::max(offset, place.shared_position) > extent.block.shared_bytes) {
      throw_invalid("a piece lies outside its block");
    }
    extent.offset_in_block = static_cast<uint32_t>(offset);
  }

  void take_gaps(Extent& extent) {
    std::ranges::copy(in_.bytes(extent.gaps.bits.size()), extent.gaps.bits.begin());
    for (size_t unit = (extent.length + kGapBytes - 1) / kGapBytes; unit < Gaps::kCount; ++unit) {
      if (extent.gaps.test(unit)) throw_invalid("a gap lies outside its piece");
    }
    if (extent.kept_bytes() == 0) throw_invalid("a piece has nothing but gaps");
  }

  BlockRef take_block(PlaceContext& place, bool in_base, bool shared) {
    BlockRef block{.offset = place.end};
    if (in_base) {
      block.base = static_cast<uint32_t>(in_.number(kMaxBases, "a base's number"));
      block.offset = in_.step(place.end);
      if (block.base == 0 || block.offset > kMaxFileBytes) throw_invalid("a block is out of range");
    }
    block.stored_bytes = static_cast<uint32_t>(in_.number(kMaxStoredBlockBytes, "a block's size"));
    if (shared) {
      block.shared_bytes = static_cast<uint32_t>(in_.number(kMaxBlockBytes, "a block's size"));
    }
    if (block.stored_bytes < kMinStoredBlockBytes || (shared && block.shared_bytes == 0)) {
      throw_invalid("a block is empty");
    }
    place.end = block.offset + block.stored_bytes;
    if (last_.here.end > kMaxBodyBytes) throw_invalid("a segment is past the limit of 16 MiB");
    if (shared) place = {place.end, block, 0};
    return block;
  }

  WireReader in_;
  PageContext last_;
  size_t path_bytes_left_ = kMaxPagePathBytes;
  size_t attributes_left_ = kMaxPageAttributes;
  size_t extents_left_ = kMaxPageExtents;
  size_t parts_left_ = kMaxPageParts;
};

}  // namespace

Page decode_page(ByteView bytes) {
  return PageDecoder(bytes).decode();
}

uint64_t segment_data_bytes(const Page& page) {
  uint64_t end = 0;
  for (const Entry& row : page.rows) {
    for (const Extent& extent : row.extents) {
      for (const BlockRef& block : extent.blocks()) {
        if (block.base == 0) end = std::max(end, block.offset + block.stored_bytes);
      }
    }
  }
  return end;
}

void check_order(const Entry& previous, const Entry& next) {
  const std::strong_ordering order = compare_paths(previous.path, next.path);
  if (std::is_gt(order)) throw_bad_path(next.path, "is out of order");
  if (std::is_eq(order) && (!previous.continues || next.start < previous.size)) {
    throw_bad_path(next.path, "is stored twice");
  }
  if (!previous.is_directory() && is_below(next.path, previous.path)) {
    throw_bad_path(next.path, "lies below an entry that is no directory");
  }
}

}  // namespace harc::format
