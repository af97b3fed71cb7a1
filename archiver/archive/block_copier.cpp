#include "archiver/archive/block_copier.h"

#include "core/format/wire.h"

namespace harc {

std::optional<format::Extent> BlockCopier::copy(const format::Extent& extent,
                                                const Segment* segment, Buffer& data) {
  std::optional<format::Extent> copied;
  if (policy_ == Policy::reuse && (extent.block.shared_bytes != 0 || extent.parts.any()))
    return copied;
  if (extent.block == last_shared_) {
    pieces_.check_own_block(extent, segment);
    copied.emplace(extent).block = its_copy_;
    return copied;
  }
  pieces_.blocks().read(extent, segment, [&](const format::Extent& located, ByteView stored) {
    const format::BlockRef& block = located.block;
    if (policy_ == Policy::salvage && !located.parts.any()) {
      pieces_.decode(located, stored);
    } else if (policy_ == Policy::reuse && block.shared_bytes != 0) {
      return;
    } else if (!format::block_is_intact(stored, located.checksum_seed())) {
      format::throw_damaged("a block fails its checksum");
    }
    copied.emplace(located).block = {0, data.size(), block.stored_bytes, block.shared_bytes};
    data.append(stored);
    if (block.shared_bytes == 0) return;
    last_shared_ = block;
    its_copy_ = copied->block;
  });
  return copied;
}

}  // namespace harc
