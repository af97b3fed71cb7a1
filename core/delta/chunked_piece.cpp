#include "core/delta/chunked_piece.h"

#include "core/delta/chunker.h"
#include "core/format/wire.h"

namespace harc::delta {
namespace {

// The format's bound on all chunks but a piece's last. It leaves writers room to cut finer.
constexpr size_t kMinTableChunkBytes = 1024;
constexpr size_t kLengthBytes = sizeof(uint16_t);

static_assert(kMaxBlockBytes / kFineChunks.min < UINT16_MAX && kCatalogChunks.max <= UINT16_MAX);

uint64_t fingerprint_of(ByteView from_chunk) {
  if (from_chunk.size() < kFingerprintBytes) return 0;
  const uint8_t* at = from_chunk.data();
  if (std::memcmp(at, at + 1, kFingerprintBytes - 1) == 0) return 0;
  return format::checksum({at, kFingerprintBytes}, 0);
}

}  // namespace

void ChunkedPiece::reset(ByteView bytes, size_t size, Proof proof) {
  proof_ = proof;
  bytes_ = bytes;
  size_ = size;
  chunks_.clear();
  digests_.clear();
  slots_.clear();
}

void ChunkedPiece::add(size_t offset, size_t length, const crypto::Digest& digest) {
  digests_.push_back(digest);
  chunks_.push_back({static_cast<uint32_t>(offset), static_cast<uint32_t>(length),
                     load_le<uint64_t>(digest.data())});
}

void ChunkedPiece::cut(ByteView bytes, Proof proof) {
  reset(bytes, bytes.size(), proof);
  if (proof == Proof::bytes) {
    for (size_t at = 0; at < size_; at += chunks_.back().length) {
      const ByteView rest = bytes.subspan(at);
      chunks_.push_back({static_cast<uint32_t>(at),
                         static_cast<uint32_t>(first_chunk_length(rest, kFineChunks)),
                         fingerprint_of(rest)});
    }
    return;
  }
  crypto::Sha256 hash;
  for (size_t at = 0; at < size_; at += chunks_.back().length) {
    const ByteView chunk = bytes.subspan(at, first_chunk_length(bytes.subspan(at), kCatalogChunks));
    hash.update(chunk);
    add(at, chunk.size(), hash.finish());
    if (std::memcmp(chunk.data(), chunk.data() + 1, chunk.size() - 1) == 0)
      chunks_.back().fingerprint = 0;
  }
}

void ChunkedPiece::append_table(std::vector<uint8_t>& out) const {
  for (size_t i = 0; i < chunks_.size(); ++i) {
    out.resize(out.size() + kLengthBytes);
    store_le(&out[out.size() - kLengthBytes], static_cast<uint16_t>(chunks_[i].length));
    out.insert(out.end(), digests_[i].begin(), digests_[i].end());
  }
}

size_t ChunkedPiece::take_table(ByteView in, size_t size) {
  reset({}, size, Proof::sha256);
  format::WireReader reader(in);
  for (size_t at = 0; at < size; at += chunks_.back().length) {
    const size_t length = load_le<uint16_t>(reader.bytes(kLengthBytes).data());
    if (length > size - at || length < std::min(kMinTableChunkBytes, size - at))
      format::throw_invalid("a catalog's chunks do not fit their piece");
    crypto::Digest digest;
    std::ranges::copy(reader.bytes(digest.size()), digest.begin());
    add(at, length, digest);
  }
  return in.size() - reader.rest().size();
}

void ChunkedPiece::index() {
  slots_.assign(std::bit_ceil(4 * chunks_.size() + 1), 0);
  const size_t mask = slots_.size() - 1;
  for (size_t i = 0; i < chunks_.size(); ++i) {
    const uint64_t fingerprint = chunks_[i].fingerprint;
    size_t slot = fingerprint & mask;
    while (slots_[slot] != 0 && chunks_[slots_[slot] - 1].fingerprint != fingerprint)
      slot = (slot + 1) & mask;
    if (slots_[slot] == 0) slots_[slot] = static_cast<uint16_t>(i + 1);
  }
}

const Chunk* ChunkedPiece::find(uint64_t fingerprint) const {
  const size_t mask = slots_.size() - 1;
  for (size_t slot = fingerprint & mask; slots_[slot] != 0; slot = (slot + 1) & mask) {
    const Chunk& chunk = chunks_[slots_[slot] - 1];
    if (chunk.fingerprint == fingerprint) return &chunk;
  }
  return nullptr;
}

bool has_digests_of(ByteView bytes, const ChunkedPiece& table) {
  if (bytes.size() != table.size()) return false;
  crypto::Sha256 hash;
  for (size_t i = 0; i < table.chunks().size(); ++i) {
    hash.update(bytes.subspan(table.chunks()[i].offset, table.chunks()[i].length));
    if (hash.finish() != table.digests()[i]) return false;
  }
  return true;
}

}  // namespace harc::delta
