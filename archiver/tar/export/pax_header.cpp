#include "archiver/tar/export/pax_header.h"

#include <fmt/format.h>
#include <linux/posix_acl.h>

#include <algorithm>
#include <cstring>

#include "archiver/fs/acl.h"
#include "core/format/path.h"

namespace harc::tar {
namespace {

using format::Entry;

struct Field {
  size_t offset;
  size_t bytes;
};
constexpr Field kName{0, 100}, kMode{100, 8}, kUid{108, 8}, kGid{116, 8}, kSize{124, 12},
    kMtime{136, 12}, kChecksum{148, 8}, kType{156, 1}, kLink{157, 100}, kMagic{257, 8},
    kUser{265, 31}, kGroup{297, 31}, kMajor{329, 8}, kMinor{337, 8}, kPrefix{345, 155};

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; });
}

class HeaderBlock {
 public:
  HeaderBlock(char type, uint64_t size) {
    set(kType, {&type, 1});
    set(kMagic, {"ustar\0"
                 "00",
                 kMagic.bytes});
    for (const Field& field : {kMode, kUid, kGid, kSize, kMtime, kMajor, kMinor}) set(field, 0);
    set(kSize, size);
  }

  // These return false if the value does not fit.
  bool set(const Field& field, std::string_view text) {
    std::ranges::copy(text.substr(0, field.bytes), &bytes_[field.offset]);
    return text.size() <= field.bytes;
  }
  bool set(const Field& field, uint64_t number) {
    if (number >> 3 * (field.bytes - 1) != 0) return false;
    for (size_t i = field.bytes - 1; i-- > 0; number >>= 3)
      bytes_[field.offset + i] = '0' + number % 8;
    return true;
  }
  bool set_path(std::string_view path) {
    const size_t slash =
        path.size() > kName.bytes ? path.find('/', path.size() - kName.bytes - 1) : SIZE_MAX;
    if (slash > kPrefix.bytes || slash + 1 == path.size()) return set(kName, path);
    return set(kPrefix, path.substr(0, slash)) && set(kName, path.substr(slash + 1));
  }

  void append_to(Buffer& out) {
    set(kChecksum, "        ");
    uint32_t sum = 0;
    for (const uint8_t byte : bytes_) sum += byte;
    set({kChecksum.offset, kChecksum.bytes - 1}, sum);
    bytes_[kChecksum.offset + kChecksum.bytes - 2] = 0;
    out.append(bytes_);
  }

 private:
  std::array<uint8_t, kBlockBytes> bytes_{};
};

std::string acl_as_text(std::string_view acl) {
  std::string text;
  for (const AclEntry& entry : parse_acl(acl)) {
    const bool is_named = entry.tag == ACL_USER || entry.tag == ACL_GROUP;
    const char* kind = entry.tag <= ACL_USER    ? "user"
                       : entry.tag <= ACL_GROUP ? "group"
                       : entry.tag == ACL_MASK  ? "mask"
                                                : "other";
    const auto letter = [&](int bit, char granted) {
      return (entry.permissions & bit) != 0 ? granted : '-';
    };
    text += fmt::format("{}{}:{}:{}{}{}", text.empty() ? "" : ",", kind,
                        is_named ? std::to_string(entry.id) : "", letter(ACL_READ, 'r'),
                        letter(ACL_WRITE, 'w'), letter(ACL_EXECUTE, 'x'));
  }
  return text;
}

std::string time_as_text(const format::Time& time) {
  if (time.nanoseconds == 0) return std::to_string(time.seconds);
  if (time.seconds >= 0) return fmt::format("{}.{:09}", time.seconds, time.nanoseconds);
  return fmt::format("-{}.{:09}", -(time.seconds + 1), 1'000'000'000 - time.nanoseconds);
}

// bsdtar would drop what looks like the name of a drive.
std::string spelled_path(const std::string& path) {
  return path.size() > 1 && path[1] == ':' ? "./" + path : path;
}

char type_flag(const Entry& entry) {
  // In the order of EntryType. No socket comes here.
  return entry.leader.empty() ? "0526?34"[static_cast<size_t>(entry.type)] : '1';
}

class EntryHeaders {
 public:
  EntryHeaders(const Entry& entry, Buffer& out)
      : entry_(entry), out_(out), block_(type_flag(entry), 0) {}

  size_t append(const format::Page& names, const ContentPlan& content) {
    const std::string path =
        entry_.path.empty() ? "./" : spelled_path(entry_.path) + (entry_.is_directory() ? "/" : "");
    const std::string link = entry_.leader.empty() ? entry_.target : spelled_path(entry_.leader);
    const std::string map = sparse_map(content);
    if (!map.empty() && is_ascii(path)) {
      // A tar that knows no holes then restores the map and the data under another name.
      add_record("GNU.sparse.name", path);
      block_.set(kName, "GNUSparseFile.0/" + std::string(format::name_of(path)));
    } else if (!block_.set_path(path)) {
      add_long_name("path", 'L', path);
    }
    if (!block_.set(kLink, link)) add_long_name("linkpath", 'K', link);

    const uint64_t size = map.size() + content.data_bytes();
    add_number(kSize, "size", size);
    add_metadata(names);
    if (entry_.leader.empty()) add_attributes();
    if (!records_.empty()) append_extension('x', records_);
    block_.append_to(out_);
    if (size != 0) waiting_at_ = out_.size();
    out_.append(as_bytes(map));
    return waiting_at_;
  }

 private:
  // A record starts with its own length, whose digits count too.
  void add_record(std::string_view key, std::string_view value) {
    const size_t rest = key.size() + value.size() + 3;
    const size_t length = rest + std::to_string(rest + std::to_string(rest).size()).size();
    records_ += fmt::format("{} {}={}\n", length, key, value);
  }

  void add_number(const Field& field, std::string_view key, uint64_t number) {
    if (!block_.set(field, number)) add_record(key, std::to_string(number));
  }

  // A pax record holds text, which readers convert to their locale and bsdtar normalises. GNU's
  // older extension holds bytes.
  void add_long_name(std::string_view key, char type, const std::string& name) {
    is_ascii(name) ? add_record(key, name) : append_extension(type, name + '\0');
  }

  void append_extension(char type, std::string_view body) {
    HeaderBlock header(type, body.size());
    header.set(kName, type == 'x' ? "././@PaxHeader" : "././@LongLink");
    header.append_to(out_);
    waiting_at_ = out_.size();
    out_.append(as_bytes(body));
    append_padding(body.size(), out_);
  }

  // Empty for a file without holes. This is version 1.0 of GNU's sparse format.
  std::string sparse_map(const ContentPlan& content) {
    if (content.data_bytes() == content.size) return {};
    add_record("GNU.sparse.major", "1");
    add_record("GNU.sparse.minor", "0");
    add_record("GNU.sparse.realsize", std::to_string(content.size));
    std::string map = fmt::format("{}\n", content.regions.size() + 1);
    for (const Region& region : content.regions)
      map += fmt::format("{}\n{}\n", region.offset, region.bytes);
    map += fmt::format("{}\n0\n", content.size);
    map.resize((map.size() + kBlockBytes - 1) / kBlockBytes * kBlockBytes);
    return map;
  }

  void add_metadata(const format::Page& names) {
    block_.set(kMode, entry_.mode);
    add_number(kUid, "uid", entry_.uid);
    add_number(kGid, "gid", entry_.gid);
    const auto add_owner = [&](const Field& field, std::string_view key,
                               const format::OwnerNames& known, uint32_t id) {
      const auto name = known.find(id);
      if (name == known.end()) return;
      if (name->second.size() <= field.bytes) {
        block_.set(field, name->second);
      } else if (is_ascii(name->second)) {
        add_record(key, name->second);
      }
    };
    add_owner(kUser, "uname", names.users, entry_.uid);
    add_owner(kGroup, "gname", names.groups, entry_.gid);
    if (!block_.set(kMtime, static_cast<uint64_t>(entry_.mtime.seconds)) ||
        entry_.mtime.nanoseconds != 0)
      add_record("mtime", time_as_text(entry_.mtime));
    add_number(kMajor, "SCHILY.devmajor", entry_.device_major);
    add_number(kMinor, "SCHILY.devminor", entry_.device_minor);
  }

  void add_attributes() {
    for (const format::Attribute& attribute : entry_.attributes) {
      if (is_acl(attribute)) {
        add_record(attribute.name == kAccessAcl ? "SCHILY.acl.access" : "SCHILY.acl.default",
                   acl_as_text(attribute.value));
        continue;
      }
      // GNU tar undoes these two escapes and bsdtar neither, so no more are made than it takes.
      std::string key = "SCHILY.xattr.";
      for (std::string_view rest = attribute.name; !rest.empty(); rest.remove_prefix(1))
        key += rest[0] == '='                                       ? "%3D"
               : rest.starts_with("%25") || rest.starts_with("%3D") ? "%25"
                                                                    : rest.substr(0, 1);
      add_record(key, attribute.value);
    }
  }

  const Entry& entry_;
  Buffer& out_;
  HeaderBlock block_;
  std::string records_;
  size_t waiting_at_ = 0;
};

}  // namespace

uint64_t ContentPlan::data_bytes() const {
  uint64_t total = 0;
  for (const Region& region : regions) total += region.bytes;
  return total;
}

size_t append_headers(const Entry& entry, const format::Page& names, const ContentPlan& content,
                      Buffer& out) {
  return EntryHeaders(entry, out).append(names, content);
}

void append_padding(uint64_t bytes, Buffer& out) {
  const size_t count = (kBlockBytes - bytes % kBlockBytes) % kBlockBytes;
  std::memset(out.extend(count), 0, count);
}

void append_broken_header(Buffer& out) {
  HeaderBlock header('x', kBlockBytes);
  header.set(kName, "harc export failed");
  header.append_to(out);
}

}  // namespace harc::tar
