#include "archiver/archive/parts_reader.h"

namespace harc {

PartsReader::PartsReader(Bases& bases) : bases_(bases), blocks_(bases) {
  bases.decoded_blocks().grow(2 * kMaxBlockBytes);
}

void PartsReader::fetch(const format::Parts& parts) {
  fetched_.clear();
  fetched_.resize(parts.blocks.size());
  // Backwards, since the first block is the one that the thread before is busy with.
  for (size_t i = parts.blocks.size(); i-- != 0;) {
    format::PartBlock name = parts.blocks[i];
    if (name.address.shared_bytes != 0) name.key = 0;  // Each piece in it gives it another.
    fetched_[i] = bases_.decoded_blocks().get(
        name, name.original_bytes, [&](Buffer& original) { decode(parts.blocks[i], original); });
  }
}

void PartsReader::decode(const format::PartBlock& block, Buffer& original) {
  original.resize(block.original_bytes);
  blocks_.read(extent_for(block), nullptr, [&](const format::Extent& located, ByteView stored) {
    const ByteView bytes = decoder_.decode_block(stored, located.checksum_seed(), original.span());
    if (bytes.data() != original.data()) std::ranges::copy(bytes, original.data());
  });
}

ByteView PartsReader::join(const format::Parts& parts, ByteView own) {
  joined_.clear();
  for (const format::Part& part : parts.list) {
    const ByteView block = part.block == 0 ? own : fetched_[part.block - 1]->view();
    joined_.append(block.subspan(part.offset, part.length));
  }
  return joined_.view();
}

}  // namespace harc
