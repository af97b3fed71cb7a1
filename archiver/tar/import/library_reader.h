// One of libarchive's readers, on bytes that a function gives.
#pragma once

#include <exception>
#include <functional>
#include <string>

#include "archiver/tar/import/libraries.h"
#include "core/base/bytes.h"

namespace harc::tar {

// Gives the next bytes, which are valid until the next call, and none at the end.
using Chunks = std::function<ByteView()>;

[[noreturn]] void throw_bad_tar(const std::string& flaw);

// What libarchive refuses throws Error::Kind::invalid, and what the function throws passes through.
class LibraryReader {
 public:
  enum class Reads { compression, tar };

  LibraryReader(Reads what, Chunks input);
  LibraryReader(const LibraryReader&) = delete;

  // Null at the end. Valid until the next call.
  archive_entry* next_entry();

  struct Block {
    uint64_t offset = 0;  // In the entry.
    ByteView bytes;       // None at the entry's end.
  };
  Block next_block();

  uint64_t header_position() const {
    return static_cast<uint64_t>(libarchive().archive_read_header_position(handle_.get()));
  }
  uint64_t position() const {
    return static_cast<uint64_t>(libarchive().archive_filter_bytes(handle_.get(), 0));
  }

 private:
  int checked(int result);

  Chunks input_;
  std::exception_ptr failure_;
  std::unique_ptr<archive, int (*)(archive*)> handle_;
};

}  // namespace harc::tar
