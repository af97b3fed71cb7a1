#include "archiver/pack/stages/piece_store.h"

#include "archiver/fs/holes.h"
#include "core/delta/parts_builder.h"
#include "core/format/wire.h"

namespace harc {

using format::Extent;

PieceStore::PieceStore(const PackContext& context) : context_(context) {
  if (EarlierArchive* earlier = context.earlier) {
    earlier_.emplace(earlier->chain(), earlier->catalog(), earlier->cache());
    deltas_.emplace(*earlier_);
  }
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

Extent PieceStore::store(MutableBytes piece, const Place& place) {
  Extent extent{
      .kind = Extent::Kind::data, .length = piece.size(), .hash = format::piece_hash(piece)};
  if (place.is_sparse) {
    if (format::all_zero(piece)) return {.kind = Extent::Kind::hole, .length = piece.size()};
    extent.gaps = gaps_in(piece);
  }
  ByteView kept = close_gaps(piece, extent.gaps);
  has_digests_ = false;
  std::optional<Extent> old =
      context_.is_increment() ? find_in_base(extent, kept, place) : std::nullopt;
  if (context_.is_cataloged())
    (old ? *old : extent).digests = batch_->digests.add(digests_of(kept));
  if (old) return std::move(*old);
  if (place.ancestry != nullptr) {
    const bool is_cut = has_digests_ && earlier_->proof() == delta::Proof::sha256;
    extent.parts = deltas_->find(kept, place.offset, is_cut ? &digests_ : nullptr, *place.ancestry);
  }
  if (extent.parts.any()) {
    delta::gather_own_bytes(kept, extent.parts, recoded_);
    kept = recoded_.view();
  }
  encode(extent, kept);
  return extent;
}

std::optional<Extent> PieceStore::take_encoded(SourceFile& file, uint64_t offset) {
  if (solid_ || context_.earlier != nullptr || context_.is_cataloged()) return std::nullopt;
  std::optional<Extent> extent = file.read_encoded(offset, recoded_);
  if (!extent) return std::nullopt;
  extent->block.offset = batch_->data.size();
  batch_->data.append(recoded_.view());
  return extent;
}

const delta::ChunkedPiece& PieceStore::digests_of(ByteView kept) {
  if (!std::exchange(has_digests_, true)) digests_.cut(kept, delta::Proof::sha256);
  return digests_;
}

std::optional<Extent> PieceStore::find_in_base(const Extent& extent, ByteView kept,
                                               const Place& place) {
  const Extent* previous = place.previous;
  const bool stays = previous != nullptr && previous->is_data() && previous->hash == extent.hash &&
                     previous->length == extent.length && previous->gaps == extent.gaps;
  std::optional<Extent> old = stays ? *previous : context_.earlier->find_piece(extent);
  if (!old || !base_holds(*old, kept, place.path)) return std::nullopt;
  if (stays && place.ancestry != nullptr && kept.size() == format::kPieceBytes) {
    place.ancestry->related = place.ancestry->candidate(0);
    place.ancestry->drift = 0;
    place.ancestry->misses = 0;
  }
  return old;
}

// Anyone can write two contents with one XXH3, so only the bytes prove it, or SHA-256.
bool PieceStore::base_holds(const Extent& extent, ByteView kept, std::string_view path) {
  if (earlier_->proof() == delta::Proof::sha256) {
    earlier_->load(extent, old_digests_);
    return old_digests_.chunks.digests() == digests_of(kept).digests();
  }
  ByteView old;
  const std::optional<Damage> damage = damage_in(
      [&] { old = kept_bytes_of(earlier_->reader().read(extent), extent.gaps, recoded_); });
  if (damage)
    context_.report.problem(ProblemKind::notice, path, "it is stored again: " + damage->detail);
  return !damage && old.size() == kept.size() &&
         std::memcmp(old.data(), kept.data(), kept.size()) == 0;
}

void PieceStore::add_digests(Extent& previous) {
  if (context_.is_cataloged() && previous.is_data() && earlier_->proof() == delta::Proof::bytes)
    previous.digests = batch_->digests.add(earlier_->reader().read(previous), previous.gaps);
}

std::optional<Extent> PieceStore::take_over(const Extent& previous, std::string_view path) {
  Extent extent = previous;
  const std::optional<Damage> damage = damage_in([&] {
    add_digests(extent);
    const format::DigestsRef digests = extent.digests;
    if (!context_.is_increment() && previous.is_data()) extent = copy(previous);
    extent.digests = digests;
  });
  if (!damage) return extent;
  context_.report.problem(ProblemKind::notice, path,
                          "it is read again from the source: " + damage->detail);
  return std::nullopt;
}

Extent PieceStore::copy(const Extent& previous) {
  if (!solid_) {
    BlockCopier copier(earlier_->reader(), BlockCopier::Policy::reuse);
    if (const std::optional<Extent> copied = copier.copy(previous, nullptr, batch_->data))
      return *copied;
  }
  Extent extent = previous;
  recoded_.clear();
  recoded_.append(earlier_->reader().read(previous));
  extent.parts = {};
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
