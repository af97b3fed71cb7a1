#include "archiver/tar/import/library_reader.h"

#include "core/base/error.h"
#include "core/base/escape.h"

namespace harc::tar {

void throw_bad_tar(const std::string& flaw) {
  throw Error(Error::Kind::invalid, "the tar is damaged, cut off or unsafe: " + flaw);
}

LibraryReader::LibraryReader(Reads what, Chunks input)
    : input_(std::move(input)),
      handle_(libarchive().archive_read_new(), libarchive().archive_read_free) {
  const Libarchive& library = libarchive();
  if (!handle_) throw std::bad_alloc();
  if (what == Reads::tar) {
    library.archive_read_support_format_tar(handle_.get());
  } else {
    library.archive_read_support_filter_all(handle_.get());
    library.archive_read_support_format_raw(handle_.get());
  }
  const auto read = [](archive* /*handle*/, void* self, const void** bytes) -> la_ssize_t {
    auto& reader = *static_cast<LibraryReader*>(self);
    try {
      const ByteView chunk = reader.input_();
      *bytes = chunk.data();
      return static_cast<la_ssize_t>(chunk.size());
    } catch (...) {
      reader.failure_ = std::current_exception();
      return -1;
    }
  };
  checked(library.archive_read_open(handle_.get(), this, nullptr, read, nullptr));
}

int LibraryReader::checked(int result) {
  if (failure_) std::rethrow_exception(failure_);
  if (result == ARCHIVE_OK || result == ARCHIVE_EOF) return result;
  const char* const cause = libarchive().archive_error_string(handle_.get());
  const std::string_view text = cause != nullptr ? cause : "it cannot be decoded";
  // harc never leaves the C locale, so a name that is not ASCII keeps its bytes, as it should.
  if (result == ARCHIVE_WARN && text.find("can't be converted") != std::string_view::npos)
    return ARCHIVE_OK;
  if (text == "Unrecognized archive format")
    throw Error(Error::Kind::invalid, "the input is no tar");
  throw_bad_tar(escape(text));
}

archive_entry* LibraryReader::next_entry() {
  archive_entry* entry = nullptr;
  return checked(libarchive().archive_read_next_header(handle_.get(), &entry)) == ARCHIVE_EOF
             ? nullptr
             : entry;
}

LibraryReader::Block LibraryReader::next_block() {
  const void* bytes = nullptr;
  size_t count = 0;
  la_int64_t offset = 0;
  while (count == 0) {
    if (checked(libarchive().archive_read_data_block(handle_.get(), &bytes, &count, &offset)) ==
        ARCHIVE_EOF)
      return {};
  }
  return {static_cast<uint64_t>(offset), {static_cast<const uint8_t*>(bytes), count}};
}

}  // namespace harc::tar
