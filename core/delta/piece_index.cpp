#include "core/delta/piece_index.h"

#include <algorithm>
#include <map>

#include "core/delta/chunker.h"

namespace harc::delta {
namespace {

constexpr size_t kSlotBits = 22;
constexpr uint64_t kMaxKeptFingerprints = uint64_t{1} << (kSlotBits - 1);
constexpr uint64_t kMinSpacing = 1024;
// Content with unusually many chunks loses some entries instead of filling the table.
constexpr size_t kMaxProbes = 16;
constexpr uint64_t kUsefulBytes = 16 << 10;
constexpr uint64_t kHighHalf = ~uint64_t{UINT32_MAX};

}  // namespace

PieceIndex::PieceIndex(uint64_t bytes, Proof proof) {
  const ChunkSizes sizes = proof == Proof::bytes ? kFineChunks : kCatalogChunks;
  spacing_ = (sizes.min + sizes.max) / 2;
  while (spacing_ < kMinSpacing || bytes / spacing_ >= kMaxKeptFingerprints) {
    spacing_ *= 2;
    thinning_mask_ = thinning_mask_ << 1 | 1;
  }
  slots_ = std::vector<std::atomic<uint64_t>>(std::bit_ceil(2 * (bytes / spacing_ + 1)));
}

bool PieceIndex::keeps(uint64_t fingerprint) const {
  return fingerprint != 0 && (fingerprint >> kSlotBits & thinning_mask_) == 0;
}

void PieceIndex::add(const ChunkedPiece& piece, uint32_t number) {
  for (const Chunk& chunk : piece.chunks()) {
    if (!keeps(chunk.fingerprint)) continue;
    const uint64_t entry = (chunk.fingerprint & kHighHalf) | (number + 1);
    for (size_t probe = 0; probe < kMaxProbes; ++probe) {
      std::atomic<uint64_t>& slot = slots_[(chunk.fingerprint + probe) & (slots_.size() - 1)];
      uint64_t held = 0;
      if (slot.compare_exchange_strong(held, entry, std::memory_order_relaxed) ||
          ((held ^ entry) & kHighHalf) == 0) {
        break;
      }
    }
  }
}

std::vector<uint32_t> PieceIndex::likely_pieces(std::vector<uint64_t> fingerprints) const {
  std::erase_if(fingerprints, [&](uint64_t fingerprint) { return !keeps(fingerprint); });
  std::ranges::sort(fingerprints);
  fingerprints.erase(std::unique(fingerprints.begin(), fingerprints.end()), fingerprints.end());
  std::map<uint32_t, size_t> votes;
  for (const uint64_t fingerprint : fingerprints) {
    for (size_t probe = 0; probe < kMaxProbes; ++probe) {
      const uint64_t held =
          slots_[(fingerprint + probe) & (slots_.size() - 1)].load(std::memory_order_relaxed);
      if (held == 0) break;
      if (((held ^ fingerprint) & kHighHalf) != 0) continue;
      ++votes[static_cast<uint32_t>(held) - 1];
      break;
    }
  }
  std::vector<uint32_t> pieces;
  for (const auto& [number, count] : votes) {
    if (count * spacing_ >= kUsefulBytes || 4 * count >= fingerprints.size())
      pieces.push_back(number);
  }
  std::ranges::stable_sort(pieces, [&](uint32_t a, uint32_t b) { return votes[a] > votes[b]; });
  return pieces;
}

}  // namespace harc::delta
