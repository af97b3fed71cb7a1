#include "archiver/text/input_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <system_error>

#include "core/base/error.h"
#include "core/base/escape.h"

namespace harc {
namespace {

constexpr size_t kPieceBytes = size_t{128} << 10;

}  // namespace

InputFile::InputFile(const std::string& path)
    : name_(path == "-" ? "standard input" : quote(path)),
      descriptor_(path == "-" ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                              : ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOCTTY)) {
  if (descriptor_ < 0) fail();
  start_ = ::lseek(descriptor_, 0, SEEK_CUR);
}

InputFile::~InputFile() {
  ::close(descriptor_);
}

std::string_view InputFile::read() {
  piece_.resize(kPieceBytes);
  size_t filled = 0;
  while (!at_end_ && filled < piece_.size()) {
    const ssize_t got = ::read(descriptor_, &piece_[filled], piece_.size() - filled);
    if (got < 0 && errno != EINTR) fail();
    if (got > 0) filled += static_cast<size_t>(got);
    at_end_ = got == 0;
  }
  return {piece_.data(), filled};
}

std::string InputFile::read_rest() {
  std::string bytes;
  while (!at_end_) bytes += read();
  return bytes;
}

void InputFile::make_rewindable() {
  if (start_ >= 0) return;
  const char* chosen = std::getenv("TMPDIR");
  const std::string folder = chosen == nullptr || *chosen == '\0' ? "/tmp" : chosen;
  const auto check = [&](bool succeeded) {
    if (!succeeded) fail("cannot keep in " + quote(folder) + " a copy of");
  };
  std::string path = folder + "/harc-XXXXXX";
  const int created = ::mkostemp(path.data(), O_CLOEXEC);
  check(created >= 0);
  const std::unique_ptr<FILE, void (*)(FILE*)> copy(::fdopen(created, "w"),
                                                    [](FILE* file) { std::fclose(file); });
  check(copy != nullptr && ::unlink(path.c_str()) == 0);
  for (std::string_view piece = read(); !piece.empty(); piece = read()) {
    check(std::fwrite(piece.data(), 1, piece.size(), copy.get()) == piece.size());
  }
  check(std::fflush(copy.get()) == 0 && ::dup3(::fileno(copy.get()), descriptor_, O_CLOEXEC) >= 0);
  start_ = 0;
  rewind();
}

void InputFile::rewind() {
  if (::lseek(descriptor_, start_, SEEK_SET) < 0) fail();
  at_end_ = false;
}

void InputFile::fail(const std::string& action) const {
  const std::string cause = std::generic_category().message(errno);
  throw Error(Error::Kind::failed, action + " " + name_ + ": " + cause);
}

}  // namespace harc
