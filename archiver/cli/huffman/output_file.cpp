#include "archiver/cli/huffman/output_file.h"

#include <fmt/format.h>

#include "archiver/cli/terminal/console.h"
#include "archiver/fs/identity.h"
#include "archiver/fs/paths.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

uint32_t mode_of_new_files() {
  const mode_t mask = ::umask(0);
  ::umask(mask);
  return 0666 & ~mask;
}

bool is_same_file(const std::string& one, const std::string& other) {
  if (one == "-" || other == "-") return one == other;
  const std::optional<io::Stat> a = io::stat_at(AT_FDCWD, one.c_str(), 0);
  const std::optional<io::Stat> b = io::stat_at(AT_FDCWD, other.c_str(), 0);
  if (a && b) return S_ISREG(a->st_mode) && io::look_alike(*a, *b);
  return absolute_path(one) == absolute_path(other);
}

}  // namespace

OutputFile::OutputFile(const std::string& path, bool force) {
  if (path == "-") return;
  Target target = examine_target(path, force);
  if (target.existing && !target.in_place && !force) {
    throw Error(Error::Kind::failed, target.name + " exists; --force replaces it");
  }
  remove_partial_files_on_signal();
  file_.emplace(std::move(target), mode_of_new_files(), false);
}

void OutputFile::write(std::string_view bytes) {
  file_ ? file_->write(as_bytes(bytes)) : print(bytes);
}

void OutputFile::publish() {
  if (!file_) return flush_output();
  Report ignored;
  file_->flush();
  file_->publish(ignored);
}

void require_distinct(const Arguments& arguments, std::string_view one, std::string_view other) {
  const std::string path = arguments.value(one);
  if (!io::or_fail("cannot check " + quote(path),
                   [&] { return is_same_file(path, arguments.value(other)); })) {
    return;
  }
  throw Error(path == arguments.value(other) ? Error::Kind::usage : Error::Kind::failed,
              fmt::format("{} and {} are the same file, {}", one, other, quote(path)));
}

}  // namespace harc::cli
