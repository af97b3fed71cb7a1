// An encoded buffer is the original size, then the archive format's blocks, each after its stored
// size. Each block's checksum is seeded with its position and the total, so that none can be moved
// or dropped.
#include "harc/huffman.h"

#include <algorithm>

#include "archiver/api/call.h"
#include "core/format/block.h"
#include "core/format/wire.h"

namespace harc {
inline namespace v1 {
namespace {

uint64_t block_seed(uint64_t offset, uint64_t total_bytes) {
  return std::rotl(offset, 32) ^ total_bytes;
}

std::string encode_blocks(std::string_view bytes) {
  format::BlockEncoder encoder(default_kernel());
  Buffer encoded;
  format::WireWriter out(encoded);
  out.number(bytes.size());
  Buffer original;  // A copy, because the coder needs slack behind its input.
  Buffer block;
  for (size_t offset = 0; offset < bytes.size(); offset += kMaxBlockBytes) {
    original.clear();
    original.append(as_bytes(bytes.substr(offset, kMaxBlockBytes)));
    block.clear();
    encoder.append_block(original.view(), format::Codec::huffman, block_seed(offset, bytes.size()),
                         block);
    out.string(as_text(block.view()));
  }
  return std::string(as_text(encoded.view()));
}

std::string decode_blocks(std::string_view encoded) {
  format::BlockDecoder decoder(default_kernel());
  format::WireReader in(as_bytes(encoded));
  const uint64_t total_bytes = in.number();
  std::string bytes;
  Buffer block;
  Buffer room;
  while (bytes.size() < total_bytes) {
    block.clear();
    block.append(as_bytes(in.string(format::kMaxStoredBlockBytes, "a block's size")));
    room.resize(std::min<uint64_t>(kMaxBlockBytes, total_bytes - bytes.size()));
    bytes += as_text(
        decoder.decode_block(block.view(), block_seed(bytes.size(), total_bytes), room.span()));
  }
  if (!in.empty()) format::throw_damaged("bytes follow the last block");
  return bytes;
}

std::string convert(std::string (*conversion)(std::string_view), std::string_view input) {
  std::string output;
  api::call(Role::reads,
            [&](Report& /*report*/, Result& /*result*/) { output = conversion(input); });
  return output;
}

}  // namespace

std::string huffman_encode(std::string_view bytes) {
  return convert(encode_blocks, bytes);
}

std::string huffman_decode(std::string_view encoded) {
  return convert(decode_blocks, encoded);
}

}  // namespace v1
}  // namespace harc
