#include <fmt/format.h>

#include <algorithm>
#include <list>
#include <mutex>
#include <thread>

#include "archiver/bytes/decrypting_source.h"
#include "core/base/buffer.h"
#include "core/base/error.h"

namespace harc {
namespace {

// The chunks that were last read in part. Records are much smaller than chunks and do not respect
// their edges, so without this each chunk would be decrypted many times.
class ChunkCache {
 public:
  // Empty for a chunk that is not authentic.
  using Chunk = std::shared_ptr<const Buffer>;

  Chunk find(uint64_t number) {
    const std::lock_guard lock(mutex_);
    const auto found = std::ranges::find(chunks_, number, &Numbered::first);
    if (found == chunks_.end()) return nullptr;
    chunks_.splice(chunks_.begin(), chunks_, found);
    return found->second;
  }

  Chunk add(uint64_t number, Buffer plain) {
    static const size_t capacity = std::clamp(4 * std::thread::hardware_concurrency(), 16U, 256U);
    Chunk chunk = std::make_shared<const Buffer>(std::move(plain));
    const std::lock_guard lock(mutex_);
    chunks_.emplace_front(number, chunk);
    if (chunks_.size() > capacity) chunks_.pop_back();
    return chunk;
  }

 private:
  using Numbered = std::pair<uint64_t, Chunk>;

  std::mutex mutex_;
  std::list<Numbered> chunks_;  // The most recent first.
};

class DecryptingFile final : public ByteSource {
 public:
  DecryptingFile(std::shared_ptr<const ByteSource> sealed, uint64_t start,
                 const age::PayloadCipher& cipher)
      : sealed_(std::move(sealed)),
        start_(start),
        sealed_bytes_(std::max(start, sealed_->size().value_or(0)) - start),
        size_(age::plain_size_of(sealed_bytes_)),
        cipher_(cipher) {
    // No read will come to the one chunk of an empty plaintext.
    uint8_t nothing = 0;
    Run run;
    if (size_ == 0 && !open(0, 0, run, &nothing)) throw_unauthentic(0);
  }

  std::optional<uint64_t> size() const override { return size_; }

  size_t read_at(uint64_t offset, MutableBytes into) const override {
    const uint64_t end =
        offset < size_ ? offset + std::min<uint64_t>(into.size(), size_ - offset) : offset;
    Run run;
    for (uint64_t at = offset; at < end;) {
      const uint64_t number = at / age::kChunkBytes;
      const uint64_t last = (end - 1) / age::kChunkBytes;
      const size_t skipped = at % age::kChunkBytes;
      const size_t count = std::min<uint64_t>(end - at, age::kChunkBytes - skipped);
      uint8_t* const to = into.data() + (at - offset);
      at += count;

      ChunkCache::Chunk chunk = cache_.find(number);
      if (!chunk && count == age::kChunkBytes) {
        if (open(number, last, run, to)) continue;
        chunk = cache_.add(number, {});
      } else if (!chunk) {
        Buffer plain(age::kChunkBytes);
        const bool is_authentic = open(number, last, run, plain.data());
        chunk = cache_.add(number, is_authentic ? std::move(plain) : Buffer());
      }
      if (chunk->empty()) throw_unauthentic(number);
      std::memcpy(to, chunk->data() + skipped, count);
    }
    return end - offset;
  }

 private:
  // Sealed chunks that were fetched together, since a request to a file server takes long.
  struct Run {
    uint64_t first = 0;
    uint64_t count = 0;
    Buffer bytes;
  };

  // Chunks up to `last_wanted` may be fetched with it.
  bool open(uint64_t number, uint64_t last_wanted, Run& run, uint8_t* plain) const {
    constexpr uint64_t kMaxRunChunks = 18;  // What a block of 1 MiB can touch.
    if (number >= run.first + run.count)
      fetch(number, std::min(last_wanted - number + 1, kMaxRunChunks), run);
    if (unseal(number, run, plain)) return true;
    if (!sealed_->mend(start_ + number * age::kSealedChunkBytes, sealed_size(number, 1)))
      return false;
    fetch(number, 1, run);
    return unseal(number, run, plain);
  }

  size_t sealed_size(uint64_t first, uint64_t count) const {
    return std::min(count * age::kSealedChunkBytes, sealed_bytes_ - first * age::kSealedChunkBytes);
  }

  void fetch(uint64_t first, uint64_t count, Run& run) const {
    run.first = first;
    run.count = count;
    run.bytes.clear();
    run.bytes.resize(sealed_size(first, count));
    run.bytes.resize(sealed_->read_at(start_ + first * age::kSealedChunkBytes, run.bytes.span()));
  }

  bool unseal(uint64_t number, const Run& run, uint8_t* plain) const {
    const size_t at = (number - run.first) * age::kSealedChunkBytes;
    const size_t count = sealed_size(number, 1);
    const bool is_last = (number + 1) * age::kSealedChunkBytes >= sealed_bytes_;
    return at + count <= run.bytes.size() &&
           cipher_.unseal(number, is_last, run.bytes.view().subspan(at, count), plain);
  }

  std::shared_ptr<const ByteSource> sealed_;
  uint64_t start_;
  uint64_t sealed_bytes_;
  uint64_t size_;
  age::PayloadCipher cipher_;
  mutable ChunkCache cache_;
};

}  // namespace

std::shared_ptr<const ByteSource> decrypt_file(std::shared_ptr<const ByteSource> sealed,
                                               uint64_t start, const age::PayloadCipher& cipher) {
  return std::make_shared<DecryptingFile>(std::move(sealed), start, cipher);
}

void throw_unauthentic(uint64_t chunk_number) {
  throw Error(Error::Kind::damaged,
              fmt::format("encrypted chunk {} was altered, moved or cut off", chunk_number));
}

}  // namespace harc
