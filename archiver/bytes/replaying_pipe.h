// A pipe whose first bytes were taken to see what it holds, made whole again.
#pragma once

#include <memory>

#include "archiver/bytes/source.h"
#include "core/base/buffer.h"

namespace harc {

class ReplayingPipe final : public ByteSource {
 public:
  ReplayingPipe(Buffer taken, std::shared_ptr<const ByteSource> rest)
      : taken_(std::move(taken)), rest_(std::move(rest)) {}

  std::optional<uint64_t> size() const override { return std::nullopt; }
  bool mend(uint64_t offset, uint64_t count) const override { return rest_->mend(offset, count); }
  bool has_padding() const override { return rest_->has_padding(); }

  size_t read_at(uint64_t offset, MutableBytes into) const override {
    if (offset >= taken_.size()) return rest_->read_at(offset, into);
    const size_t count = std::min<size_t>(into.size(), taken_.size() - offset);
    std::copy_n(taken_.data() + offset, count, into.data());
    return count == into.size() ? count
                                : count + rest_->read_at(taken_.size(), into.subspan(count));
  }

 private:
  Buffer taken_;
  std::shared_ptr<const ByteSource> rest_;
};

}  // namespace harc
