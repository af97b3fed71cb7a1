#include "archiver/tar/import/tar_input.h"

#include <algorithm>

#include "archiver/fs/changes.h"
#include "core/format/hash.h"
#include "core/format/record.h"

namespace harc::tar {
namespace {

// Small enough to stay in the CPU's cache until it is copied out again.
constexpr size_t kChunkBytes = 256 << 10;
constexpr size_t kEndMarkBytes = 512;
constexpr size_t kMaxHeadersBytes = size_t{64} << 20;

}  // namespace

TarInput::TarInput(const FileSource& file, std::string name, Report& report)
    : file_(file), name_(std::move(name)), report_(report), read_(kChunkBytes) {
  io::widen_pipe(file.descriptor(), kMaxBlockBytes);
  first_ = read_file();
  if (first_.empty()) throw Error(Error::Kind::invalid, name_ + " is empty, not a tar");
  if (as_text(first_).substr(std::min<size_t>(first_.size(), 257), 5) == "ustar") return;
  if (format::find_marker(first_) == 0)
    throw Error(Error::Kind::invalid, name_ + " is a harc archive already; the tar comes first");
  if (as_text(first_).starts_with("\x1f\x8b\x08")) {
    constexpr int kGzipWindow = 15 + 16;
    if (zlib().inflateInit2_(&gzip_.emplace(), kGzipWindow, ZLIB_VERSION, sizeof(z_stream)) != Z_OK)
      throw std::bad_alloc();
    inflated_.resize(kChunkBytes);
  } else {
    others_.emplace(LibraryReader::Reads::compression, [this] { return read_file(); });
    has_ended_ = others_->next_entry() == nullptr;
  }
}

TarInput::~TarInput() {
  if (gzip_) zlib().inflateEnd(&*gzip_);
}

ByteView TarInput::read_file() {
  if (!first_.empty()) return std::exchange(first_, {});
  const size_t count = io::or_fail("cannot read " + name_,
                                   [&] { return file_.read_at(file_position_, read_.span()); });
  report_.bytes_done = file_position_ += count;
  return read_.view().first(count);
}

ByteView TarInput::inflate() {
  z_stream& stream = *gzip_;
  stream.next_out = inflated_.data();
  stream.avail_out = kChunkBytes;
  while (stream.avail_out == kChunkBytes) {
    if (stream.avail_in == 0) {
      const ByteView input = read_file();
      stream.next_in = const_cast<uint8_t*>(input.data());
      stream.avail_in = static_cast<uInt>(input.size());
      if (input.empty() && is_between_members_) return {};
    }
    // Tapes and bsdtar pad the last member with zeros.
    if (is_between_members_ && format::all_zero({stream.next_in, stream.avail_in})) {
      stream.avail_in = 0;
      continue;
    }
    const int result = zlib().inflate(&stream, Z_NO_FLUSH);
    is_between_members_ = result == Z_STREAM_END;
    if (is_between_members_) zlib().inflateReset(&stream);
    if (result != Z_OK && result != Z_STREAM_END)
      throw_bad_tar(std::string("gzip: ") +
                    (stream.msg != nullptr ? stream.msg : "unexpected end"));
  }
  return inflated_.view().first(kChunkBytes - stream.avail_out);
}

ByteView TarInput::next() {
  if (has_ended_) return {};
  if (kept_from_) kept_.append(chunk_.last(position_ - *kept_from_ - kept_.size()));
  if (kept_.size() > kMaxHeadersBytes)
    throw_bad_tar("the headers of one entry are past the limit of 64 MiB");
  const ByteView bytes = gzip_ ? inflate() : others_ ? others_->next_block().bytes : read_file();
  has_ended_ = bytes.empty();
  if (!format::all_zero(bytes)) {
    const auto last =
        std::find_if(bytes.rbegin(), bytes.rend(), [](uint8_t byte) { return byte != 0; });
    zeros_from_ = position_ + static_cast<uint64_t>(bytes.rend() - last);
  }
  position_ += bytes.size();
  return chunk_ = bytes;
}

void TarInput::keep_from(uint64_t position) {
  if (position > position_ || position_ - position > chunk_.size())
    throw std::logic_error("libarchive has read past a tar's header");
  kept_.clear();
  kept_from_ = position;
}

ByteView TarInput::stop_keeping(uint64_t end) {
  const uint64_t start = std::exchange(kept_from_, std::nullopt).value();
  const uint64_t next = start + kept_.size();
  if (end > next) kept_.append(chunk_.last(position_ - next).first(end - next));
  return kept_.view().first(end - start);
}

void TarInput::check_end(const LibraryReader& reader) {
  while (!next().empty()) continue;
  const uint64_t end = reader.position();
  if (zeros_from_ > end)
    throw_bad_tar("more follows its end mark, so a header is zeroed or several tars are joined");
  if (end < reader.header_position() + kEndMarkBytes || zeros_from_ + kEndMarkBytes > end)
    throw_bad_tar("it has no end mark");
}

}  // namespace harc::tar
