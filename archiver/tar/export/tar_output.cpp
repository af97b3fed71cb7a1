#include "archiver/tar/export/tar_output.h"

#include <cstring>

#include "archiver/tar/export/pax_header.h"

namespace harc::tar {

TarOutput::~TarOutput() {
  if (!is_in_place_ || written_ != 0) return;
  try {
    held_.clear();
    append_broken_header(held_);
    output_.write(held_.view());
  } catch (const std::exception&) {
    return;  // Then nobody is reading.
  }
}

void TarOutput::pass_on(ByteView bytes) {
  if (!bytes.empty()) output_.write(bytes);
  written_ += bytes.size();
}

void TarOutput::write(ByteView bytes, std::optional<size_t> waiting_at) {
  if (waiting_at) {
    pass_on(held_.view());
    held_.clear();
    pass_on(bytes.first(*waiting_at));
  }
  held_.append(bytes.subspan(waiting_at.value_or(0)));
}

uint64_t TarOutput::finish(Report& report) {
  // Two blocks of zeros, and more up to the size in which tapes are written.
  constexpr size_t kRecordBytes = 20 * kBlockBytes;
  const size_t zeros =
      2 * kBlockBytes +
      (kRecordBytes - (written_ + held_.size() + 2 * kBlockBytes) % kRecordBytes) % kRecordBytes;
  std::memset(held_.extend(zeros), 0, zeros);
  pass_on(held_.view());
  output_.flush();
  output_.publish(report);
  output_.sweep();
  return written_;
}

}  // namespace harc::tar
