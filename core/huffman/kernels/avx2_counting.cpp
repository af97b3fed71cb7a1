// Counts bytes. An increment in memory is a store, and a CPU makes about one of those in a cycle.
// So the commonest values are counted in vectors instead, and only the other bytes are sifted out
// and counted one by one. "Common" is the leader among the values with the same low four bits,
// since one shuffle recognises those sixteen. They make up most of a text and half of machine code.
#if defined(__x86_64__)

#include <numeric>

#include "core/huffman/kernels/avx2_bitmaps.h"

namespace harc::huffman {
namespace {

using avx2::lanes_of, avx2::load, avx2::load_twice, avx2::repeat, avx2::splat, avx2::store;

constexpr size_t kSampleBytes = 512;              // counted one by one, to find the common values
constexpr size_t kRoundBytes = 15 * 32;           // a round adds up to 15 to a 4-bit sum
constexpr size_t kChunkBytes = 17 * kRoundBytes;  // and a chunk up to 255 to an 8-bit sum

// An increment waits for the last one of the same counter, so bytes take turns on several tables.
template <size_t Count>
class Tables {
 public:
  HARC_AVX2 Tables() {
    for (size_t symbol = 0; symbol < kSymbolCount; symbol += 8) {
      for (Counts& table : tables_) store(&table[symbol], _mm256_setzero_si256());
      asm("");  // or the loop becomes a `rep stos`, which is slow to start
    }
  }

  HARC_AVX2 void add(ByteView in) {
    const uint8_t* next = in.data();
    for (const uint8_t* end = next + in.size() / 16 * 16; next != end; next += 16) {
#pragma GCC unroll 4
      for (size_t i = 0; i < 16; i += 4) {
        auto four =
            load_le<uint32_t>(next + i);  // loads of single bytes would crowd the increments
        ++tables_[0][four & 0xff];
        ++tables_[1 % Count][four >> 8 & 0xff];
        four >>= 16;
        asm("" : "+r"(four));  // keeps the next two bytes where an instruction can name them
        ++tables_[2 % Count][four & 0xff];
        ++tables_[3 % Count][four >> 8];
      }
    }
    plain::add_to_counts(in.last(in.size() % 16), tables_[0]);
  }

  void add(uint8_t symbol, uint32_t count) {
    tables_[0][symbol] += count;
  }

  HARC_AVX2 __m256i eight_sums(size_t symbol) const {
    __m256i sums = _mm256_setzero_si256();
    for (const Counts& table : tables_) sums = _mm256_add_epi32(sums, load(&table[symbol]));
    return sums;
  }

  HARC_AVX2 Counts sums() const {
    Counts counts;
    for (size_t symbol = 0; symbol < kSymbolCount; symbol += 8) {
      store(&counts[symbol], eight_sums(symbol));
    }
    return counts;
  }

 private:
  alignas(32) std::array<Counts, Count> tables_;
};

using FourTables = Tables<4>;

struct CommonValues {
  HARC_AVX2 explicit CommonValues(const FourTables& tables) {
    for (size_t first = 0; first < values.size(); first += 8) {
      __m256i best = _mm256_setzero_si256();  // a count times 256, plus its value
      for (size_t symbol = first; symbol < kSymbolCount; symbol += 16) {
        best = _mm256_max_epu32(best, _mm256_slli_epi32(tables.eight_sums(symbol), 8) |
                                          avx2::load_widened(&kAllSymbols[symbol]));
      }
      const auto keys = lanes_of<uint32_t>(best);
      for (size_t i = 0; i < keys.size(); ++i) {
        values[first + i] = static_cast<uint8_t>(keys[i]);
        count += keys[i] >> 8;
      }
    }
  }

  std::array<uint8_t, 16> values;  // by their low four bits
  size_t count = 0;                // of them all, so far
};

// Adds the low and the high field of each pair of `Bits`-bit fields to sums twice as wide.
template <int Bits>
HARC_AVX2 void add_fields(__m256i fields, __m256i& low, __m256i& high) {
  const __m256i mask = repeat(Bits == 2 ? 0x33 : 0x0f);
  low += fields & mask;
  high += _mm256_srli_epi16(fields, Bits) & mask;
}

// How often the four indices from `first` occur. Each has a 2-bit field in a byte, and the fields
// move to wider ones just before they could overflow.
HARC_AVX2 std::array<uint32_t, 4> count_four(ByteView indices, size_t first) {
  const __m256i zero = _mm256_setzero_si256();
  const __m256i field_of_index =
      _mm256_cmpeq_epi32(_mm256_setr_epi32(0, 4, 8, 12, 0, 4, 8, 12), splat(first)) &
      splat(0x40100401);
  __m256i sums[4]{};  // std::array would drop the vector attribute
  for (size_t done = 0; done < indices.size(); done += kRoundBytes) {
    __m256i even = zero;
    __m256i odd = zero;
    for (size_t at = done; at < done + kRoundBytes; at += 96) {
      __m256i fields = zero;
      for (size_t i = 0; i < 96; i += 32) {
        fields += _mm256_shuffle_epi8(field_of_index, load(&indices[at + i]));
      }
      add_fields<2>(fields, even, odd);
    }
    add_fields<4>(even, sums[0], sums[2]);
    add_fields<4>(odd, sums[1], sums[3]);
  }
  __m256i totals = zero;  // four of 16 bits in each lane
  for (size_t i = 4; i-- > 0;)
    totals = _mm256_slli_epi64(totals, 16) + _mm256_sad_epu8(sums[i], zero);
  const auto lanes = lanes_of<uint64_t>(totals);
  const auto each = std::bit_cast<std::array<uint16_t, 4>>(std::reduce(lanes.begin(), lanes.end()));
  return {each[0], each[1], each[2], each[3]};
}

// `chunk` is whole rounds.
HARC_AVX2 void sift_and_count(ByteView chunk, const CommonValues& common, FourTables& tables) {
  alignas(32) std::array<uint8_t, kChunkBytes> indices;  // negative for the other bytes
  std::array<uint8_t, kChunkBytes> others;
  const __m256i values = load_twice(&common.values);
  uint8_t* end = others.data();
  for (size_t done = 0; done < chunk.size(); done += 32) {
    const __m256i bytes = load(&chunk[done]);
    const __m256i low = bytes & repeat(15);
    const __m256i is_common = _mm256_cmpeq_epi8(_mm256_shuffle_epi8(values, low), bytes);
    store(&indices[done], low | ~is_common);
    end = avx2::append_unmarked(end, bytes, static_cast<uint32_t>(_mm256_movemask_epi8(is_common)));
  }
  tables.add({others.data(), end});
  for (size_t first = 0; first < common.values.size(); first += 4) {
    const auto counts = count_four({indices.data(), chunk.size()}, first);
    for (size_t i = 0; i < counts.size(); ++i) tables.add(common.values[first + i], counts[i]);
  }
}

template <size_t Count>
HARC_AVX2 Counts count_one_by_one(ByteView in) {
  Tables<Count> tables;
  tables.add(in);
  return tables.sums();
}

}  // namespace

HARC_AVX2 Counts count_with_avx2(ByteView in) {
  // Short inputs would not earn back clearing and adding more tables.
  if (in.size() < 128) return count_one_by_one<1>(in);
  if (in.size() < 1024) return count_one_by_one<2>(in);
  if (in.size() < 2048) return count_one_by_one<4>(in);

  FourTables tables;
  size_t done = kSampleBytes / 2 + (in.size() - kSampleBytes / 2) % kRoundBytes;
  tables.add(in.first(done));
  while (done < in.size()) {
    const ByteView chunk = in.subspan(done, std::min(kChunkBytes, in.size() - done));
    // Sifting costs as much as counting a third of the bytes.
    if (const CommonValues common(tables); 5 * common.count > 2 * done) {
      sift_and_count(chunk, common, tables);
    } else {
      tables.add(chunk);
    }
    done += chunk.size();
  }
  return tables.sums();
}

}  // namespace harc::huffman

#endif
