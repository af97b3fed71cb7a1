#include "archiver/pack/stages/piece_store.h"

#include "archiver/fs/holes.h"
#include "core/format/wire.h"

namespace harc {
namespace {

using format::Extent;

ByteView close_gaps(MutableBytes piece, const format::Gaps& gaps) {
  size_t size = 0;
  gaps.for_each_stretch(piece.size(), [&](size_t offset, size_t bytes) {
    if (offset != size) std::memmove(piece.data() + size, piece.data() + offset, bytes);
    size += bytes;
  });
  return piece.first(size);
}

}  // namespace

PieceStore::PieceStore(const PackContext& context) : context_(context) {
  if (context.earlier != nullptr) earlier_.emplace(context.earlier->chain());
}

void PieceStore::begin(Batch& batch, bool solid) {
  batch_ = &batch;
  solid_ = solid;
  shared_.clear();
}

void PieceStore::finish() {
  if (shared_.empty() || batch_->overflowed) return;
  const format::BlockRef block{.stored_bytes = append_block(shared_.view(), 0),
                               .shared_bytes = static_cast<uint32_t>(shared_.size())};
  for (format::Entry& row : batch_->page.rows) {
    for (Extent& extent : row.extents) {
      if (extent.is_data() && extent.block.base == 0) extent.block = block;
    }
  }
}

Extent PieceStore::store(MutableBytes piece, bool sparse, const Extent* previous,
                         std::string_view path) {
  Extent extent{
      .kind = Extent::Kind::data, .length = piece.size(), .hash = format::piece_hash(piece)};
  if (sparse) {
    if (format::all_zero(piece)) return {.kind = Extent::Kind::hole, .length = piece.size()};
    extent.gaps = gaps_in(piece);
  }
  if (context_.is_increment()) {
    const bool stays = previous != nullptr && previous->is_data() &&
                       previous->hash == extent.hash && previous->length == extent.length &&
                       previous->gaps == extent.gaps;
    const std::optional<Extent> old = stays ? *previous : context_.earlier->find_piece(extent);
    if (old && base_holds(*old, piece, path)) return *old;
  }
  encode(extent, close_gaps(piece, extent.gaps));
  return extent;
}

// Anyone can write two contents with one XXH3, so only the bytes prove it.
bool PieceStore::base_holds(const Extent& extent, ByteView piece, std::string_view path) {
  ByteView old;
  const std::optional<Damage> damage = damage_in([&] { old = earlier_->read(extent); });
  if (damage)
    context_.report.problem(ProblemKind::notice, path, "it is stored again: " + damage->detail);
  return !damage && old.size() == piece.size() &&
         std::memcmp(old.data(), piece.data(), piece.size()) == 0;
}

std::optional<Extent> PieceStore::take_over(const Extent& previous, std::string_view path) {
  if (context_.is_increment() || !previous.is_data()) return previous;
  std::optional<Extent> extent;
  if (const std::optional<Damage> damage = damage_in([&] { extent = copy(previous); })) {
    context_.report.problem(ProblemKind::notice, path,
                            "it is read again from the source: " + damage->detail);
  }
  return extent;
}

Extent PieceStore::copy(const Extent& previous) {
  if (!solid_) {
    BlockCopier copier(*earlier_, BlockCopier::Policy::reuse);
    if (const std::optional<Extent> copied = copier.copy(previous, nullptr, batch_->data))
      return *copied;
  }
  Extent extent = previous;
  recoded_.clear();
  recoded_.append(earlier_->read(previous));
  encode(extent, close_gaps(recoded_.span(), extent.gaps));
  return extent;
}

void PieceStore::encode(Extent& extent, ByteView bytes) {
  extent.block = {};
  extent.offset_in_block = static_cast<uint32_t>(shared_.size());
  if (solid_) {
    shared_.append(bytes);
  } else {
    extent.block.offset = batch_->data.size();
    extent.block.stored_bytes = append_block(bytes, extent.checksum_seed());
  }
  // Only files that have grown since the walk can fill a batch this far.
  if (shared_.size() > kMaxBlockBytes || batch_->data.size() > 2 * kMaxBlockBytes)
    batch_->overflowed = true;
}

uint32_t PieceStore::append_block(ByteView bytes, uint64_t seed) {
  return context_.encoders.use([&](format::BlockEncoder& encoder) {
    return encoder.append_block(bytes, context_.options.codec, seed, batch_->data);
  });
}

}  // namespace harc
