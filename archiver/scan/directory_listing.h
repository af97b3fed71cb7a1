// The sorted names of one directory, packed tightly enough for millions.
#pragma once

#include <dirent.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace harc {

class DirectoryListing {
 public:
  // Throws io::SystemError, and then holds the names that were read before.
  void read(int directory);
  // Keeps only CACHEDIR.TAG, and returns true, if the directory has a valid one.
  bool reduce_if_cache(int directory);

  bool done() const { return next_ == names_.size(); }
  std::string_view name() const { return text_of(names_[next_]); }
  uint8_t type() const { return names_[next_].type; }  // A DT_ value.
  void advance() { ++next_; }

  size_t size() const { return names_.size(); }

  // Calls visit(name) for the names from here on that are listed as folders, until it gives false.
  template <typename Visit>
  void for_folders_left(Visit visit) const {
    for (size_t i = next_; i < names_.size(); ++i) {
      if (names_[i].type == DT_DIR && !visit(text_of(names_[i]))) return;
    }
  }

 private:
  struct Name {
    uint64_t prefix;  // The first eight bytes as a number, which settles most comparisons.
    uint64_t offset : 40;
    uint64_t bytes : 16;
    uint64_t type : 8;
  };

  std::string_view text_of(const Name& name) const {
    return {text_.data() + name.offset, name.bytes};
  }
  void sort();

  std::string text_;
  std::vector<Name> names_;
  size_t next_ = 0;
};

}  // namespace harc
