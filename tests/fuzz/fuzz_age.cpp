// The start of an age file, as every reader and prune meet it before any key has vouched for it.
#include "archiver/encryption/age_start.h"
#include "archiver/encryption/keyring.h"
#include "archiver/encryption/public_summary.h"
#include "tests/fuzz/fuzzing.h"
#include "tests/support/memory_bytes.h"

namespace harc::fuzz {
namespace {

void try_age_start(std::string_view input) {
  const test::MemorySource file{std::string(input)};
  succeeds([&] { read_public_summary(file); });
  succeeds([&] {
    Buffer taken;
    const std::optional<AgeStart> start = read_age_start(file, taken);
    if (!start) return;
    // The MAC is computed over this text, so it must be the very bytes that were read.
    require(input.starts_with(age::to_text(start->header)), "a header has one spelling");
    require(start->chunks_offset <= input.size(), "the chunks start within the file");
    Keyring keys;
    keys.add(age::Identity());
    keys.unlock(start->header);
  });
  require(!age::holds_secret_key(age::without_secret_keys(input)), "no secret key is shown");
  if (const std::optional<age::Recipient> key = age::parse_recipient(input))
    require(age::to_text(*key) == input, "a key has one spelling");
}

}  // namespace
}  // namespace harc::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  harc::fuzz::try_age_start(harc::as_text({data, size}));
  return 0;
}
