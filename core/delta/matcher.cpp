#include "core/delta/matcher.h"

#include <algorithm>

namespace harc::delta {
namespace {

// A shorter match may be a stock phrase, and another old piece may hold all that is around it.
constexpr size_t kSettledMatchBytes = 4096;

// memcmp finds the stride with the widest vectors that the CPU has.
constexpr size_t kCompareStride = 256;

size_t equal_after(const uint8_t* a, const uint8_t* b, size_t limit) {
  size_t count = 0;
  while (count + kCompareStride <= limit && std::memcmp(a + count, b + count, kCompareStride) == 0)
    count += kCompareStride;
  while (count < limit && a[count] == b[count]) ++count;
  return count;
}

size_t equal_before(const uint8_t* a, const uint8_t* b, size_t limit) {
  size_t count = 0;
  while (count < limit && *(a - count - 1) == *(b - count - 1)) ++count;
  return count;
}

Match match_of(size_t offset, size_t length, size_t old_offset) {
  return {.offset = static_cast<uint32_t>(offset),
          .length = static_cast<uint32_t>(length),
          .old_offset = static_cast<uint32_t>(old_offset)};
}

}  // namespace

void Matcher::start(const ChunkedPiece& piece) {
  piece_ = &piece;
  matches_.clear();
  matched_bytes_ = 0;
}

size_t Matcher::match(const ChunkedPiece& old, uint32_t number) {
  found_.clear();
  auto known = matches_.begin();
  size_t floor = 0;  // No match reaches back past this, so each byte is compared about once.
  for (const Chunk& chunk : piece_->chunks()) {
    for (; known != matches_.end() && known->offset <= chunk.offset; ++known) {
      if (known->length >= kSettledMatchBytes) floor = std::max<size_t>(floor, known->end());
    }
    if (chunk.offset < floor || chunk.fingerprint == 0) continue;
    const std::optional<Match> found = piece_->proof() == Proof::bytes
                                           ? by_bytes(chunk, old, floor)
                                           : by_digests(chunk, old, floor);
    if (!found) continue;
    found_.push_back(*found);
    found_.back().old_piece = number;
    floor = found->end();
  }
  const size_t before = matched_bytes_;
  choose_cover();
  return matched_bytes_ - std::min(before, matched_bytes_);
}

std::optional<Match> Matcher::by_bytes(const Chunk& chunk, const ChunkedPiece& old,
                                       size_t floor) const {
  const uint8_t* here = piece_->bytes().data() + chunk.offset;
  const auto extend = [&](size_t old_offset) -> std::optional<Match> {
    if (old_offset >= old.size()) return std::nullopt;
    const uint8_t* there = old.bytes().data() + old_offset;
    const size_t after =
        equal_after(here, there, std::min(piece_->size() - chunk.offset, old.size() - old_offset));
    if (after < kFingerprintBytes) return std::nullopt;
    const size_t before = equal_before(here, there, std::min(chunk.offset - floor, old_offset));
    if (before + after < kMinMatchBytes) return std::nullopt;
    return match_of(chunk.offset - before, before + after, old_offset - before);
  };
  // After bytes were overwritten, the old content goes on where it was, however it is cut now.
  const Match last = found_.empty() ? Match{} : found_.back();
  if (const std::optional<Match> found = extend(last.old_offset + (chunk.offset - last.offset)))
    return found;
  const Chunk* seed = old.find(chunk.fingerprint);
  return seed != nullptr ? extend(seed->offset) : std::nullopt;
}

std::optional<Match> Matcher::by_digests(const Chunk& chunk, const ChunkedPiece& old,
                                         size_t floor) const {
  const Chunk* seed = old.find(chunk.fingerprint);
  if (seed == nullptr) return std::nullopt;
  const std::vector<Chunk>& chunks = old.chunks();
  size_t first = seed - chunks.data();
  size_t start = chunk.offset;
  size_t end = start;
  for (size_t next = first; next < chunks.size() && holds_chunk(end, old, next); ++next)
    end += chunks[next].length;
  if (end == start) return std::nullopt;
  while (first != 0 && chunks[first - 1].length <= start - floor &&
         holds_chunk(start - chunks[first - 1].length, old, first - 1)) {
    start -= chunks[--first].length;
  }
  return match_of(start, end - start, chunks[first].offset);
}

// Whether the new piece has that chunk of the old one at `offset`.
bool Matcher::holds_chunk(size_t offset, const ChunkedPiece& old, size_t number) const {
  const size_t length = old.chunks()[number].length;
  if (length > piece_->size() - offset) return false;
  const std::vector<Chunk>& own = piece_->chunks();
  const auto same = std::ranges::lower_bound(own, offset, {}, &Chunk::offset);
  if (same != own.end() && same->offset == offset && same->length == length)
    return piece_->digests()[same - own.begin()] == old.digests()[number];
  return crypto::sha256(piece_->bytes().subspan(offset, length)) == old.digests()[number];
}

// Covers the most with the fewest: from each point on, takes the match that reaches furthest.
void Matcher::choose_cover() {
  found_.insert(found_.end(), matches_.begin(), matches_.end());
  std::ranges::stable_sort(found_, {}, &Match::offset);
  matches_.clear();
  matched_bytes_ = 0;
  uint32_t covered = 0;
  for (auto next = found_.begin(); next != found_.end();) {
    const uint32_t from = std::max(covered, next->offset);
    Match best = *next;
    for (; next != found_.end() && next->offset <= from; ++next) {
      if (next->end() > best.end()) best = *next;
    }
    if (best.end() < from + kMinMatchBytes) continue;
    covered = best.end();
    matches_.push_back(
        {from, covered - from, best.old_piece, best.old_offset + (from - best.offset)});
    matched_bytes_ += covered - from;
  }
}

std::vector<uint64_t> Matcher::unmatched_fingerprints() const {
  std::vector<uint64_t> fingerprints;
  auto next = matches_.begin();
  for (const Chunk& chunk : piece_->chunks()) {
    while (next != matches_.end() && next->end() <= chunk.offset) ++next;
    if (chunk.fingerprint != 0 && (next == matches_.end() || chunk.offset < next->offset))
      fingerprints.push_back(chunk.fingerprint);
  }
  return fingerprints;
}

}  // namespace harc::delta
