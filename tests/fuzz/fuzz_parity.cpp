// A parity file that is crafted or damaged, beside the bytes that it may belong to. An input is
// those bytes, the separator, and then edits to their true parity: an offset in two bytes, and a
// value.
#include "archiver/archive/parity/ownership.h"
#include "archiver/parity/parity_sink.h"
#include "archiver/recover/scrub.h"
#include "tests/fuzz/fuzzing.h"
#include "tests/support/memory_bytes.h"

namespace harc::fuzz {
namespace {

// Returns the start of what the parity makes of the file, if it is usable.
std::optional<std::string> try_parity(const std::string& bytes, const std::string& parity_bytes) {
  const auto parity_file = std::make_shared<test::MemorySource>(parity_bytes);
  const std::optional<ParityFacts> facts = read_parity_facts(*parity_file, true);
  if (!facts) return std::nullopt;
  const MendedFile file(std::make_shared<test::MemorySource>(bytes), parity_file, *facts);
  succeeds([&] { parity_is_own(file, Scrutiny::records); });
  Report report;
  if (file.size() < uint64_t{64} << 20) scrub(file, report);
  Buffer start(4 * parity::kSectorBytes);
  start.resize(file.read_at(0, start.span()));
  return std::string(as_text(start.view()));
}

void try_input(std::string_view input) {
  const size_t split = std::min(input.size(), input.find(kSeparator));
  const std::string bytes(input.substr(0, std::min(split, 4 * parity::kSectorBytes)));
  if (bytes.empty()) return;
  test::MemorySink sink;
  ParitySink encoder(sink, parity::shape_for(5), 1, "");
  encoder.write(as_bytes(bytes));
  encoder.finish();

  std::string& edited = sink.bytes;
  for (ByteView rest = as_bytes(input.substr(split)); rest.size() >= 5; rest = rest.subspan(3))
    edited[load_le<uint16_t>(&rest[2]) % edited.size()] = static_cast<char>(rest[4]);
  std::string damaged = bytes;
  damaged[damaged.size() / 2] ^= 1;
  const std::optional<std::string> mended = try_parity(damaged, edited);
  require(!mended || mended == bytes || mended == damaged,
          "a sector is mended rightly or not at all");

  // With a checksum to match, so that the edited fields are believed.
  const MutableBytes header(reinterpret_cast<uint8_t*>(edited.data()), parity::kHeaderBytes);
  parity::Head head{};
  std::copy_n(&header[32], head.size(), head.begin());
  parity::seal(header, head, load_le<uint64_t>(&header[16]));
  try_parity(damaged, edited);
}

}  // namespace
}  // namespace harc::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  harc::fuzz::try_input(harc::as_text({data, size}));
  return 0;
}
