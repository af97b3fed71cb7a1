// What libarchive passes over or misreads in a member's headers.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "core/base/bytes.h"
#include "core/format/entry.h"

namespace harc::tar {

class RawHeaders {
 public:
  // Takes all the header blocks of the next member. Throws Error::Kind::invalid for the tail of a
  // file from another volume, and for global records that would change names or content.
  void read(ByteView blocks);

  // libarchive 3.8 loses the mode of a folder that has only a default ACL.
  std::optional<uint32_t> mode() const { return mode_; }

  // Applies the global records, and reads a time before 1970 as its writer meant it.
  void correct(format::Entry& row, format::Page& names) const;

 private:
  using Records = std::map<std::string, std::string, std::less<>>;

  Records global_;
  Records own_;
  std::optional<uint32_t> mode_;
  bool is_from_bsdtar_ = false;
};

}  // namespace harc::tar
