#include "core/delta/parts_builder.h"

#include <algorithm>

namespace harc::delta {
namespace {

using format::Part;
using format::PartBlock;
using format::Parts;

// A shifted piece lies across two old ones, so about this much is decoded as a matter of course.
// Past it, a block must give a share of what it costs to decode.
constexpr size_t kUsualBlockBytes = size_t{3} << 20;
constexpr size_t kMaxDecodedPerGiven = 32;
// A delta makes the piece depend on more archives, which a small saving is not worth.
constexpr size_t kMinSavedBytes = 1024;
constexpr size_t kMinSavedShare = 32;
// Each may need a part of own bytes before it, and one more may end the piece.
constexpr size_t kMaxStretches = (format::kMaxPieceParts - 1) / 2;

struct Stretch {
  uint32_t offset = 0;  // In the new piece.
  uint32_t length = 0;
  const PartBlock* block = nullptr;
  uint32_t offset_in_block = 0;
};

void add_stretch(std::vector<Stretch>& stretches, const Stretch& next) {
  if (!stretches.empty()) {
    Stretch& last = stretches.back();
    if (last.block->address == next.block->address && last.offset + last.length == next.offset &&
        last.offset_in_block + last.length == next.offset_in_block) {
      last.length += next.length;
      return;
    }
  }
  stretches.push_back(next);
}

std::vector<Stretch> stretches_of(const std::vector<Match>& matches, const OldLayouts& layouts) {
  std::vector<Stretch> stretches;
  for (const Match& match : matches) {
    const Parts& layout = layouts.at(match.old_piece);
    const uint32_t old_end = match.old_offset + match.length;
    uint32_t at = 0;
    for (auto part = layout.list.begin(); at < old_end; at += part++->length) {
      const uint32_t from = std::max(at, match.old_offset);
      const uint32_t to = std::min(at + part->length, old_end);
      if (from >= to) continue;
      add_stretch(stretches, {match.offset + (from - match.old_offset), to - from,
                              &layout.blocks[part->block - 1], part->offset + (from - at)});
    }
  }
  return stretches;
}

void drop_short_stretches(std::vector<Stretch>& stretches) {
  size_t too_short = kMinMatchBytes - 1;
  if (stretches.size() > kMaxStretches) {
    std::vector<uint32_t> lengths(stretches.size());
    std::ranges::transform(stretches, lengths.begin(), &Stretch::length);
    std::ranges::nth_element(lengths, lengths.begin() + kMaxStretches, std::greater());
    too_short = std::max<size_t>(too_short, lengths[kMaxStretches] - 1);
  }
  std::erase_if(stretches, [&](const Stretch& stretch) { return stretch.length <= too_short; });
  if (stretches.size() > kMaxStretches) stretches.resize(kMaxStretches);
}

void drop_poor_blocks(std::vector<Stretch>& stretches) {
  struct Use {
    size_t given = 0;
    size_t cost = 0;
    bool stays = false;
  };
  std::map<format::BlockRef, Use> uses;
  std::vector<Use*> best_first;
  for (const Stretch& stretch : stretches) {
    Use& use = uses[stretch.block->address];
    if (use.given == 0) best_first.push_back(&use);
    use.given += stretch.length;
    use.cost = std::max(stretch.block->original_bytes, stretch.block->address.stored_bytes);
  }
  std::ranges::stable_sort(best_first, std::greater(), &Use::given);
  size_t blocks = 0;
  size_t cost = 0;
  for (Use* use : best_first) {
    const size_t limit = use->cost <= use->given * kMaxDecodedPerGiven ? format::kMaxPieceBlockBytes
                                                                       : kUsualBlockBytes;
    use->stays = blocks < format::kMaxPieceBlocks && cost + use->cost <= limit;
    if (!use->stays) continue;
    ++blocks;
    cost += use->cost;
  }
  std::erase_if(stretches,
                [&](const Stretch& stretch) { return !uses[stretch.block->address].stays; });
}

// About what the list adds to an archive, where it stands twice.
size_t cost_of(const Parts& parts) {
  constexpr size_t kBlockBytes = 18;
  constexpr size_t kPartBytes = 4;
  return 2 * (kBlockBytes * parts.blocks.size() + kPartBytes * parts.list.size());
}

}  // namespace

Parts build_parts(size_t kept_bytes, const std::vector<Match>& matches, const OldLayouts& layouts) {
  std::vector<Stretch> stretches = stretches_of(matches, layouts);
  drop_short_stretches(stretches);
  drop_poor_blocks(stretches);
  size_t saved = 0;
  size_t saved_stored = 0;  // Supposing that it compresses as it did before.
  for (const Stretch& stretch : stretches) {
    saved += stretch.length;
    saved_stored += size_t{stretch.length} * stretch.block->address.stored_bytes /
                    stretch.block->original_bytes;
  }
  if (saved < std::max(kMinSavedBytes, kept_bytes / kMinSavedShare)) return {};
  // Every data extent has a block of its own, which spares all other code a special case.
  if (saved == kept_bytes) --stretches.back().length;

  Parts parts;
  std::map<format::BlockRef, uint32_t> numbers;
  uint32_t at = 0;
  uint32_t own = 0;
  const auto add_own_until = [&](uint32_t end) {
    if (end != at) parts.list.push_back({0, own, end - at});
    own += end - at;
  };
  for (const Stretch& stretch : stretches) {
    add_own_until(stretch.offset);
    const auto [number, is_new] = numbers.try_emplace(stretch.block->address, numbers.size() + 1);
    if (is_new) parts.blocks.push_back(*stretch.block);
    parts.list.push_back({number->second, stretch.offset_in_block, stretch.length});
    at = stretch.offset + stretch.length;
  }
  add_own_until(static_cast<uint32_t>(kept_bytes));
  return saved_stored > cost_of(parts) ? parts : Parts{};
}

void gather_own_bytes(ByteView kept, const Parts& parts, Buffer& own) {
  own.clear();
  for (const Part& part : parts.list) {
    if (part.block == 0) own.append(kept.first(part.length));
    kept = kept.subspan(part.length);
  }
}

}  // namespace harc::delta
