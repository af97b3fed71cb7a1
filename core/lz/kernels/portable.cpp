// The kernel for any CPU. Its steps define what those of the vector kernels must give.
#include "core/lz/kernels/copy_loop.h"
#include "core/lz/kernels/match_loop.h"
#include "core/lz/kernels/split_loop.h"

namespace harc::lz {
namespace {

// One bit for each byte of `word` that is not zero.
uint64_t nonzero_bytes(uint64_t word) {
  constexpr uint64_t kLowSeven = 0x7F7F7F7F7F7F7F7F;
  const uint64_t top_bits = (((word & kLowSeven) + kLowSeven) | word) & ~kLowSeven;
  return top_bits * 0x0002040810204081 >> 56;
}

uint32_t difference_at(const MatchState& state, size_t index) {
  return state.entries[index] - state.replaced[index];
}

struct MatchSteps {
  // Fills `slots` and `entries`.
  static void hash(MatchState& state, const uint8_t* in, Range strip) {
    const HashShape shape = state.shape;
    const size_t count = (strip.size() + kCompareBytes - 1) / kCompareBytes * kCompareBytes;
    for (size_t i = 0; i < count; ++i) {
      const uint32_t hash = hash_key(in + strip.begin + i, shape);
      state.slots[i] = slot_of(hash, shape);
      state.entries[i] = entry_of(hash, strip.begin + i);
    }
  }

  // Fills `candidates` and `hits`.
  static void mark(MatchState& state, size_t count) {
    for (size_t first = 0; first < count; first += kCompareBytes) {
      std::array<uint8_t, kCompareBytes> flags;
      for (size_t i = 0; i < kCompareBytes; ++i) {
        const uint32_t difference = difference_at(state, first + i);
        state.candidates[first + i] = difference;
        flags[i] = is_hit(difference, difference_at(state, first + i + kLazyPositions)) ? 1 : 0;
      }
      for (size_t i = 0; i < kCompareBytes; i += 8) {
        state.hits[(first + i) / 8] =
            static_cast<uint8_t>(nonzero_bytes(load_le<uint64_t>(&flags[i])));
      }
    }
  }

  // One bit for each of kCompareBytes bytes, set where the two sides differ.
  static uint64_t differences(const uint8_t* left, const uint8_t* right) {
    uint64_t bits = 0;
    for (size_t i = 0; i < kCompareBytes; i += 8) {
      bits |= nonzero_bytes(load_le<uint64_t>(left + i) ^ load_le<uint64_t>(right + i)) << i;
    }
    return bits;
  }
};

// Takes each length from its token, or from its stream if it escapes.
void spread_lengths(const Streams& streams, Lengths& lengths) {
  const uint8_t* literal = streams.literal_lengths.data();
  const uint8_t* match = streams.match_lengths.data();
  for (size_t i = 0, count = streams.tokens.count; i < count; ++i) {
    const uint32_t literal_field = streams.tokens[i] >> kLiteralShift & kLiteralEscape;
    const uint32_t match_field = streams.tokens[i] & kMatchEscape;
    const uint32_t literal_escapes = (literal_field + 1) / (kLiteralEscape + 1);
    const uint32_t match_escapes = (match_field + 1) / (kMatchEscape + 1);
    const uint32_t short_match = match_field + kMinMatchBytes;
    lengths.literal[i] =
        static_cast<uint8_t>(literal_field + literal_escapes * (*literal - literal_field));
    lengths.match[i] = static_cast<uint8_t>(short_match + match_escapes * (*match - short_match));
    literal += literal_escapes;
    match += match_escapes;
  }
}

template <template <typename> class Opinion>
[[gnu::flatten]] size_t find(MatchState& state, ByteView block, Range subblock,
                             Sequences& sequences) {
  return MatchLoop<MatchSteps, Opinion>(state, block, subblock, sequences).run();
}

[[gnu::flatten]] void split(const Sequences& sequences, Streams& streams, RawFields& raw) {
  split_sequences<make_tokens, encode_distances>(sequences, streams, raw);
}

void count(Streams& streams) {
  count_escapes(streams);
}

[[gnu::flatten]] bool join(Streams& streams, ByteView literals, Lengths& lengths,
                           Progress& progress) {
  return join_streams<decode_distances, spread_lengths>(streams, literals, lengths, progress);
}

}  // namespace

Routines portable_routines() {
  return {find<FirstOpinion>, find<SecondOpinion>, split, count, join};
}

}  // namespace harc::lz
