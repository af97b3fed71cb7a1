#include "archiver/fs/paths.h"

#include <boost/filesystem/directory.hpp>
#include <boost/filesystem/operations.hpp>

#include <algorithm>

#include "archiver/fs/io.h"
#include "archiver/fs/mounts.h"
#include "core/format/path.h"

namespace harc {
namespace {

namespace bfs = boost::filesystem;

// Calls one of Boost's operations in its form that reports through an error code.
template <typename Operation>
auto checked(std::string_view action, Operation operation) {
  boost::system::error_code error;
  auto result = operation(error);
  if (error) throw io::SystemError(error.value(), action);
  return result;
}

}  // namespace

std::string path_from(const std::string& directory, const std::string& path) {
  if (directory.empty() || path.empty() || bfs::path(path).is_absolute()) return path;
  return (bfs::path(directory) / path).string();
}

std::string absolute_path(const std::string& path) {
  const bfs::path given(path);
  bfs::path reached =
      given.is_absolute() ? "/" : checked("find the current directory", [](auto& error) {
        return bfs::current_path(error);
      });
  for (const bfs::path& name : bfs::path(format::normalize(path))) {
    reached = name == ".." ? bfs::path(real_path((reached / name).string())) : reached / name;
  }
  return reached.string();
}

std::string real_path(const std::string& path) {
  return checked("resolve", [&](auto& error) { return bfs::canonical(path, error); }).string();
}

std::string follow_links(const std::string& path) {
  constexpr int kMaxLinks = 40;
  bfs::path reached(path);
  boost::system::error_code absent;
  for (int links = 0; bfs::is_symlink(bfs::symlink_status(reached, absent)); ++links) {
    if (links == kMaxLinks) throw io::SystemError(ELOOP, "resolve");
    const bfs::path target =
        checked("resolve", [&](auto& error) { return bfs::read_symlink(reached, error); });
    reached = path_from(reached.parent_path().string(), target.string());
  }
  return reached.string();
}

std::string folder_of(const std::string& path) {
  const bfs::path parent = bfs::path(path).parent_path();
  return parent.empty() ? "." : parent.string();
}

std::string file_name_of(const std::string& path) {
  return bfs::path(path).filename().string();
}

bool is_descriptor_path(std::string_view path) {
  return path == "/dev/stdin" || path.starts_with("/dev/fd/") ||
         (path.starts_with("/proc/") && format::parent_of(path).ends_with("/fd"));
}

std::vector<std::string> files_in(const std::string& folder) {
  std::vector<std::string> paths;
  auto entry = checked("list", [&](auto& error) { return bfs::directory_iterator(folder, error); });
  while (entry != bfs::directory_iterator()) {
    boost::system::error_code dangling;
    if (!io::is_cached_as_directory(AT_FDCWD, entry->path().c_str()) &&
        bfs::is_regular_file(entry->status(dangling)))
      paths.push_back(entry->path().string());
    entry = checked("list", [&](auto& error) { return entry.increment(error); });
  }
  std::ranges::sort(paths);
  return paths;
}

void make_folders(const std::string& path) {
  boost::system::error_code error;
  boost::filesystem::create_directories(path, error);
  // Some versions of Boost say that a file in the way "exists".
  if (error) throw io::SystemError(error.value() == EEXIST ? ENOTDIR : error.value(), "create");
}

}  // namespace harc
