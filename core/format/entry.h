// What an archive knows of one name. A large file takes several rows, each an Entry with the same
// metadata and the next stretch of content, so that no page grows with the size of a file.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/format/hash.h"
#include "core/format/limits.h"
#include "core/format/parts.h"

namespace harc::format {

enum class EntryType : uint8_t {
  file,
  directory,
  symlink,
  fifo,
  socket,
  char_device,
  block_device
};

inline constexpr std::array<std::string_view, 7> kEntryTypeNames{
    "file", "directory", "symlink", "fifo", "socket", "char_device", "block_device"};

// What happened to an entry when it was packed. A file's last row has the final word.
enum class Status : uint8_t {
  ok,
  changed,     // It changed while it was read; this is what was seen.
  incomplete,  // It is here, but a directory's listing or some attributes could not be read.
  vanished,    // From here on, the entry is only a record and is not restored.
  unreadable,
  lost,  // Some content was lost to damage.
};

inline constexpr std::array<std::string_view, 6> kStatusNames{
    "ok", "changed", "incomplete", "vanished", "unreadable", "lost"};

struct Time {
  int64_t seconds = 0;
  uint32_t nanoseconds = 0;

  auto operator<=>(const Time&) const = default;
};

// With size and mtime, the proof that a file has not changed since it was read.
struct Stamp {
  Time ctime;
  uint64_t inode = 0;

  bool operator==(const Stamp&) const = default;
};

struct Attribute {
  std::string name;
  std::string value;

  auto operator<=>(const Attribute&) const = default;
};

// One bit for each kGapBytes of a piece, set where the file has a hole that the block leaves out.
class Gaps {
 public:
  static constexpr size_t kCount = kPieceBytes / kGapBytes;
  std::array<uint8_t, kCount / 8> bits{};

  bool operator==(const Gaps&) const = default;
  bool any() const { return *this != Gaps{}; }
  bool test(size_t unit) const { return (bits[unit / 8] >> unit % 8 & 1) != 0; }
  void set(size_t unit) { bits[unit / 8] |= static_cast<uint8_t>(1U << unit % 8); }

  // Calls visit(offset, bytes) for each stretch between the gaps of a piece.
  template <typename Visit>
  void for_each_stretch(size_t piece_bytes, Visit visit) const {
    if (!any()) return visit(size_t{0}, piece_bytes);
    for (size_t unit = 0; unit * kGapBytes < piece_bytes; ++unit) {
      const size_t first = unit;
      while (unit * kGapBytes < piece_bytes && !test(unit)) ++unit;
      const size_t end = std::min(unit * kGapBytes, piece_bytes);
      if (unit != first) visit(first * kGapBytes, end - first * kGapBytes);
    }
  }
};

// Where a catalog keeps the digests of a piece. It is no part of a page.
struct DigestsRef {
  uint64_t offset = 0;
  uint32_t bytes = 0;   // 0 if there are none.
  bool is_new = false;  // They are not in a catalog yet, but with the page that is being packed.

  bool operator==(const DigestsRef&) const = default;
};

// An extent's own block, and then those of its parts.
template <typename Owner>
struct BlockRange {
  Owner* extent;
  size_t index = 0;

  BlockRange begin() const { return *this; }
  BlockRange end() const {
    return {extent, extent->is_data() ? extent->parts.blocks.size() + 1 : 0};
  }
  auto& operator*() const {
    return index == 0 ? extent->block : extent->parts.blocks[index - 1].address;
  }
  void operator++() { ++index; }
  bool operator==(const BlockRange&) const = default;
};

// One piece of data, or any number of pieces that are a hole or are lost.
struct Extent {
  enum class Kind : uint8_t { hole, lost, data };

  Kind kind = Kind::hole;
  uint64_t length = 0;
  Hash128 hash;
  BlockRef block;
  uint32_t offset_in_block = 0;
  Gaps gaps;
  Parts parts;  // If there are any, `block` holds only the bytes that no base gives.
  DigestsRef digests;

  bool operator==(const Extent&) const = default;
  bool is_data() const { return kind == Kind::data; }
  // The blocks that its bytes come from. Code that counts, renumbers or keeps blocks goes by this.
  BlockRange<const Extent> blocks() const { return {this}; }
  BlockRange<Extent> blocks() { return {this}; }
  uint64_t checksum_seed() const { return block.shared_bytes != 0 ? 0 : hash.low; }

  // The piece less its gaps.
  size_t kept_bytes() const {
    size_t total = 0;
    gaps.for_each_stretch(length, [&](size_t, size_t bytes) { total += bytes; });
    return total;
  }
  // What the piece takes of its block's original bytes.
  size_t bytes_in_block() const { return parts.any() ? parts.own_bytes() : kept_bytes(); }
  // How the parts of a later piece name that block.
  PartBlock as_part_block() const {
    const size_t original = block.shared_bytes != 0 ? block.shared_bytes : bytes_in_block();
    return {block, static_cast<uint32_t>(original), hash.low};
  }
};

// For fetching a block that parts name: an extent in parts that has it as its own.
inline Extent extent_for(const PartBlock& block) {
  return {.kind = Extent::Kind::data,
          .length = block.original_bytes,
          .hash = {block.key, 0},
          .block = block.address,
          .parts = {.list = {{0, 0, block.original_bytes}}}};
}

struct Entry {
  std::string path;
  EntryType type = EntryType::file;
  Status status = Status::ok;
  std::string note;  // The cause of a status other than ok.

  uint32_t mode = 0;  // The twelve permission bits.
  uint32_t uid = 0;
  uint32_t gid = 0;
  Time mtime;
  std::optional<Stamp> stamp;
  std::vector<Attribute> attributes;  // Sorted by name, and only in the first row.

  std::string target;  // Of a symbolic link.
  uint32_t device_major = 0;
  uint32_t device_minor = 0;

  // A hard-link group is named by the path of its first member, which alone has extents.
  bool leads_group = false;
  std::string leader;

  uint64_t start = 0;  // The extents cover the file from `start` to `size`.
  uint64_t size = 0;
  bool continues = false;  // Another row follows, so `size` is not yet the file's.
  std::vector<Extent> extents;

  bool operator==(const Entry&) const = default;
  bool is_present() const { return status <= Status::incomplete; }
  bool is_directory() const { return type == EntryType::directory; }
  bool is_device() const {
    return type == EntryType::char_device || type == EntryType::block_device;
  }
  bool has_content() const { return type == EntryType::file && leader.empty(); }
  size_t part_count() const {
    size_t count = 0;
    for (const Extent& extent : extents) count += extent.parts.list.size();
    return count;
  }
};

using OwnerNames = std::map<uint32_t, std::string>;

// A run of rows, with the names of the users and groups that they and their ACLs mention.
struct Page {
  std::vector<Entry> rows;
  OwnerNames users;
  OwnerNames groups;

  bool operator==(const Page&) const = default;
};

}  // namespace harc::format
