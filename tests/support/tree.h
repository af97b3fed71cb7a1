// Test trees, declared as data or drawn from a seed, and built with plain system calls.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <ctime>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace harc::test {

struct Node {
  enum class Type { file, directory, symlink, hard_link, fifo, socket, char_device, block_device };

  std::string path;  // Of any length. Missing parents are made.
  Type type = Type::file;
  std::string content;  // A file's first bytes, a link's target, or the path of a hard link's twin.
  std::map<uint64_t, std::string> islands;  // More bytes at these offsets, with holes between.
  uint64_t size = 0;                        // If this is past the last byte, a hole ends the file.
  std::optional<mode_t> mode;               // Otherwise 0644, or 0755 for a directory.
  std::optional<uid_t> uid;
  std::optional<gid_t> gid;
  std::optional<timespec> mtime;
  std::map<std::string, std::string> attributes;
  dev_t device = 0;
};

using Tree = std::vector<Node>;

// Makes `root` and the nodes in it, in order, and then sets their metadata. Throws on failure.
void build_tree(const std::string& root, const Tree& tree);

// Every type and oddity that this user can make in `folder`'s file system, and can read back.
// Parents come before their children.
Tree random_tree(uint64_t seed, const std::string& folder, size_t nodes = 40);

// HARC_TEST_SEED, or else `fallback`.
uint64_t test_seed(uint64_t fallback);

// Bytes that do not compress, and bytes that do.
std::string noise(uint64_t seed, size_t bytes);
std::string prose(uint64_t seed, size_t bytes);

// The value of system.posix_acl_access or _default that grants a further user `permissions`.
std::string acl_granting(uid_t user, mode_t permissions, mode_t group_permissions = 4);

bool is_root();
// Goes before a shell command, so that file permissions hold for it even if we are root.
std::string bound_by_permissions();
// Whether a file in `folder` can take user attributes and ACLs.
bool has_attributes(const std::string& folder);
bool can_make_devices(const std::string& folder);

}  // namespace harc::test
