// The encrypting sink and the decrypting sources, on bytes that are no archive.
#include <gmock/gmock.h>

#include "archiver/encryption/decryptor.h"
#include "archiver/encryption/encryptor.h"
#include "archiver/fs/spool.h"
#include "tests/support/memory_bytes.h"
#include "tests/support/outcome_matchers.h"
#include "tests/support/scoped_hook.h"
#include "tests/support/temp_folder.h"
#include "tests/support/tree.h"

namespace harc::test {
namespace {

using age::kChunkBytes;
using age::kSealedChunkBytes;

class AgeLayers : public testing::Test {
 protected:
  AgeLayers() { keys.add(identity); }

  std::string sealed(const std::string& plain, size_t threads = 3) const {
    age::FileKey key;
    crypto::fill_random(key);
    const age::PayloadNonce nonce{1, 2, 3};
    MemorySink file;
    file.bytes = to_text(age::sign_header({age::wrap(key, recipient_of(identity))}, key));
    file.write(nonce);
    EncryptingSink sink(file, age::PayloadCipher(key, nonce), threads);
    for (size_t at = 0; at < plain.size(); at += 50000)
      sink.write(as_bytes(std::string_view(plain).substr(at, 50000)));
    sink.finish();
    return file.bytes;
  }

  // What is delivered, and then "!" if the reading ends in damage.
  std::string opened(const std::string& file, bool is_pipe) {
    std::string plain;
    try {
      const auto source =
          plaintext_of(std::make_shared<MemorySource>(file, is_pipe), "it", &keys, 2);
      Buffer part(kChunkBytes / 2);
      while (const size_t count = source.bytes->read_at(plain.size(), part.span()))
        plain += as_text(part.view().first(count));
    } catch (const Error& error) {
      EXPECT_THAT(error.kind(), testing::AnyOf(Error::Kind::damaged, Error::Kind::invalid));
      plain += '!';
    }
    return plain;
  }

  const age::Identity identity = age::generate_identity();
  Keyring keys;
};

TEST_F(AgeLayers, AgreeWithTheStockAgeBothWaysAroundTheEdgesOfChunksAndBatches) {
  const TempFolder folder;
  if (run({"age", "--version"}).status == 127) GTEST_SKIP() << "age is not installed";
  folder.write("key", to_text(identity));
  const std::string most = noise(1, 32 * kChunkBytes + 1);
  std::vector<size_t> sizes{0, 1};
  for (const size_t edge : {kChunkBytes, 2 * kChunkBytes, 16 * kChunkBytes, 32 * kChunkBytes})
    sizes.insert(sizes.end(), {edge - 1, edge, edge + 1});
  for (const size_t size : sizes) {
    SCOPED_TRACE(size);
    const std::string plain = most.substr(0, size);
    folder.write("plain", plain);
    folder.write("ours", sealed(plain, size % 2 == 0 ? 3 : 1));
    ASSERT_THAT(run_shell(folder, "age -d -i key ours | cmp - plain && age -r " +
                                      to_text(recipient_of(identity)) + " plain > theirs"),
                prints(""));
    EXPECT_TRUE(opened(folder.read("theirs"), false) == plain);
    EXPECT_TRUE(opened(folder.read("theirs"), true) == plain);
  }
}

TEST_F(AgeLayers, DeliverNothingOfAChunkThatWasAlteredMovedCutOrAdded) {
  const std::string plain = noise(2, 3 * kChunkBytes);
  const std::string file = sealed(plain);
  const std::string start = file.substr(0, file.size() - 3 * kSealedChunkBytes);
  const auto chunk = [&](size_t number) {
    return file.substr(start.size() + number * kSealedChunkBytes, kSealedChunkBytes);
  };
  std::string flipped = chunk(1);
  flipped[9] ^= 1;
  // With the most chunks that a reader may deliver.
  const std::vector<std::pair<std::string, size_t>> cases{
      {"", 0},
      {chunk(0) + flipped + chunk(2), 1},
      {chunk(1) + chunk(0) + chunk(2), 0},
      {chunk(0) + chunk(2), 1},
      {chunk(0) + chunk(1), 2},
      {chunk(0) + chunk(1) + chunk(2).substr(0, 16), 2},
      {chunk(0) + chunk(1) + chunk(2).substr(0, 999), 2},
      {chunk(0) + chunk(1) + chunk(2) + "x", 3},
      {chunk(0) + chunk(1) + chunk(2) + chunk(2), 3}};
  for (size_t index = 0; index < cases.size(); ++index) {
    for (const bool is_pipe : {false, true}) {
      SCOPED_TRACE(testing::Message() << "case " << index << (is_pipe ? ", pipe" : ", file"));
      const std::string got = opened(start + cases[index].first, is_pipe);
      ASSERT_TRUE(got.ends_with('!'));
      EXPECT_LE(got.size() - 1, cases[index].second * kChunkBytes);
      EXPECT_TRUE(plain.starts_with(got.substr(0, got.size() - 1)));
    }
  }
}

TEST(EncryptedSpool, GivesBackItsBytesAndPutsNoneOnTheDisk) {
  encrypt_spools();
  const TempFolder folder;
  Spool spool(folder.path());
  std::string all;
  int file = -1;
  {
    const ScopedHook hook([&](io::Call call, int descriptor, std::string_view) {
      if (call == io::Call::write) file = descriptor;
      return io::Fault();
    });
    for (int part = 0; part < 9; ++part) {
      const std::string more = noise(part, 1000003) + "telltale";
      spool.append(as_bytes(more));
      all += more;
    }
  }
  Buffer got(size_t{4} << 20);
  ASSERT_EQ(io::read_at(file, 0, got.span()), got.size());
  EXPECT_EQ(as_text(got.view()).find("telltale"), std::string::npos);
  for (size_t offset = 0; offset + 700001 <= all.size(); offset += 612345) {
    spool.read(offset, 700001, got);
    EXPECT_TRUE(as_text(got.view()) == all.substr(offset, 700001)) << offset;
  }
}

}  // namespace
}  // namespace harc::test
