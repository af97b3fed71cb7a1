#include <deque>
#include <stdexcept>
#include <vector>

#include "archiver/bytes/cipher_batches.h"
#include "archiver/bytes/decrypting_source.h"
#include "core/base/buffer.h"

namespace harc {
namespace {

constexpr size_t kPlainBatchBytes = kChunksPerBatch * age::kChunkBytes;
constexpr size_t kSealedBatchBytes = kChunksPerBatch * age::kSealedChunkBytes;

enum class ChunkState : uint8_t { unauthentic, inner, last };

struct ChunkBatch {
  uint64_t first = 0;
  Buffer sealed;
  Buffer plain;
  std::vector<ChunkState> states;

  uint64_t offset() const { return first * age::kChunkBytes; }
  bool ends_the_input() const { return sealed.size() < kSealedBatchBytes; }
};

// A pipe does not tell which chunk is its last, so each is asked.
void unseal_batch(const age::PayloadCipher& cipher, ChunkBatch& batch) {
  batch.states.clear();
  batch.plain.clear();
  batch.plain.reserve(kPlainBatchBytes);
  for (ByteView rest = batch.sealed.view(); !rest.empty();) {
    const ByteView chunk = rest.first(std::min(rest.size(), age::kSealedChunkBytes));
    rest = rest.subspan(chunk.size());
    const uint64_t number = batch.first + batch.states.size();
    uint8_t* plain = batch.plain.extend(chunk.size() - std::min(chunk.size(), crypto::kTagBytes));
    ChunkState state = ChunkState::inner;
    if (!cipher.unseal(number, false, chunk, plain))
      state =
          cipher.unseal(number, true, chunk, plain) ? ChunkState::last : ChunkState::unauthentic;
    batch.states.push_back(state);
  }
}

class DecryptingPipe final : public ByteSource {
 public:
  DecryptingPipe(std::shared_ptr<const ByteSource> sealed, uint64_t start,
                 const age::PayloadCipher& cipher, size_t threads)
      : sealed_(std::move(sealed)), start_(start), cipher_(cipher), threads_(threads) {}

  std::optional<uint64_t> size() const override { return std::nullopt; }

  size_t read_at(uint64_t offset, MutableBytes into) const override {
    while (ready_.size() > 1 && ready_[1]->offset() <= offset) {
      spare_ = std::move(ready_.front());
      ready_.pop_front();
    }
    size_t done = 0;
    while (done < into.size()) {
      const ByteView part = rest_of_chunk(offset + done);
      if (part.empty()) break;
      const size_t count = std::min(part.size(), into.size() - done);
      std::memcpy(into.data() + done, part.data(), count);
      done += count;
    }
    return done;
  }

 private:
  using Batch = std::shared_ptr<ChunkBatch>;

  // Empty only at the end.
  ByteView rest_of_chunk(uint64_t offset) const {
    while (ready_.empty() || (!ready_.back()->ends_the_input() &&
                              offset >= ready_.back()->offset() + kPlainBatchBytes))
      take_next_batch();
    if (offset < ready_.front()->offset()) throw std::logic_error("a pipe was read backwards");
    const size_t index = (offset - ready_.front()->offset()) / kPlainBatchBytes;
    if (index >= ready_.size()) return {};
    const ChunkBatch& batch = *ready_[index];
    const size_t at = offset - batch.offset();
    if (at >= batch.plain.size()) return {};
    const size_t chunk = at / age::kChunkBytes;
    if (batch.states[chunk] == ChunkState::unauthentic) throw_unauthentic(batch.first + chunk);
    const size_t end = std::min(batch.plain.size(), (chunk + 1) * age::kChunkBytes);
    return batch.plain.view().subspan(at, end - at);
  }

  void take_next_batch() const {
    while (!input_ended_ && unsealing_.size() <= batches_in_flight(threads_)) read_batch();
    const Batch batch = unsealing_.front().get();
    unsealing_.pop_front();
    for (ChunkState& state : batch->states) {
      if (met_last_) state = ChunkState::unauthentic;
      met_last_ = met_last_ || state == ChunkState::last;
      latest_ = state;
    }
    // A bad end may have left no plaintext to mark. A reader must meet it all the same.
    if (batch->ends_the_input() && latest_ != ChunkState::last &&
        batch->plain.size() % age::kChunkBytes == 0) {
      batch->states.resize(batch->plain.size() / age::kChunkBytes + 1);
      batch->states.back() = ChunkState::unauthentic;
      batch->plain.push_back(0);
    }
    ready_.push_back(batch);
  }

  void read_batch() const {
    const Batch batch = spare_ ? std::exchange(spare_, nullptr) : std::make_shared<ChunkBatch>();
    batch->first = next_chunk_;
    batch->sealed.resize(kSealedBatchBytes);
    batch->sealed.resize(
        sealed_->read_at(start_ + next_chunk_ * age::kSealedChunkBytes, batch->sealed.span()));
    next_chunk_ += kChunksPerBatch;
    input_ended_ = batch->ends_the_input();
    unsealing_.push_back(start_batch(threads_, [this, batch] {
      unseal_batch(cipher_, *batch);
      return Batch(batch);
    }));
  }

  std::shared_ptr<const ByteSource> sealed_;
  uint64_t start_;
  age::PayloadCipher cipher_;
  size_t threads_;

  // One thread reads a pipe, so these need no lock.
  mutable uint64_t next_chunk_ = 0;
  mutable bool input_ended_ = false;
  mutable bool met_last_ = false;
  mutable ChunkState latest_ = ChunkState::unauthentic;
  mutable std::deque<Batch> ready_;
  mutable Batch spare_;
  mutable std::deque<std::future<Batch>>
      unsealing_;  // Last, so that it waits for its threads first.
};

}  // namespace

std::shared_ptr<const ByteSource> decrypt_pipe(std::shared_ptr<const ByteSource> sealed,
                                               uint64_t start, const age::PayloadCipher& cipher,
                                               size_t threads) {
  return std::make_shared<DecryptingPipe>(std::move(sealed), start, cipher, threads);
}

}  // namespace harc
