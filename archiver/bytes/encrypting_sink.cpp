#include "archiver/bytes/encrypting_sink.h"

#include "archiver/bytes/cipher_batches.h"

namespace harc {

EncryptingSink::EncryptingSink(ByteSink& inner, age::PayloadCipher cipher, size_t threads)
    : inner_(inner), cipher_(std::move(cipher)), threads_(threads) {}

void EncryptingSink::write(ByteView bytes) {
  constexpr size_t kBatchBytes = kChunksPerBatch * age::kSealedChunkBytes;
  while (!bytes.empty()) {
    batch_.reserve(kBatchBytes);
    const size_t room = age::kChunkBytes - batch_.size() % age::kSealedChunkBytes;
    if (room != 0) {
      const size_t count = std::min(room, bytes.size());
      batch_.append(bytes.first(count));
      bytes = bytes.subspan(count);
    } else {
      // Only now is it known that the full chunk is not the last.
      batch_.extend(crypto::kTagBytes);
      if (batch_.size() == kBatchBytes) start_sealing(false);
    }
  }
}

void EncryptingSink::finish() {
  batch_.extend(crypto::kTagBytes);
  start_sealing(true);
  while (!sealing_.empty()) pass_on_oldest();
}

void EncryptingSink::start_sealing(bool is_last) {
  const auto batch = std::make_shared<Buffer>(std::exchange(batch_, std::move(spare_)));
  const uint64_t first = std::exchange(next_chunk_, next_chunk_ + kChunksPerBatch);
  sealing_.push_back(start_batch(threads_, [this, batch, first, is_last] {
    MutableBytes rest = batch->span();
    for (uint64_t number = first; !rest.empty(); ++number) {
      const MutableBytes chunk = rest.first(std::min(rest.size(), age::kSealedChunkBytes));
      rest = rest.subspan(chunk.size());
      cipher_.seal(number, is_last && rest.empty(), chunk.first(chunk.size() - crypto::kTagBytes),
                   chunk.data());
    }
    return std::move(*batch);
  }));
  if (sealing_.size() > batches_in_flight(threads_)) pass_on_oldest();
}

void EncryptingSink::pass_on_oldest() {
  Buffer sealed = sealing_.front().get();
  sealing_.pop_front();
  inner_.write(sealed.view());
  sealed_bytes_ += sealed.size();
  sealed.clear();
  spare_ = std::move(sealed);
}

}  // namespace harc
