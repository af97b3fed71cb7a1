// Pages, branches, summaries and origins, which must come back the same once written again, and
// blocks of every codec, which get their checksums here.
#include "core/format/block.h"
#include "core/format/branch.h"
#include "core/format/page.h"
#include "core/format/summary.h"
#include "tests/fuzz/fuzzing.h"

namespace harc::fuzz {
namespace {

void try_page(ByteView bytes) {
  format::Page page;
  if (!succeeds([&] { page = format::decode_page(bytes); })) return;
  for (format::Entry& row : page.rows) {
    require(format::path_fault(row.path) == nullptr, "a page holds only safe paths");
    if (row.status == format::Status::ok) row.note.clear();
  }
  Buffer again;
  require(format::encode_page(page, again).has_value(), "a page that was read can be written");
  require(format::decode_page(again.view()) == page, "a page comes back the same");
}

template <typename Rewrite>
void expect_stable(ByteView bytes, Rewrite rewrite) {
  Buffer once;
  if (!succeeds([&] { once = rewrite(bytes); })) return;
  require(as_text(rewrite(once.view()).view()) == as_text(once.view()), "a record is stable");
}

Buffer rewritten_branch(ByteView bytes) {
  Buffer out;
  format::encode_branch(format::decode_branch(bytes), out);
  return out;
}

void try_block(const SizedInput& input, bool as_parcel) {
  static format::BlockDecoder decoder(default_kernel());
  Buffer stored(input.payload.size() + 8);
  std::ranges::copy(input.payload, stored.data());
  store_le(stored.data() + input.payload.size(),
           format::checksum(input.payload, input.original_bytes));
  Buffer room(input.original_bytes);
  if (!as_parcel) {
    succeeds([&] {
      const ByteView original = decoder.decode_block(stored.view(), room.size(), room.span());
      require(original.size() == room.size(), "a block has its original size");
    });
    return;
  }
  // The block, and then the same bytes with no help, as what follows it in the parcel.
  Buffer parcel;
  for (const size_t size : {stored.size(), room.size()}) {
    for (const int shift : {0, 8, 16}) parcel.push_back(static_cast<uint8_t>(size >> shift));
  }
  parcel.append(stored.view());
  succeeds([&] { decoder.decode_parcel(parcel.view(), room); });
  parcel.append(input.payload);
  succeeds([&] { decoder.decode_parcel(parcel.view(), room); });
}

void try_part(Part part, ByteView bytes) {
  switch (part) {
    case Part::page:
      return try_page(bytes);
    case Part::branch:
      return expect_stable(bytes, rewritten_branch);
    case Part::summary:
      return expect_stable(bytes,
                           [](ByteView in) { return encode_summary(format::decode_summary(in)); });
    case Part::origin:
      return expect_stable(bytes,
                           [](ByteView in) { return encode_origin(format::decode_origin(in)); });
    default:
      return try_block(SizedInput(bytes), part == Part::parcel);
  }
}

}  // namespace
}  // namespace harc::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using harc::fuzz::Part;
  if (size != 0) {
    harc::fuzz::try_part(static_cast<Part>(data[0] % static_cast<int>(Part::count)),
                         {data + 1, size - 1});
  }
  return 0;
}
