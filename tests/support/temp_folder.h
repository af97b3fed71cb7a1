// A folder that exists for one test, and plain ways to fill it and look into it.
#pragma once

#include <string>
#include <string_view>

namespace harc::test {

class TempFolder {
 public:
  // Made under TMPDIR, or /tmp.
  TempFolder();
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;
  // Removes it with all its content, however deep and whatever the modes.
  ~TempFolder();

  const std::string& path() const { return path_; }
  std::string operator/(std::string_view name) const { return path_ + "/" + std::string(name); }

  // These take names relative to the folder, and throw on failure.
  void make_directory(std::string_view name) const;                   // With its parents.
  void write(std::string_view name, std::string_view content) const;  // Makes the parents too.
  std::string read(std::string_view name) const;
  bool exists(std::string_view name) const;  // A dangling link exists.

 private:
  std::string path_;
};

}  // namespace harc::test
