#include "tests/support/temp_folder.h"

#include <sys/stat.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "archiver/text/input_file.h"
#include "tests/support/process.h"

namespace harc::test {

namespace fs = std::filesystem;

TempFolder::TempFolder() : path_(fs::canonical(fs::temp_directory_path()) / "harc-test-XXXXXX") {
  if (::mkdtemp(path_.data()) == nullptr) throw std::system_error(errno, std::generic_category());
}

TempFolder::~TempFolder() {
  std::error_code error;
  fs::remove_all(path_, error);
  if (!error) return;
  // Read-only directories, or paths longer than the kernel takes at once.
  run({"chmod", "-R", "u+rwx", path_});
  run({"rm", "-rf", "--one-file-system", path_});
}

void TempFolder::make_directory(std::string_view name) const {
  fs::create_directories(*this / name);
}

void TempFolder::write(std::string_view name, std::string_view content) const {
  fs::create_directories(fs::path(*this / name).parent_path());
  std::ofstream file;
  file.exceptions(std::ios::failbit | std::ios::badbit);
  file.open(*this / name, std::ios::binary);
  file << content;
  file.close();
}

std::string TempFolder::read(std::string_view name) const {
  return InputFile(*this / name).read_rest();
}

bool TempFolder::exists(std::string_view name) const {
  struct stat status {};
  return ::lstat((*this / name).c_str(), &status) == 0;
}

}  // namespace harc::test
