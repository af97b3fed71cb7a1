#include "archiver/text/input_file.h"

#include <unistd.h>

#include "archiver/fs/spool.h"
#include "core/base/escape.h"

namespace harc {
namespace {

constexpr size_t kReadBytes = size_t{128} << 10;

}  // namespace

InputFile::InputFile(const std::string& path)
    : name_(path == "-" ? "standard input" : quote(path)) {
  io::or_fail("cannot read " + name_, [&] {
    file_ = path == "-" ? io::duplicate(STDIN_FILENO) : io::open(AT_FDCWD, path.c_str(), O_RDONLY);
  });
  start_ = io::seek(file_.get(), 0, SEEK_CUR);
}

std::string_view InputFile::read() {
  // A terminal would go on after the end that its user typed.
  if (at_end_) return {};
  buffer_.resize(kReadBytes);
  const size_t filled =
      io::or_fail("cannot read " + name_, [&] { return io::read(file_.get(), buffer_.span()); });
  at_end_ = filled < kReadBytes;
  return as_text(buffer_.view().first(filled));
}

std::string InputFile::read_rest() {
  std::string bytes;
  while (!at_end_) bytes += read();
  return bytes;
}

void InputFile::make_rewindable() {
  if (start_ >= 0) return;
  io::or_fail("cannot keep a temporary copy of " + name_, [&] {
    io::File copy = open_scratch_file();
    while (!at_end_) io::write(copy.get(), as_bytes(read()));
    file_ = std::move(copy);
  });
  start_ = 0;
  rewind();
}

void InputFile::rewind() {
  io::or_fail("cannot read " + name_,
              [&] { io::must(io::seek(file_.get(), start_, SEEK_SET), "seek"); });
  at_end_ = false;
}

}  // namespace harc
