#include <stdexcept>

#include "core/format/page.h"
#include "core/format/page_layout.h"
#include "core/format/wire.h"

namespace harc::format {
namespace {

class PageEncoder {
 public:
  explicit PageEncoder(Buffer& out) : buffer_(out), out_(out) {}

  void put_names(const OwnerNames& names) {
    out_.number(names.size());
    for (const auto& [id, name] : names) {
      out_.number(id);
      out_.string(name);
    }
  }

  void put_row(const Entry& row, std::string_view previous_path) {
    const uint32_t flags = flags_of(row);
    out_.number(flags);
    out_.string_after(row.path, previous_path);
    if ((flags & kNewKind) != 0) out_.number(last_.kind = kind_of(row));
    if ((flags & kNewOwner) != 0) {
      out_.number(last_.uid = row.uid);
      out_.number(last_.gid = row.gid);
    }
    if ((flags & kNewMtime) != 0) put_time(row.mtime, last_.mtime);
    if (row.stamp) {
      put_time(row.stamp->ctime, last_.stamp.ctime);
      out_.step(row.stamp->inode, std::exchange(last_.stamp.inode, row.stamp->inode));
    }
    if ((flags & kHasStatus) != 0) {
      out_.number(static_cast<uint8_t>(row.status));
      out_.string(std::string_view(row.note).substr(0, kMaxNoteBytes));
    }
    if ((flags & kHasAttributes) != 0) put_attributes(row.attributes);
    if ((flags & kHasLeader) != 0) out_.string_after(row.leader, row.path);
    if (row.type == EntryType::symlink) out_.string(row.target);
    if (row.is_device()) {
      out_.number(row.device_major);
      out_.number(row.device_minor);
    }
    if (row.type == EntryType::file) {
      if ((flags & kHasStart) != 0) out_.number(row.start / kPieceBytes);
      out_.number(row.size - row.start);
      for (const Extent& extent : row.extents) put_extent(extent);
    }
  }

 private:
  static uint32_t kind_of(const Entry& row) {
    return static_cast<uint32_t>(row.type) << kModeBits | row.mode;
  }

  uint32_t flags_of(const Entry& row) const {
    uint32_t flags = 0;
    if (kind_of(row) != last_.kind) flags |= kNewKind;
    if (row.mtime != last_.mtime) flags |= kNewMtime;
    if (row.stamp) flags |= kStamped;
    if (row.uid != last_.uid || row.gid != last_.gid) flags |= kNewOwner;
    if (!row.attributes.empty()) flags |= kHasAttributes;
    if (row.leads_group) flags |= kLeadsGroup;
    if (!row.leader.empty()) flags |= kHasLeader;
    if (row.status != Status::ok) flags |= kHasStatus;
    if (row.start != 0) flags |= kHasStart;
    if (row.continues) flags |= kContinues;
    return flags;
  }

  void put_time(const Time& time, Time& last) {
    out_.step(static_cast<uint64_t>(time.seconds), static_cast<uint64_t>(last.seconds));
    out_.step(time.nanoseconds, last.nanoseconds);
    last = time;
  }

  void put_attributes(const std::vector<Attribute>& attributes) {
    out_.number(attributes.size());
    for (const Attribute& attribute : attributes) {
      out_.string(attribute.name);
      out_.string(attribute.value);
    }
  }

  void put_extent(const Extent& extent) {
    if (!extent.is_data()) {
      out_.byte(extent.kind == Extent::Kind::hole ? kHole : kLost);
      out_.number(pieces_in(extent.length));
      return;
    }
    const BlockRef& block = extent.block;
    PlaceContext& place = block.base == 0 ? last_.here : last_.in_base;
    const bool shared = block.shared_bytes != 0;
    const bool same = shared && block == place.shared;
    out_.byte((block.base == 0 ? kHere : kInBase) | (extent.gaps.any() ? kHasGaps : 0) |
              (shared ? kShared : 0) | (same ? kSameBlock : 0) |
              (extent.parts.any() ? kHasParts : 0));
    if (extent.gaps.any()) buffer_.append(extent.gaps.bits);
    if (extent.parts.any()) put_parts(extent.parts, out_);
    if (!same) put_block(block, place);
    if (shared) {
      out_.step(extent.offset_in_block, place.shared_position);
      place.shared_position = extent.offset_in_block + extent.bytes_in_block();
    }
  }

  void put_block(const BlockRef& block, PlaceContext& place) {
    if (block.base != 0) {
      out_.number(block.base);
      out_.step(block.offset, place.end);
    } else if (block.offset != place.end) {
      throw std::logic_error("blocks are out of order");
    }
    out_.number(block.stored_bytes);
    place.end = block.offset + block.stored_bytes;
    if (block.shared_bytes == 0) return;
    out_.number(block.shared_bytes);
    place.shared = block;
    place.shared_position = 0;
  }

  Buffer& buffer_;
  WireWriter out_;
  PageContext last_;
};

bool counts_fit(const Page& page) {
  size_t extents = 0;
  size_t parts = 0;
  size_t attributes = 0;
  size_t path_bytes = 0;
  for (const Entry& row : page.rows) {
    extents += row.extents.size();
    parts += row.part_count();
    attributes += row.attributes.size();
    path_bytes += row.path.size() + row.leader.size();
  }
  return page.rows.size() <= kMaxPageRows && extents <= kMaxPageExtents && parts <= kMaxPageParts &&
         attributes <= kMaxPageAttributes && path_bytes <= kMaxPagePathBytes &&
         std::max(page.users.size(), page.groups.size()) <= kMaxPageOwners;
}

}  // namespace

std::optional<size_t> encode_page(const Page& page, Buffer& out) {
  if (!counts_fit(page)) return std::nullopt;
  out.clear();
  PageEncoder encoder(out);
  encoder.put_names(page.users);
  encoder.put_names(page.groups);
  WireWriter writer(out);
  writer.number(page.rows.size());
  std::string_view previous_path;
  for (const Entry& row : page.rows) {
    encoder.put_row(row, previous_path);
    previous_path = row.path;
  }
  const size_t hashes_start = out.size();
  for (const Entry& row : page.rows) {
    for (const Extent& extent : row.extents) {
      if (extent.is_data()) writer.hash(extent.hash);
    }
  }
  if (out.size() > kMaxParcelBytes) return std::nullopt;
  return out.size() - hashes_start;
}

}  // namespace harc::format
