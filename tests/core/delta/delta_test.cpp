#include <gmock/gmock.h>

#include <random>
#include <set>

#include "core/delta/chunker.h"
#include "core/delta/parts_builder.h"
#include "core/delta/piece_index.h"
#include "core/format/wire.h"

namespace harc::delta {
namespace {

using format::Parts;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

std::string noise(size_t size, uint64_t seed) {
  std::mt19937_64 random(seed);
  std::string text(size + 8, '\0');
  for (size_t at = 0; at < size; at += 8) store_le(reinterpret_cast<uint8_t*>(&text[at]), random());
  return text.substr(0, size);
}

std::string numbered_lines(size_t size) {
  std::string text;
  for (int line = 0; text.size() < size; ++line)
    text += "GET /index.html 200 request " + std::to_string(line) + "\n";
  return text;
}

std::set<size_t> cuts_in(std::string_view text, size_t start, ChunkSizes sizes) {
  std::set<size_t> cuts;
  for (size_t at = start; at < text.size(); cuts.insert(at))
    at += first_chunk_length(as_bytes(text.substr(at)), sizes);
  return cuts;
}

ChunkedPiece chunked(std::string_view text, Proof proof) {
  ChunkedPiece piece;
  piece.cut(as_bytes(text), proof);
  piece.index();
  return piece;
}

// One block for each old piece.
OldLayouts plain_layouts(const std::vector<std::string>& olds) {
  OldLayouts layouts;
  for (uint32_t i = 0; i < olds.size(); ++i) {
    const auto size = static_cast<uint32_t>(olds[i].size());
    layouts[i] = {{{{1, i, size}, size}}, {{1, 0, size}}};
  }
  return layouts;
}

// Checks that the parts survive their encoding and give `text`. Returns what must be stored.
size_t stored_for(const std::string& text, const std::vector<std::string>& olds, Proof proof) {
  const ChunkedPiece piece = chunked(text, proof);
  Matcher matcher;
  matcher.start(piece);
  for (uint32_t i = 0; i < olds.size(); ++i) {
    ChunkedPiece old = chunked(olds[i], proof);
    if (proof == Proof::sha256) {
      std::vector<uint8_t> table;
      old.append_table(table);
      EXPECT_EQ(old.take_table(table, olds[i].size()), table.size());
      old.index();
    }
    matcher.match(old, i);
  }
  const Parts parts = build_parts(text.size(), matcher.matches(), plain_layouts(olds));
  if (!parts.any()) return text.size();
  Buffer wire;
  format::WireWriter writer(wire);
  format::put_parts(parts, writer);
  format::WireReader reader(wire.view());
  EXPECT_EQ(format::take_parts(reader, text.size()), parts);
  Buffer own;
  gather_own_bytes(as_bytes(text), parts, own);
  std::string joined;
  for (const format::Part& part : parts.list) {
    const std::string_view from =
        part.block == 0 ? as_text(own.view()) : olds[parts.blocks[part.block - 1].address.offset];
    joined += from.substr(part.offset, part.length);
  }
  EXPECT_TRUE(joined == text);
  return own.size();
}

TEST(Chunker, KeepsChunksWithinTheirSizesWhateverTheContent) {
  for (const std::string& text :
       {noise(99'999, 1), numbered_lines(99'999), std::string(99'999, 0)}) {
    for (const ChunkSizes sizes : {kFineChunks, kCatalogChunks}) {
      size_t last = 0;
      for (const size_t cut : cuts_in(text, 0, sizes)) {
        EXPECT_LT(cut - last, sizes.max);
        EXPECT_TRUE(cut - last >= sizes.min || cut == text.size());
        last = cut;
      }
    }
  }
}

TEST(Chunker, SoonCutsTheSameContentAlikeFromAnyStart) {
  for (const std::string& text : {noise(400'000, 2), numbered_lines(400'000)}) {
    const std::set<size_t> cuts = cuts_in(text, 0, kCatalogChunks);
    for (const size_t start : {1, 777, 5000, 9001}) {
      const std::set<size_t> shifted = cuts_in(text, start, kCatalogChunks);
      EXPECT_LE(std::ranges::count_if(shifted, [&](size_t cut) { return !cuts.contains(cut); }),
                10);
    }
  }
}

TEST(Matcher, StoresOnlyWhatWasInsertedWhenTheOldBytesAreAtHand) {
  const std::string old = noise(300'000, 3);
  const std::string text = old.substr(100, 50'000) + "new" + old.substr(60'000);
  EXPECT_EQ(stored_for(text, {old}, Proof::bytes), 3);
}

TEST(Matcher, LosesOnlyTheChunksThatAnEditTouchesWithDigestsAlone) {
  const std::string old = noise(300'000, 4);
  std::string text = old;
  text.insert(150'000, "new");
  EXPECT_LT(stored_for(text, {old}, Proof::sha256), kCatalogChunks.max + 3);
}

TEST(Matcher, FindsContentThatChangedPlacesAcrossOldPieces) {
  const std::vector<std::string> olds{noise(200'000, 5), noise(200'000, 6)};
  const std::string text = olds[1].substr(100'000) + olds[0] + olds[1].substr(0, 100'000);
  EXPECT_EQ(stored_for(text, olds, Proof::bytes), 1);
  EXPECT_LT(stored_for(text, olds, Proof::sha256), kCatalogChunks.max);
}

TEST(Matcher, FindsNothingInUnrelatedContent) {
  for (const Proof proof : {Proof::bytes, Proof::sha256})
    EXPECT_EQ(stored_for(noise(100'000, 7), {noise(100'000, 8)}, proof), 100'000);
}

TEST(Matcher, TakesNoEqualFingerprintForProof) {
  const std::string text = noise(2000, 9);
  std::vector<uint8_t> table;
  chunked(text, Proof::sha256).append_table(table);
  table.back() ^= 1;  // The fingerprint is the digest's start.
  ChunkedPiece old;
  old.take_table(table, text.size());
  old.index();
  const ChunkedPiece piece = chunked(text, Proof::sha256);
  ASSERT_NE(old.find(piece.chunks()[0].fingerprint), nullptr);
  Matcher matcher;
  matcher.start(piece);
  EXPECT_EQ(matcher.match(old, 0), 0);
  EXPECT_FALSE(has_digests_of(as_bytes(text), old));
}

TEST(Matcher, GivesTheExactContentAfterRandomEdits) {
  std::mt19937 random(10);
  for (int round = 0; round < 60; ++round) {
    SCOPED_TRACE(round);
    std::vector<std::string> olds{noise(1 + random() % 60'000, round), numbered_lines(40'000)};
    olds[0].insert(olds[0].size() / 2, random() % 9000, '\0');
    std::string text;
    while (text.size() < 80'000) {
      const std::string& old = olds[random() % 2];
      text += old.substr(random() % old.size(), random() % (1 << random() % 16));
      text += noise(random() % 4, random());
    }
    stored_for(text, olds, round % 2 == 0 ? Proof::bytes : Proof::sha256);
  }
}

TEST(PartsBuilder, StaysWithinTheLimitOfParts) {
  const std::string old = noise(kMaxBlockBytes, 11);
  std::string text = old;
  for (size_t at = 0; at < text.size(); at += 700) text[at] ^= 1;
  EXPECT_LT(stored_for(text, {old}, Proof::bytes), text.size() / 2);
}

TEST(PartsBuilder, KeepsTheBlocksThatGiveMostWhenTooManyWouldBeDecoded) {
  OldLayouts layouts;
  std::vector<Match> matches;
  uint32_t at = 0;
  for (uint32_t i = 0; i < 20; at += 40'000 + i++) {
    layouts[i] = {{{{1, i, 100'000}, 1 << 20}}, {{1, 0, 1 << 20}}};
    matches.push_back({at, 40'000 + i, i, 0});
  }
  const Parts parts = build_parts(at, matches, layouts);
  ASSERT_EQ(parts.blocks.size(), 8);
  EXPECT_EQ(parts.blocks[0].address.offset, 12);
}

TEST(PartsBuilder, PointsPastAnOldPiecesPartsAtTheirBlocks) {
  const format::PartBlock first{{2, 70, 4000}, 9000};
  const format::PartBlock second{{1, 80, 300}, 500};
  const OldLayouts layouts{{0, {{first, second}, {{1, 100, 3000}, {2, 0, 500}, {1, 4000, 5000}}}}};
  const Parts parts = build_parts(4010, {{10, 4000, 0, 1000}}, layouts);
  EXPECT_THAT(parts.blocks, ElementsAre(first, second));
  EXPECT_EQ(parts.list,
            (std::vector<format::Part>{{0, 0, 10}, {1, 1100, 2000}, {2, 0, 500}, {1, 4000, 1500}}));
}

TEST(PartsBuilder, LeavesWhatCompressesToLessThanItsParts) {
  const auto with_stored_size = [](uint32_t stored) {
    return build_parts(50'000, {{0, 40'000, 0, 0}},
                       {{0, {{{{1, 0, stored}, 50'000}}, {{1, 0, 50'000}}}}});
  };
  EXPECT_FALSE(with_stored_size(40).any());
  EXPECT_TRUE(with_stored_size(400).any());
}

TEST(PieceIndex, NamesThePiecesThatHoldSomeContentAndNoneForAStockPhrase) {
  for (const Proof proof : {Proof::bytes, Proof::sha256}) {
    const std::vector<std::string> olds{noise(200'000, 12), noise(200'000, 13), noise(200'000, 14)};
    PieceIndex index(600'000, proof);
    for (uint32_t i = 0; i < olds.size(); ++i) index.add(chunked(olds[i], proof), i);
    const auto likely = [&](const std::string& text) {
      const ChunkedPiece piece = chunked(text, proof);
      Matcher matcher;
      matcher.start(piece);
      return index.likely_pieces(matcher.unmatched_fingerprints());
    };
    EXPECT_THAT(likely(olds[0].substr(5, 70'000) + olds[2].substr(9)), ElementsAre(2, 0));
    EXPECT_THAT(likely(noise(200'000, 15) + olds[1].substr(0, 3000)), IsEmpty());
  }
}

TEST(Parts, RefusesEveryListThatBreaksARule) {
  const format::PartBlock block{{1, 0, 10}, 100};
  format::PartBlock large = block;
  large.original_bytes = 1 << 20;
  const auto refusal_of = [](const Parts& parts, size_t kept_bytes) {
    return [=] {
      Buffer wire;
      format::WireWriter writer(wire);
      format::put_parts(parts, writer);
      format::WireReader reader(wire.view());
      format::take_parts(reader, kept_bytes);
    };
  };
  const auto says = [](const char* text) { return ThrowsMessage<Error>(HasSubstr(text)); };
  EXPECT_NO_THROW(refusal_of({{block}, {{0, 0, 1}, {1, 0, 100}}}, 101)());
  EXPECT_THAT(refusal_of({{block}, {{0, 0, 1}, {1, 1, 100}}}, 101), says("outside its block"));
  EXPECT_THAT(refusal_of({{block}, {{0, 0, 1}, {1, 0, 100}}}, 100), says("a part's length"));
  EXPECT_THAT(refusal_of({{block}, {{0, 0, 0}, {1, 0, 100}}}, 100), says("a part is empty"));
  EXPECT_THAT(refusal_of({{block}, {{1, 0, 100}}}, 100), says("does not use"));
  EXPECT_THAT(refusal_of({{block, block}, {{0, 0, 1}, {1, 0, 9}}}, 10), says("does not use"));
  EXPECT_THAT(refusal_of({{}, {{0, 0, 1}}}, 1), says("no block in a base"));
  EXPECT_THAT(refusal_of({{{{0, 0, 10}, 1}}, {}}, 1), says("in no base"));
  EXPECT_THAT(refusal_of({std::vector(129, block), {}}, 1), says("past the limit of 128"));
  EXPECT_THAT(refusal_of({std::vector(9, large), {}}, 1), says("past the limit of 8 MiB"));
  EXPECT_THAT(refusal_of({{block}, std::vector(2049, format::Part{1, 0, 1})}, 2049),
              says("limit of parts"));
}

}  // namespace
}  // namespace harc::delta
