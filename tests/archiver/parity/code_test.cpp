// The parity layer by itself, on bytes that are no archive.
#include <gmock/gmock.h>

#include <random>

#include "archiver/parity/mended_file.h"
#include "archiver/parity/parity_sink.h"
#include "tests/support/memory_bytes.h"
#include "tests/support/tree.h"

namespace harc::test {
namespace {

using parity::kSectorBytes;

std::string parity_of(const std::string& bytes, const parity::Shape& shape, size_t threads = 2) {
  MemorySink file;
  ParitySink sink(file, shape, threads, "");
  for (size_t at = 0; at < bytes.size(); at += 700'001)
    sink.write(as_bytes(std::string_view(bytes).substr(at, 700'001)));
  sink.finish();
  return std::move(file.bytes);
}

std::string mended(std::string bytes, std::string parity_bytes,
                   std::optional<ParityFacts> facts = {}) {
  const auto parity_file = std::make_shared<MemorySource>(std::move(parity_bytes));
  const MendedFile file(std::make_shared<MemorySource>(std::move(bytes)), parity_file,
                        facts ? *facts : read_parity_facts(*parity_file, true).value());
  std::string result(*file.size(), '\0');
  file.read_at(0, {reinterpret_cast<uint8_t*>(result.data()), result.size()});
  return result;
}

std::string overwritten(std::string bytes, size_t at, size_t count) {
  return bytes.replace(at, count, std::min(count, bytes.size() - at), 'X');
}

TEST(ParityLayout, StaysNearItsShareAndOutlastsABurstAtEverySize) {
  const parity::Shape shape = parity::shape_for(5);
  EXPECT_LT((parity::Layout{shape, 1}.parity_bytes()), 100'000);
  for (uint64_t bytes = 1000; bytes < uint64_t{100} << 30; bytes += bytes / 301) {
    const parity::Layout layout{shape, bytes};
    EXPECT_LE(layout.parity_bytes(), bytes < 10'000'000 ? 100'000 + bytes / 15 : bytes * 55 / 1000)
        << bytes;
    const parity::Group group = layout.group(0);
    const uint64_t burst = std::min(
        layout.sectors(), parity::sectors_in(std::min<uint64_t>(bytes / 25, 40 << 20)) + 1);
    EXPECT_LE(burst, group.cards()) << bytes;
  }
}

TEST(ParityLayout, EveryPercentageHasAValidShape) {
  for (int tenths = 1; tenths <= 1000; ++tenths) {
    const parity::Shape shape = parity::shape_for(tenths / 10.0);
    ASSERT_TRUE(shape.is_valid()) << tenths;
    EXPECT_NEAR(shape.percent(), tenths / 10.0, 0.3 + tenths / 500.0);
  }
}

TEST(ParityCode, MendsABurstOfFourPercentAnywhere) {
  for (const size_t size :
       {size_t{300}, 239 * kSectorBytes, 239 * kSectorBytes + 1, size_t{10'500'000}}) {
    const std::string sound = noise(size, size);
    const std::string parity_bytes = parity_of(sound, parity::shape_for(5));
    EXPECT_EQ(parity_bytes.size(), (parity::Layout{parity::shape_for(5), size}.parity_bytes()));
    EXPECT_TRUE(parity_bytes == parity_of(sound, parity::shape_for(5), 1));
    const size_t burst = size / 25;
    for (const size_t at : {size_t{0}, size / 3, size - burst})
      EXPECT_TRUE(mended(overwritten(sound, at, burst), parity_bytes) == sound)
          << size << ' ' << at;
    EXPECT_TRUE(mended(sound.substr(0, size - burst), parity_bytes) == sound) << size;
    EXPECT_TRUE(mended(sound.substr(burst), parity_bytes) == sound) << size;
  }
}

TEST(ParityCode, MendsScatteredSectorsInBothFilesWithTheEndsOfTheParityLost) {
  std::mt19937_64 random(test_seed(15));
  const std::string sound = noise(1, 12'000'000);
  std::string bytes = sound;
  std::string parity_bytes = parity_of(sound, parity::shape_for(5));
  for (std::string* file : {&bytes, &parity_bytes}) {
    for (size_t hits = file->size() / kSectorBytes / 200 + 1; hits != 0; --hits) {
      const size_t at = random() % file->size() / kSectorBytes * kSectorBytes;
      *file = overwritten(std::move(*file), at, kSectorBytes);
    }
  }
  EXPECT_TRUE(mended(bytes, parity_bytes) == sound);
  const std::string whole = parity_of(sound, parity::shape_for(5));
  EXPECT_TRUE(mended(bytes, whole.substr(20'001, whole.size() - 40'000)) == sound);
}

TEST(ParityCode, LeavesWhatItCannotMendAsItIs) {
  const std::string sound = noise(1, 3'000'000);
  const std::string bytes = overwritten(sound, 100'000, 1'000'000);
  EXPECT_TRUE(mended(bytes, parity_of(sound, parity::shape_for(5))) == bytes);
}

// Real groups take a gigabyte. Only headers insist on that.
TEST(ParityCode, AShortLastGroupIsAsSafeAsTheOthers) {
  const parity::Shape shape{.rows = 4, .columns = 15, .words = 8};
  const size_t group = shape.group_sectors() * kSectorBytes;
  const size_t burst = 32 * kSectorBytes;
  for (const size_t size :
       {group, group + 1, 2 * group, 2 * group + burst - 9, 3 * group + group / 2}) {
    const std::string sound = noise(size, size);
    const std::string parity_bytes = parity_of(sound, shape);
    ParityFacts facts{.shape = shape, .protected_bytes = size};
    std::ranges::copy(sound.substr(0, facts.head.size()), facts.head.begin());
    for (size_t at = 0; at < size; at += 11 * kSectorBytes)
      EXPECT_TRUE(mended(overwritten(sound, at, burst), parity_bytes, facts) == sound)
          << size << ' ' << at;
    const parity::Layout layout{shape, size};
    const std::string cut = parity_bytes.substr(0, layout.group(layout.groups() - 1).offset);
    if (size > group) {
      EXPECT_TRUE(mended(overwritten(sound, (layout.groups() - 2) * group, burst), cut, facts) ==
                  sound)
          << size;
    }
    // These two share a word and a column.
    if (size > group) {
      EXPECT_TRUE(mended(overwritten(overwritten(sound, size - 1, 1), size - 1 - group, 1),
                         parity_bytes, facts) == sound)
          << size;
    }
  }
}

}  // namespace
}  // namespace harc::test
