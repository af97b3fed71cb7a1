#include "archiver/fs/spool.h"

#include <unistd.h>

#include <atomic>
#include <cstdlib>

namespace harc {
namespace {

// Enough for the index of about 100,000 entries.
constexpr size_t kMemoryBytes = size_t{4} << 20;

std::atomic<bool> encrypts_spools = false;

io::File try_unnamed_file(const std::string& directory) {
  return io::try_open(AT_FDCWD, directory.c_str(), O_TMPFILE | O_RDWR, 0600);
}

io::File try_scratch_file(const std::string& directory) {
  io::File file = try_unnamed_file(directory);
  if (file) return file;
  std::string name = directory + "/.harc-scratch-XXXXXX";
  file = io::File(::mkostemp(name.data(), O_CLOEXEC));
  if (file) ::unlink(name.c_str());
  return file;
}

}  // namespace

io::File open_scratch_file(const std::string& directory) {
  // Where files cannot be unnamed, as on shares, they may not be readable while they are written
  // either, nor deletable. So that folder is then the last resort.
  if (io::File file = try_unnamed_file(directory)) return file;
  const char* chosen = std::getenv("TMPDIR");
  for (const char* candidate : {chosen, "/var/tmp", "/tmp", directory.c_str()}) {
    if (candidate == nullptr || *candidate == '\0') continue;
    if (io::File file = try_scratch_file(candidate)) return file;
  }
  throw io::SystemError(errno, "create a temporary file");
}

void encrypt_spools() {
  encrypts_spools = true;
}

void Spool::spill() {
  const size_t count = memory_.size() - memory_.size() % ScratchCipher::kUnitBytes;
  io::or_fail("cannot write a temporary file", [&] {
    if (!file_) {
      if (encrypts_spools) cipher_.emplace();
      file_ = open_scratch_file(directory_);
    }
    const ByteView units = memory_.view().first(count);
    cipher_ ? cipher_->write_at(file_.get(), spilled_bytes_, units)
            : io::write_at(file_.get(), spilled_bytes_, units);
  });
  spilled_bytes_ += count;
  std::memmove(memory_.data(), memory_.data() + count, memory_.size() - count);
  memory_.resize(memory_.size() - count);
}

void Spool::append(ByteView bytes) {
  if (!memory_.empty() && memory_.size() + bytes.size() > kMemoryBytes) spill();
  memory_.reserve(kMemoryBytes);
  memory_.append(bytes);
}

void Spool::read(uint64_t offset, size_t count, Buffer& into) const {
  into.resize(offset < spilled_bytes_ ? std::min<uint64_t>(count, spilled_bytes_ - offset) : 0);
  if (!into.empty()) {
    io::or_fail("cannot read a temporary file", [&] {
      if (cipher_) return cipher_->read_at(file_.get(), offset, into.span());
      if (io::read_at(file_.get(), offset, into.span()) != into.size())
        throw io::SystemError(EIO, "read");
    });
  }
  if (into.size() == count) return;
  into.append(memory_.view().subspan(offset + into.size() - spilled_bytes_, count - into.size()));
}

}  // namespace harc
