#include "tests/support/snapshot.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <sys/stat.h>
#include <sys/xattr.h>

#include <cstring>
#include <filesystem>

#include "tests/support/descriptor.h"

namespace harc::test {
namespace {

std::string attributes_of(const std::string& path) {
  static thread_local std::string buffer(65536, '\0');
  const ssize_t listed = ::llistxattr(path.c_str(), buffer.data(), buffer.size());
  std::set<std::string> names;
  for (ssize_t at = 0; at < listed; at += std::strlen(&buffer[at]) + 1) names.insert(&buffer[at]);
  std::string all;
  for (const std::string& name : names) {
    const ssize_t size = ::lgetxattr(path.c_str(), name.c_str(), buffer.data(), buffer.size());
    all += name + "=" + (size < 0 ? "unreadable" : buffer.substr(0, size)) + ";";
  }
  return all;
}

// Blocks of zeros are left out of the digest, so that it is the same with holes and without.
void add_content(const std::string& path, off_t size, Facts& facts) {
  constexpr off_t kBlock = 4096;
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC), path);
  const std::string zeros(kBlock, '\0');
  std::string& holes = facts["holes"];
  uint64_t digest = 0;
  for (off_t at = 0; at < size;) {
    const off_t data = ::lseek(file.get(), at, SEEK_DATA);
    if (data != at) holes += fmt::format("{}-{} ", at, data < 0 ? size : data);
    if (data < 0) break;
    const off_t end = succeed(::lseek(file.get(), data, SEEK_HOLE), path);
    for (at = data; at < end; at += kBlock) {
      std::string block = zeros;
      succeed(::pread(file.get(), block.data(), kBlock, at), path);
      if (block != zeros) digest = (digest + at) * 1000003 + std::hash<std::string>{}(block);
    }
  }
  facts["content"] = fmt::format("{:016x}", digest);
}

// Returns whether the entry is a directory that can be listed.
bool add_facts(const std::string& path, Facts& facts) {
  struct stat status {};
  succeed(::lstat(path.c_str(), &status), path);
  facts["type"] = std::string(1, "?pc?d?b?-?l?s???"[status.st_mode >> 12 & 15]);
  facts["mode"] = fmt::format("{:04o}", status.st_mode & 07777);
  facts["owner"] = fmt::format("{}:{}", status.st_uid, status.st_gid);
  facts["mtime"] = fmt::format("{}.{:09}", status.st_mtim.tv_sec, status.st_mtim.tv_nsec);
  facts["attributes"] = attributes_of(path);
  facts["links"] = fmt::format("{}:{}", status.st_dev, status.st_ino);
  if (S_ISLNK(status.st_mode)) facts["target"] = std::filesystem::read_symlink(path);
  if (S_ISCHR(status.st_mode) || S_ISBLK(status.st_mode)) {
    facts["device"] = std::to_string(status.st_rdev);
  }
  if (S_ISREG(status.st_mode)) {
    facts["size"] = std::to_string(status.st_size);
    if (::faccessat(AT_FDCWD, path.c_str(), R_OK, AT_EACCESS) == 0) {
      add_content(path, status.st_size, facts);
    }
  }
  return S_ISDIR(status.st_mode) &&
         ::faccessat(AT_FDCWD, path.c_str(), R_OK | X_OK, AT_EACCESS) == 0;
}

void add_tree(const std::string& path, const std::string& key, Snapshot& into) {
  if (!add_facts(path, into[key])) return;
  const Descriptor directory(::open(path.c_str(), O_PATH | O_CLOEXEC), key);
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(path)) {
    names.push_back(entry.path().filename());
  }
  const std::string prefix = key.empty() ? "" : key + "/";
  for (const std::string& name : names) add_tree(directory / name, prefix + name, into);
}

// Inode numbers differ between trees, so each gives way to the first path that has it.
Snapshot with_links_named(Snapshot entries) {
  std::map<std::string, std::string> first_paths;
  for (auto& [path, facts] : entries) {
    facts["links"] = first_paths.try_emplace(facts["links"], path).first->second;
  }
  return entries;
}

}  // namespace

Snapshot snapshot(const std::string& root) {
  Snapshot entries;
  add_tree(root, "", entries);
  return entries;
}

Snapshot part_of(const Snapshot& whole, const std::vector<std::string>& paths) {
  Snapshot part;
  for (const auto& [path, facts] : whole) {
    for (const std::string& wanted : paths) {
      if (path.empty() || (path + "/").starts_with(wanted + "/") ||
          wanted.starts_with(path + "/")) {
        part[path] = facts;
      }
    }
  }
  return part;
}

std::string differences(const Snapshot& expected, const Snapshot& actual,
                        const std::set<std::string>& ignored) {
  using testing::PrintToString;
  std::string lines;
  Snapshot unmatched = with_links_named(actual);
  for (const auto& [path, facts] : with_links_named(expected)) {
    auto found = unmatched.extract(path);
    if (!found) {
      lines += PrintToString(path) + " is missing\n";
      continue;
    }
    for (const auto& [fact, value] : facts) {
      const std::string& got = found.mapped()[fact];
      if (got == value || ignored.contains(fact)) continue;
      lines += fmt::format("{}: {} is {}, not {}\n", PrintToString(path), fact, PrintToString(got),
                           PrintToString(value));
    }
  }
  for (const auto& [path, facts] : unmatched) lines += PrintToString(path) + " is extra\n";
  return lines;
}

std::string differences(const std::string& expected_root, const std::string& actual_root,
                        const std::set<std::string>& ignored) {
  return differences(snapshot(expected_root), snapshot(actual_root), ignored);
}

}  // namespace harc::test
