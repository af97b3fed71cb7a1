// Archives as a stranger could write them: every checksum is right, and no rule is kept for us.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "core/format/block.h"
#include "core/format/branch.h"
#include "core/format/page.h"
#include "core/format/record.h"
#include "core/format/summary.h"

namespace harc::test {

// Every forged block holds the start of this.
inline ByteView forged_content() {
  static const Buffer content = [] {
    Buffer bytes;
    while (bytes.size() < kMaxBlockBytes) bytes.append(as_bytes("content\n"));
    return bytes;
  }();
  return content.view();
}

class Forgery {
 public:
  // These may change any record, before and after its parcel is sealed.
  std::function<void(format::RecordType, std::string& content)> alter_content;
  std::function<void(format::RecordHeader&)> alter_header;
  format::Summary summary{.identity = {1, 2}, .totals = format::Totals{}};
  format::Codec codec = format::Codec::store;

  // Gives each data extent a true hash, and a block of the shape that it asks for.
  void add(format::Page page) {
    Segment segment{format::key_of(page.rows.at(0))};
    std::map<uint64_t, format::BlockRef> blocks;
    for (format::Entry& row : page.rows) {
      for (format::Extent& extent : row.extents) {
        if (extent.is_data()) fill(extent, blocks, segment.data);
      }
      format::count_row(row, summary);
    }
    Buffer bytes;
    format::encode_page(page, bytes).value();
    segment.page = as_text(bytes.view());
    summary.totals->payload_bytes += segment.data.size();
    segments_.push_back(std::move(segment));
  }

  void add_raw(std::string page, format::Key key = {}) {
    segments_.push_back({std::move(key), std::move(page)});
  }

  std::string bytes() {
    using format::RecordType;
    out_.clear();
    format::Summary start = summary;
    start.totals.reset();
    for (format::Base& base : start.bases) base.pieces = 0;
    const Buffer origin = format::encode_origin({});
    put(RecordType::start, 0, format::encode_summary(start).view());
    put(RecordType::origin, 0, origin.view());
    std::vector<format::Child> children;
    for (const Segment& segment : segments_) {
      children.push_back(
          {segment.key, 0,
           put(RecordType::segment, 0, as_bytes(segment.page), segment.data.view())});
    }
    summary.index_offset = put(RecordType::index, segments_.size(), origin.view());
    for (size_t i = 0; i < segments_.size(); ++i) {
      children[i].record_offset =
          put(RecordType::leaf, children[i].segment_offset, as_bytes(segments_[i].page));
    }
    summary.root_offset = children.empty() ? 0 : put_branches(0, children);
    put(RecordType::end, put(RecordType::summary, 0, format::encode_summary(summary).view()), {});
    return std::string(as_text(out_.view()));
  }

 private:
  struct Segment {
    format::Key key;
    std::string page;
    Buffer data;
  };

  static format::BlockEncoder& encoder() {
    static format::BlockEncoder one(default_kernel());
    return one;
  }

  void fill(format::Extent& extent, std::map<uint64_t, format::BlockRef>& blocks,
            Buffer& data) const {
    std::vector<uint8_t> piece(extent.length);
    const uint8_t* from = forged_content().data() + extent.offset_in_block;
    extent.gaps.for_each_stretch(extent.length, [&](size_t offset, size_t count) {
      std::memcpy(piece.data() + offset, std::exchange(from, from + count), count);
    });
    extent.hash = format::piece_hash(piece);
    if (extent.block.base != 0) return;
    const uint32_t shared = extent.block.shared_bytes;
    format::BlockRef& block = blocks[extent.block.offset];
    if (shared == 0 || block.shared_bytes == 0) {
      block = {.offset = data.size(), .shared_bytes = shared};
      block.stored_bytes = encoder().append_block(
          forged_content().first(shared != 0 ? shared : extent.bytes_in_block()), codec,
          extent.checksum_seed(), data);
    }
    extent.block = block;
  }

  // Two children to a branch, so that a few pages make a tall index.
  uint64_t put_branches(size_t level, const std::vector<format::Child>& children) {
    std::vector<format::Child> parents;
    for (size_t i = 0; i < children.size(); i += 2) {
      format::Branch branch{level, {children[i]}};
      if (i + 1 < children.size()) branch.children.push_back(children[i + 1]);
      Buffer content;
      format::encode_branch(branch, content);
      parents.push_back(children[i]);
      parents.back().record_offset = put(format::RecordType::branch, 0, content.view());
    }
    return parents.size() == 1 ? parents[0].record_offset : put_branches(level + 1, parents);
  }

  uint64_t put(format::RecordType type, uint64_t argument, ByteView original, ByteView data = {}) {
    std::string content(as_text(original));
    if (alter_content) alter_content(type, content);
    Buffer parcel;
    encoder().append_parcel(Buffer(as_bytes(content)), parcel);
    const uint64_t offset = out_.size();
    format::RecordHeader header{
        .type = type,
        .identity = summary.identity,
        .offset = offset,
        .argument = type == format::RecordType::segment ? parcel.size() : argument,
        .body_bytes = static_cast<uint32_t>(parcel.size() + data.size())};
    if (alter_header) alter_header(header);
    format::store_header(out_.extend(format::kHeaderBytes), header);
    out_.append(parcel.view());
    out_.append(data);
    return offset;
  }

  std::vector<Segment> segments_;
  Buffer out_;
};

}  // namespace harc::test
