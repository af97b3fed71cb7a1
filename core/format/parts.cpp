#include "core/format/parts.h"

#include "core/format/block.h"
#include "core/format/limits.h"
#include "core/format/wire.h"

namespace harc::format {
namespace {

PartBlock take_part_block(WireReader& in) {
  PartBlock block;
  BlockRef& address = block.address;
  address.base = static_cast<uint32_t>(in.number(kMaxBases, "a base's number"));
  address.offset = in.number(kMaxFileBytes, "an offset");
  address.stored_bytes = static_cast<uint32_t>(in.number(kMaxStoredBlockBytes, "a block's size"));
  const uint64_t size = in.number(2 * kMaxBlockBytes + 1, "a block's doubled size");
  block.original_bytes = static_cast<uint32_t>(size / 2);
  address.shared_bytes = size % 2 != 0 ? block.original_bytes : 0;
  block.key = load_le<uint64_t>(in.bytes(sizeof block.key).data());
  if (address.base == 0 || address.stored_bytes < kMinStoredBlockBytes || block.original_bytes == 0)
    throw_invalid("a part's block is empty or in no base");
  return block;
}

}  // namespace

size_t Parts::bytes() const {
  size_t total = 0;
  for (const Part& part : list) total += part.length;
  return total;
}

size_t Parts::own_bytes() const {
  size_t total = 0;
  for (const Part& part : list) total += part.block == 0 ? part.length : 0;
  return total;
}

void put_parts(const Parts& parts, WireWriter& out) {
  out.number(parts.blocks.size());
  for (const PartBlock& block : parts.blocks) {
    out.number(block.address.base);
    out.number(block.address.offset);
    out.number(block.address.stored_bytes);
    out.number(2 * uint64_t{block.original_bytes} + (block.address.shared_bytes != 0 ? 1 : 0));
    for (size_t shift = 0; shift < 64; shift += 8)
      out.byte(static_cast<uint8_t>(block.key >> shift));
  }
  std::vector<uint64_t> ends(parts.blocks.size() + 1);
  for (const Part& part : parts.list) {
    out.number(part.block);
    out.number(part.length);
    if (part.block != 0) out.step(part.offset, ends[part.block]);
    ends[part.block] = part.offset + part.length;
  }
}

Parts take_parts(WireReader& in, size_t kept_bytes) {
  Parts parts;
  const size_t count = in.number(kMaxPieceBlocks, "the number of blocks for one piece");
  size_t stored_bytes = 0;
  size_t original_bytes = 0;
  while (parts.blocks.size() < count) {
    const PartBlock& block = parts.blocks.emplace_back(take_part_block(in));
    stored_bytes += block.address.stored_bytes;
    original_bytes += block.original_bytes;
  }
  if (std::max(stored_bytes, original_bytes) > kMaxPieceBlockBytes)
    throw_invalid("the blocks for one piece are past the limit of 8 MiB");
  std::vector<uint64_t> ends(count + 1);
  for (size_t left = kept_bytes; left != 0; left -= parts.list.back().length) {
    if (parts.list.size() == kMaxPieceParts) throw_invalid("a piece is past its limit of parts");
    const auto block = static_cast<uint32_t>(in.number(count, "a part's block"));
    const auto length = static_cast<uint32_t>(in.number(left, "a part's length"));
    const uint64_t offset = block == 0 ? ends[0] : in.step(ends[block]);
    ends[block] = offset + length;
    const size_t size = block == 0 ? kept_bytes : parts.blocks[block - 1].original_bytes;
    if (length == 0 || std::max(offset, ends[block]) > size)
      throw_invalid("a part is empty or lies outside its block");
    parts.list.push_back({block, static_cast<uint32_t>(offset), length});
  }
  if (count == 0 || std::ranges::count(ends, 0) != 0)
    throw_invalid("a piece in parts has no block in a base, or one that it does not use");
  return parts;
}

}  // namespace harc::format
