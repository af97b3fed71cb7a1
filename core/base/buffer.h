// A growable run of bytes that is never zero-filled and always has kSlackBytes behind its end,
// so that any part of it can be handed to a codec.
#pragma once

#include <algorithm>
#include <memory>
#include <utility>

#include "core/base/bytes.h"

namespace harc {

class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(size_t size) { resize(size); }
  explicit Buffer(ByteView bytes) { append(bytes); }
  Buffer(Buffer&& other) noexcept { *this = std::move(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    data_ = std::move(other.data_);
    size_ = std::exchange(other.size_, 0);
    capacity_ = std::exchange(other.capacity_, 0);
    return *this;
  }

  uint8_t* data() { return data_.get(); }
  const uint8_t* data() const { return data_.get(); }
  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  ByteView view() const { return {data(), size_}; }
  MutableBytes span() { return {data(), size_}; }

  void clear() { size_ = 0; }

  // Keeps the content up to the new size; added bytes are undefined.
  void resize(size_t size) {
    reserve(size);
    size_ = size;
  }

  void reserve(size_t capacity) {
    if (data_ && capacity <= capacity_) return;
    capacity_ = std::max(capacity, capacity_ + capacity_ / 2);
    auto grown = std::make_unique_for_overwrite<uint8_t[]>(capacity_ + kSlackBytes);
    if (size_ != 0) std::memcpy(grown.get(), data(), size_);
    data_ = std::move(grown);
  }

  // Adds `count` undefined bytes and returns their start.
  uint8_t* extend(size_t count) {
    resize(size_ + count);
    return data() + size_ - count;
  }

  void append(ByteView bytes) {
    uint8_t* to = extend(bytes.size());
    if (!bytes.empty()) std::memcpy(to, bytes.data(), bytes.size());
  }

  void push_back(uint8_t byte) { *extend(1) = byte; }

 private:
  std::unique_ptr<uint8_t[]> data_;
  size_t size_ = 0;
  size_t capacity_ = 0;
};

}  // namespace harc
