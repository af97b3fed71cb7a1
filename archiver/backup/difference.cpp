#include "archiver/backup/difference.h"

#include "archiver/fs/acl.h"

namespace harc {

namespace {

std::vector<format::Attribute> own_attributes(const format::Entry& entry) {
  std::vector<format::Attribute> attributes = entry.attributes;
  std::erase_if(attributes, mirrors_mode);
  return attributes;
}

}  // namespace

void compare_entries(const std::optional<ListedEntry>& before,
                     const std::optional<ListedEntry>& after, const DifferenceVisitor& visit) {
  if (!before || !after) {
    if (before) visit({before->entry.path, Change::removed, before->entry.type});
    if (after) visit({after->entry.path, Change::added, after->entry.type});
    return;
  }
  const format::Entry& a = before->entry;
  const format::Entry& b = after->entry;
  if (a.type != b.type) return visit({b.path, Change::content, b.type, {"type"}});

  std::vector<std::string_view> fields;
  const auto note = [&](bool differs, std::string_view field) {
    if (differs) fields.push_back(field);
  };
  note(a.size != b.size, "size");
  note(a.size == b.size && before->content_hash != after->content_hash, "data");
  note(a.target != b.target, "target");
  note(a.device_major != b.device_major || a.device_minor != b.device_minor, "device");
  const Change change = fields.empty() ? Change::metadata : Change::content;
  note(a.mode != b.mode, "mode");
  note(a.uid != b.uid, "uid");
  note(a.gid != b.gid, "gid");
  note(a.mtime != b.mtime, "mtime");
  note(!std::ranges::equal(own_attributes(a), own_attributes(b)), "attributes");
  note(a.leader != b.leader, "hard_link");
  if (!fields.empty()) visit({b.path, change, b.type, std::move(fields)});
}

}  // namespace harc
