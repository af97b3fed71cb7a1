// The bodies of a catalog's frames, as they are read once their checksums have passed.
#include "core/delta/chunked_piece.h"
#include "core/format/block.h"
#include "core/format/catalog.h"
#include "core/format/wire.h"
#include "tests/fuzz/fuzzing.h"

namespace harc::fuzz {
namespace {

// Before the separator stands a page, and after it the places of its digests.
void try_page(std::string_view input) {
  const size_t split = std::min(input.size(), input.find(kSeparator));
  if (split == 0) return;
  Buffer parcel;
  format::BlockEncoder(default_kernel())
      .append_parcel(Buffer(as_bytes(input.substr(0, split))), parcel);
  Buffer body = format::encode_catalog_page(0, parcel.view(), {});
  body.append(as_bytes(input.substr(std::min(input.size(), split + kSeparator.size()))));
  format::BlockDecoder decoder(default_kernel());
  format::decode_catalog_page(body.view(), decoder);
}

void try_table(const SizedInput& input) {
  delta::ChunkedPiece table;
  require(table.take_table(input.payload, input.original_bytes) <= input.payload.size(),
          "a table ends within its input");
  table.index();
  const delta::Chunk& last = table.chunks().back();
  require(last.offset + last.length == input.original_bytes, "the chunks cover their piece");
}

}  // namespace
}  // namespace harc::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const harc::ByteView input(data, size);
  harc::fuzz::succeeds([&] { harc::fuzz::try_page(harc::as_text(input)); });
  harc::fuzz::succeeds([&] { harc::fuzz::try_table(harc::fuzz::SizedInput(input)); });
  harc::fuzz::succeeds([&] { harc::format::decode_catalog_summary(input); });
  return 0;
}
