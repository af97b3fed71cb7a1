// The loops that are compiled once for each instruction set. Most are written once, in
// match_loop.h, split_loop.h and copy_loop.h; a kernel file instantiates them and supplies the
// vector steps.
#pragma once

#include "core/base/kernel.h"
#include "core/huffman/kernels/routines.h"
#include "core/lz/scratch.h"

namespace harc::lz {

// The positions from `begin` up to, but not including, `end`.
struct Range {
  size_t begin;
  size_t end;

  size_t size() const { return end - begin; }
};

// How far the decoder has come.
struct Progress {
  ByteView in;  // what is left of it
  MutableBytes out;
  size_t written;
};

struct Routines {
  // Finds the matches from subblock.begin to about subblock.end, and returns where it really ended.
  using Find = size_t (*)(MatchState& state, ByteView block, Range subblock, Sequences& sequences);
  Find find_matches;
  Find find_better_matches;

  // Turns the sequences, of which there must be at least one, into streams.
  void (*split_sequences)(const Sequences& sequences, Streams& streams, RawFields& raw);

  // Sets the counts of the streams that the tokens draw on.
  void (*count_escapes)(Streams& streams);

  // Reads the sub-block's raw fields and writes its bytes. False if it is invalid.
  bool (*join_streams)(Streams& streams, ByteView literals, Lengths& lengths, Progress& progress);
};

Routines portable_routines();
#if defined(__x86_64__)
Routines avx2_routines();
Routines avx512_routines();
#elif defined(__aarch64__)
Routines neon_routines();
#endif

inline Routines routines_for([[maybe_unused]] Kernel kernel) {
#if defined(__x86_64__)
  if (kernel == Kernel::avx512) return avx512_routines();
  if (kernel == Kernel::avx2) return avx2_routines();
#elif defined(__aarch64__)
  if (kernel == Kernel::neon) return neon_routines();
#endif
  return portable_routines();
}

// Copies a fixed size as one load and then one store, so the two sides may overlap.
template <size_t kBytes>
HARC_INLINE void copy_fixed(uint8_t* to, const uint8_t* from) {
  typedef uint8_t Bytes __attribute__((vector_size(kBytes)));  // NOLINT(modernize-use-using)
  Bytes bytes;
  std::memcpy(&bytes, from, kBytes);
  std::memcpy(to, &bytes, kBytes);
}

inline constexpr size_t kCopyStepBytes = 32;

// Copies in whole steps, at least one, and so runs past the end of both sides.
HARC_INLINE void copy_in_steps(uint8_t* to, const uint8_t* from, size_t size) {
  size_t done = 0;
  do {
    copy_fixed<kCopyStepBytes>(to + done, from + done);
    done += kCopyStepBytes;
  } while (done < size);
}

}  // namespace harc::lz
