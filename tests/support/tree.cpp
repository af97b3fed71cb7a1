#include "tests/support/tree.h"

#include <fcntl.h>
#include <linux/posix_acl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/xattr.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <random>

#include "tests/support/descriptor.h"

namespace harc::test {
namespace {

using Type = Node::Type;

// Opens a node's directory name by name, and keeps it open for as long as `path` is used.
struct Place {
  Place(const std::string& root, std::string rest)
      : directory(::open(root.c_str(), O_PATH | O_CLOEXEC), root) {
    for (size_t slash = 0; (slash = rest.find('/')) != std::string::npos;) {
      const std::string parent = directory / rest.substr(0, slash);
      ::mkdir(parent.c_str(), 0755);
      directory = Descriptor(::open(parent.c_str(), O_PATH | O_CLOEXEC), rest);
      rest.erase(0, slash + 1);
    }
    path = directory / rest;
  }

  Descriptor directory;
  std::string path;
};

int make_file(const char* path, const Node& node) {
  const Descriptor file(::open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600), node.path);
  succeed(::ftruncate(file.get(), static_cast<off_t>(node.size)), node.path);
  const auto put = [&](uint64_t offset, const std::string& bytes) {
    return ::pwrite(file.get(), bytes.data(), bytes.size(), static_cast<off_t>(offset)) ==
           std::ssize(bytes);
  };
  for (const auto& [offset, bytes] : node.islands) {
    if (!put(offset, bytes)) return -1;
  }
  return put(0, node.content) ? 0 : -1;
}

int make_node(const std::string& root, const Node& node) {
  const Place place(root, node.path);
  const char* path = place.path.c_str();
  switch (node.type) {
    case Type::file:
      return make_file(path, node);
    case Type::directory:
      return ::mkdir(path, 0700) == 0 || errno == EEXIST ? 0 : -1;
    case Type::symlink:
      return ::symlink(node.content.c_str(), path);
    case Type::hard_link:
      return ::link(Place(root, node.content).path.c_str(), path);
    case Type::fifo:
      return ::mknod(path, S_IFIFO | 0600, 0);
    case Type::socket:
      return ::mknod(path, S_IFSOCK | 0600, 0);
    case Type::char_device:
      return ::mknod(path, S_IFCHR | 0600, node.device);
    case Type::block_device:
      return ::mknod(path, S_IFBLK | 0600, node.device);
  }
  return -1;
}

void set_metadata(const std::string& root, const Node& node) {
  const Place place(root, node.path);
  const char* path = place.path.c_str();
  if (node.uid || node.gid) {
    succeed(::lchown(path, node.uid.value_or(-1), node.gid.value_or(-1)), node.path);
  }
  for (const auto& [name, value] : node.attributes) {
    succeed(::lsetxattr(path, name.c_str(), value.data(), value.size(), 0), node.path + " " + name);
  }
  if (node.type != Type::symlink) {
    succeed(::chmod(path, node.mode.value_or(node.type == Type::directory ? 0755 : 0644)),
            node.path);
  }
  if (node.mtime) {
    const std::array<timespec, 2> times{{{0, UTIME_OMIT}, *node.mtime}};
    succeed(::utimensat(AT_FDCWD, path, times.data(), AT_SYMLINK_NOFOLLOW), node.path);
  }
}

class TreeDrawer {
 public:
  TreeDrawer(uint64_t seed, const std::string& folder)
      : random_(seed), attributes_(has_attributes(folder)), devices_(can_make_devices(folder)) {}

  Node draw() {
    Node node{.path = pick(directories_) + name(), .type = type()};
    if (node.type == Type::hard_link) {
      node.content = pick(linkable_);
      return node;
    }
    if (node.type == Type::file) fill(node);
    if (node.type == Type::symlink) node.content = (one_in(2) ? "../" : "/absent/") + name();
    node.device = makedev(240 + below(8), below(70000));
    describe(node);
    if (node.type == Type::directory) {
      directories_.push_back(node.path + "/");
    } else {
      linkable_.push_back(node.path);
    }
    return node;
  }

 private:
  uint64_t below(uint64_t limit) { return random_() % limit; }
  bool one_in(uint64_t chances) { return below(chances) == 0; }
  template <typename List>
  typename List::value_type pick(const List& list) {
    return list[below(list.size())];
  }

  // Starts that sort around '/', or that shells, patterns and terminals would misread.
  std::string name() {
    static constexpr std::array kStarts{"a",    "a.",   "a-",  "a0", "-",     "..", "\xfe",
                                        "\xff", "\x01", "[a]", "*",  "a b\n", "\\", "\xc3\xa9"};
    std::string drawn = pick(kStarts) + std::to_string(serial_++) + "_";
    if (one_in(20)) drawn.resize(255, 'n');
    return drawn;
  }

  Type type() {
    if (one_in(2)) return Type::file;
    if (one_in(3)) return Type::directory;
    if (one_in(2) && !linkable_.empty()) return Type::hard_link;
    if (one_in(4) && devices_) return one_in(2) ? Type::char_device : Type::block_device;
    return pick(std::array{Type::symlink, Type::symlink, Type::fifo, Type::socket});
  }

  void fill(Node& node) {
    constexpr size_t kMebibyte = size_t{1} << 20;
    const size_t bytes = one_in(25)  ? kMebibyte * (1 + below(2)) + below(3) - 1
                         : one_in(8) ? 0
                                     : below(size_t{1} << below(17));
    const uint64_t seed = random_();
    node.content = one_in(3) ? noise(seed, bytes) : prose(seed, bytes);
    if (!one_in(6)) return;
    node.size = below(4 * kMebibyte);
    for (uint64_t left = below(4); left > 0; --left) {
      const uint64_t offset = below(4 * kMebibyte);
      node.islands[offset] = prose(seed, 1 + below(9000));
    }
  }

  void describe(Node& node) {
    const bool directory = node.type == Type::directory;
    node.mode = below(010000) | (is_root() ? 0 : directory ? 0500 : 0400);
    // From 1906 to 2160, which ext4 can hold.
    node.mtime = timespec{static_cast<time_t>(below(8'000'000'000)) - 2'000'000'000,
                          static_cast<long>(below(1'000'000'000))};
    if (is_root() && one_in(2)) node.uid = below(3) * 7001;
    if (is_root() && one_in(2)) node.gid = below(3) * 7002;
    if (!attributes_) return;
    if ((directory || node.type == Type::file) && one_in(4)) {
      node.attributes["user." + std::to_string(below(3))] = noise(serial_, below(300));
    }
    if (is_root() && one_in(8)) node.attributes["trusted.test"] = noise(serial_, below(9));
    if (node.type != Type::symlink && one_in(6)) {
      node.attributes["system.posix_acl_access"] = acl_granting(7003, below(8));
    }
    if (directory && one_in(3)) {
      node.attributes["system.posix_acl_default"] = acl_granting(7004, below(8));
    }
  }

  std::mt19937_64 random_;
  bool attributes_;
  bool devices_;
  uint64_t serial_ = 0;
  std::vector<std::string> directories_{""};
  std::vector<std::string> linkable_;
};

// Whether the node can be built in `folder`.
bool can_build(const std::string& folder, const Node& node) {
  bool built = true;
  try {
    build_tree(folder, {node});
  } catch (const std::system_error&) {
    built = false;
  }
  std::filesystem::remove(folder + "/" + node.path);
  return built;
}

}  // namespace

void build_tree(const std::string& root, const Tree& tree) {
  std::filesystem::create_directories(root);
  for (const Node& node : tree) succeed(make_node(root, node), node.path);
  std::for_each(tree.rbegin(), tree.rend(), [&](const Node& node) {
    if (node.type != Type::hard_link) set_metadata(root, node);
  });
}

Tree random_tree(uint64_t seed, const std::string& folder, size_t nodes) {
  TreeDrawer drawer(seed, folder);
  Tree tree;
  while (tree.size() < nodes) tree.push_back(drawer.draw());
  return tree;
}

uint64_t test_seed(uint64_t fallback) {
  const char* chosen = std::getenv("HARC_TEST_SEED");
  return chosen == nullptr ? fallback : std::stoull(chosen);
}

std::string noise(uint64_t seed, size_t bytes) {
  std::mt19937_64 random(seed);
  std::string drawn(bytes + sizeof(uint64_t), '\0');
  for (size_t at = 0; at < bytes; at += sizeof(uint64_t)) {
    const uint64_t word = random();
    std::memcpy(drawn.data() + at, &word, sizeof word);
  }
  drawn.resize(bytes);
  return drawn;
}

std::string prose(uint64_t seed, size_t bytes) {
  static constexpr std::array kPhrases{"the night's backup ran on time, ",
                                       "a disk filled up before dawn. ", "nobody read the log, ",
                                       "and every file came back as it was.\n", "ticket number "};
  std::mt19937_64 random(seed);
  std::string drawn;
  while (drawn.size() < bytes) {
    const uint64_t choice = random();
    drawn.append(kPhrases[choice % kPhrases.size()]).push_back(static_cast<char>('0' + choice % 9));
  }
  drawn.resize(bytes);
  return drawn;
}

std::string acl_granting(uid_t user, mode_t permissions, mode_t group_permissions) {
  constexpr uint32_t kNobody = UINT32_MAX;
  const std::array<uint32_t, 11> words{
      2,  // The version; then a tag with permissions, and an id, for each entry.
      ACL_USER_OBJ | 7U << 16,
      kNobody,
      ACL_USER | permissions << 16,
      user,
      ACL_GROUP_OBJ | group_permissions << 16,
      kNobody,
      ACL_MASK | 7U << 16,
      kNobody,
      ACL_OTHER,
      kNobody};
  return {reinterpret_cast<const char*>(words.data()), sizeof words};
}

bool is_root() {
  return ::geteuid() == 0;
}

std::string bound_by_permissions() {
  return is_root() ? "setpriv --bounding-set -dac_override,-dac_read_search " : "";
}

bool has_attributes(const std::string& folder) {
  return can_build(folder, {.path = ".probe",
                            .attributes = {{"user.probe", "1"},
                                           {"system.posix_acl_access", acl_granting(7003, 4)}}});
}

bool can_make_devices(const std::string& folder) {
  return can_build(folder,
                   {.path = ".probe", .type = Type::char_device, .device = makedev(240, 0)});
}

}  // namespace harc::test
