// Reads a file that the user named, or standard input for "-", from front to back.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace harc {

// Every failure is thrown as Error (failed), with the file's name.
class InputFile {
 public:
  explicit InputFile(const std::string& path);
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile();

  // The next piece, valid until the next call. All but the last are full; then they are empty.
  std::string_view read();
  std::string read_rest();

  // Call this before the first read() to allow rewind(). What cannot seek, such as a pipe, is
  // copied to a nameless file under TMPDIR.
  void make_rewindable();
  void rewind();

  // The quoted path, or "standard input".
  const std::string& name() const { return name_; }

 private:
  [[noreturn]] void fail(const std::string& action = "cannot read") const;

  std::string name_;
  int descriptor_;
  int64_t start_ = 0;
  bool at_end_ = false;
  std::string piece_;
};

}  // namespace harc
