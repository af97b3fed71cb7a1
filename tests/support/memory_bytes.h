// A source and a sink of bytes that are held in a string.
#pragma once

#include <stdexcept>
#include <string>

#include "archiver/bytes/sink.h"
#include "archiver/bytes/source.h"

namespace harc::test {

class MemorySource final : public ByteSource {
 public:
  explicit MemorySource(std::string bytes, bool is_pipe = false)
      : bytes_(std::move(bytes)), is_pipe_(is_pipe) {}

  std::optional<uint64_t> size() const override {
    return is_pipe_ ? std::nullopt : std::optional(bytes_.size());
  }

  size_t read_at(uint64_t offset, MutableBytes into) const override {
    if (is_pipe_ && offset != position_) throw std::logic_error("a pipe was read out of order");
    if (offset >= bytes_.size()) return 0;
    const size_t count = bytes_.copy(reinterpret_cast<char*>(into.data()), into.size(), offset);
    if (is_pipe_) position_ += count;
    return count;
  }

 private:
  std::string bytes_;
  bool is_pipe_;
  mutable uint64_t position_ = 0;
};

struct MemorySink final : ByteSink {
  void write(ByteView more) override { bytes += as_text(more); }

  std::string bytes;
};

}  // namespace harc::test
