#include "archiver/fs/acl.h"

#include <endian.h>
#include <linux/posix_acl.h>

#include <algorithm>

namespace harc {
namespace {

constexpr size_t kVersionBytes = 4;
constexpr size_t kEntryBytes = 8;

}  // namespace

std::vector<AclEntry> parse_acl(std::string_view acl) {
  std::vector<AclEntry> entries;
  for (size_t at = kVersionBytes; at + kEntryBytes <= acl.size(); at += kEntryBytes) {
    const uint8_t* from = as_bytes(acl).data() + at;
    entries.push_back(
        {load_le<uint16_t>(from), load_le<uint32_t>(from + 4), load_le<uint16_t>(from + 2)});
  }
  return entries;
}

std::string encode_acl(std::vector<AclEntry> entries) {
  std::ranges::sort(entries);
  std::string acl(kVersionBytes + entries.size() * kEntryBytes, '\0');
  auto* to = reinterpret_cast<uint8_t*>(acl.data());
  store_le<uint32_t>(to, 2);
  for (size_t i = 0; i < entries.size(); ++i) {
    store_le(to + kVersionBytes + i * kEntryBytes, entries[i].tag);
    store_le(to + kVersionBytes + i * kEntryBytes + 2, entries[i].permissions);
    store_le(to + kVersionBytes + i * kEntryBytes + 4, entries[i].id);
  }
  return acl;
}

bool mirrors_mode(const format::Attribute& attribute) {
  // RFC 7530, 6.2.1: a count, and for each entry a type, flags, a mask, and a name with its length.
  constexpr size_t kFixedBytes = 16;
  constexpr uint32_t kInheritance = 0xF;
  std::string_view rest = attribute.value;
  if (attribute.name != kNfsAcl || rest.size() < sizeof(uint32_t)) return false;
  const auto word = [&](size_t at) {
    return be32toh(load_le<uint32_t>(as_bytes(rest).data() + at));
  };
  for (rest.remove_prefix(sizeof(uint32_t)); rest.size() >= kFixedBytes;) {
    const std::string_view who = rest.substr(kFixedBytes, word(12));
    if ((word(4) & kInheritance) != 0 || (who != "OWNER@" && who != "GROUP@" && who != "EVERYONE@"))
      return false;
    rest.remove_prefix(std::min(rest.size(), kFixedBytes + (who.size() + 3) / 4 * 4));
  }
  return rest.empty();
}

std::string map_acl_ids(std::string_view acl,
                        const std::function<uint32_t(OwnerKind, uint32_t)>& map) {
  std::vector<AclEntry> entries = parse_acl(acl);
  for (AclEntry& entry : entries) {
    if (entry.tag == ACL_USER) entry.id = map(OwnerKind::user, entry.id);
    if (entry.tag == ACL_GROUP) entry.id = map(OwnerKind::group, entry.id);
  }
  // What is malformed stays so, for the kernel to refuse.
  if (acl.size() != kVersionBytes + entries.size() * kEntryBytes) return std::string(acl);
  return encode_acl(std::move(entries)).replace(0, kVersionBytes, acl.substr(0, kVersionBytes));
}

std::string_view access_acl_in(const std::vector<format::Attribute>& attributes) {
  const auto found = std::ranges::find(attributes, kAccessAcl, &format::Attribute::name);
  return found == attributes.end() ? std::string_view() : found->value;
}

bool grant_others_the_same(std::string_view acl, std::string_view other) {
  return std::ranges::equal(parse_acl(acl), parse_acl(other),
                            [](const AclEntry& a, const AclEntry& b) {
                              return a == b || (a.tag == ACL_USER_OBJ && b.tag == ACL_USER_OBJ);
                            });
}

uint32_t mode_without_acl(const format::Entry& entry) {
  const uint32_t mask = entry.mode >> 3 & 7;
  uint32_t group = mask;
  uint32_t others = entry.mode & 7;
  for (const AclEntry& granted : parse_acl(access_acl_in(entry.attributes))) {
    const bool is_named = granted.tag == ACL_USER || granted.tag == ACL_GROUP;
    if (granted.tag == ACL_GROUP_OBJ || granted.tag == ACL_USER) group &= granted.permissions;
    if (is_named) others &= granted.permissions & mask;
  }
  for (const format::Attribute& attribute : entry.attributes) {
    if (attribute.name == kNfsAcl && !mirrors_mode(attribute)) group &= others;
  }
  return (entry.mode & ~077U) | group << 3 | others;
}

}  // namespace harc
