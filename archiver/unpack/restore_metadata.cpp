#include "archiver/unpack/restore_metadata.h"

#include <unistd.h>

#include "archiver/fs/changes.h"
#include "archiver/fs/metadata.h"
#include "archiver/unpack/chosen_metadata.h"
#include "core/base/escape.h"

namespace harc {
namespace {

using format::Entry;

constexpr uint32_t kSetIdBits = S_ISUID | S_ISGID;

class MetadataWriter {
 public:
  MetadataWriter(RestoreContext& context, const Inode& inode, const Entry& entry)
      : context_(context),
        inode_(inode),
        name_(inode.name != nullptr ? inode.name : ""),
        entry_(entry),
        mode_(entry.mode) {}

  void apply(bool may_have_acls) {
    const io::Stat before = status();
    const bool was_chowned = before.st_uid != entry_.uid || before.st_gid != entry_.gid;
    if (was_chowned) set_owner();
    if (may_have_acls && entry_.type != format::EntryType::symlink) remove_acls();
    set_attributes();
    if (entry_.type != format::EntryType::symlink &&
        ((before.st_mode & ALLPERMS) != mode_ || was_chowned || !entry_.attributes.empty())) {
      set_mode();
    }
    set_mtime(before.st_dev);
  }

 private:
  io::Stat status() const {
    if (inode_.name == nullptr) return io::stat(inode_.descriptor);
    const std::optional<io::Stat> found = io::stat_at(inode_.descriptor, name_);
    if (!found) throw io::SystemError(ENOENT, "stat");
    return *found;
  }

  void complain(ProblemKind kind, int code, std::string_view action) const {
    context_.report.problem(kind, entry_.path, io::SystemError(code, action).what());
  }

  bool chown(uid_t uid, gid_t gid) const {
    return io::set_owner(inode_.descriptor, name_, uid, gid) == 0;
  }

  void set_owner() {
    constexpr uint32_t kUnchanged = UINT32_MAX;
    if (context_.options.ownership != Ownership::none) {
      // To chown, this number means "leave it", which must not pass for success with setuid.
      errno = EINVAL;
      if (entry_.uid != kUnchanged && entry_.gid != kUnchanged && chown(entry_.uid, entry_.gid)) {
        // Some file systems accept an owner and keep another.
        const io::Stat now = status();
        if (now.st_uid == entry_.uid && now.st_gid == entry_.gid) return;
        errno = EPERM;
      }
      if (context_.is_root || (errno != EPERM && errno != EINVAL)) {
        complain(ProblemKind::owner, errno, "set the owner");
      } else {
        chown(kUnchanged, entry_.gid);
      }
    }
    mode_ &= ~kSetIdBits;
  }

  void remove_acls() const {
    try {
      remove_attribute(inode_, kAccessAcl);
      if (entry_.is_directory()) remove_attribute(inode_, kDefaultAcl);
    } catch (const io::SystemError& error) {
      complain(ProblemKind::acl, error.code(), "remove an inherited ACL");
    }
  }

  void set_attributes() {
    // An access ACL sets the mode too, and may take away the right to write the others.
    for (const bool acls : {false, true}) {
      for (const format::Attribute& attribute : entry_.attributes) {
        if (is_acl(attribute) == acls) set_one(attribute);
      }
    }
  }

  void set_one(const format::Attribute& attribute) {
    try {
      set_attribute(inode_, attribute);
    } catch (const io::SystemError& error) {
      if (mirrors_mode(attribute)) return;
      complain(is_acl(attribute) || attribute.name == kNfsAcl ? ProblemKind::acl
                                                              : ProblemKind::attribute,
               error.code(), "set " + quote(attribute.name));
      if (attribute.name == kAccessAcl || attribute.name == kNfsAcl)
        mode_ &= mode_without_acl(entry_);
    }
  }

  void set_mode() const {
    if (io::set_mode(inode_.descriptor, name_, mode_) < 0)
      return complain(ProblemKind::mode, errno, "set the mode");
    // Some file systems accept a mode and keep another.
    if ((status().st_mode & ALLPERMS) != mode_)
      complain(ProblemKind::mode, ENOTSUP, "set the mode");
  }

  void set_mtime(dev_t device) const {
    const format::Time& mtime = entry_.mtime;
    if (io::set_mtime(inode_.descriptor, name_, {mtime.seconds, mtime.nanoseconds}) < 0)
      return complain(ProblemKind::mtime, errno, "set the mtime");
    if (context_.is_known_to_hold(device, mtime)) return;
    if (time_of(status().st_mtim) == mtime) return context_.note_held(device, mtime);
    complain(ProblemKind::mtime, ERANGE, "set the exact mtime");
  }

  RestoreContext& context_;
  const Inode& inode_;
  const char* name_;
  const Entry& entry_;
  uint32_t mode_;
};

// A security module labels each new file, and btrfs and file servers hand properties and ACLs down
// from the folder, whether or not the original had any.
bool is_given_by_system(const std::string& name) {
  return (name.starts_with("security.") && name != "security.capability") ||
         name.starts_with("btrfs.") ||
         (name.starts_with("system.") && !name.starts_with("system.posix_acl_"));
}

bool has_attributes(const UnpackOptions& options, const Inode& inode, const Entry& entry) {
  std::vector<format::Attribute> present;
  if (!read_attributes(inode, present).empty()) return false;
  std::vector<format::Attribute> wanted = entry.attributes;
  std::erase_if(wanted, mirrors_mode);
  std::erase_if(present, [&](const format::Attribute& attribute) {
    // With --no-owner, an ACL that is there still grants what the archive does not.
    return (is_left_out(attribute, options) && !is_acl(attribute)) ||
           (is_given_by_system(attribute.name) &&
            std::ranges::count(wanted, attribute.name, &format::Attribute::name) == 0);
  });
  return std::ranges::equal(present, wanted, [](const auto& a, const auto& b) {
    return a == b || (a.name == kAccessAcl && b.name == kAccessAcl &&
                      grant_others_the_same(a.value, b.value));
  });
}

// Whether a restore by this user would give the inode another owner or group than it has.
bool would_change_owner(const RestoreContext& context, const Entry& present, const Entry& entry) {
  if (context.options.ownership == Ownership::none) return false;
  if (context.is_root) return present.uid != entry.uid || present.gid != entry.gid;
  return present.gid != entry.gid && (entry.gid == ::getegid() || ::group_member(entry.gid) != 0);
}

}  // namespace

void remove_other_attributes(RestoreContext& context, const Inode& inode, const Entry& entry) {
  std::vector<format::Attribute> present;
  read_attributes(inode, present);
  for (const format::Attribute& attribute : present) {
    if (is_acl(attribute) || is_left_out(attribute, context.options) ||
        is_given_by_system(attribute.name) ||
        std::ranges::count(entry.attributes, attribute.name, &format::Attribute::name) != 0)
      continue;
    try {
      remove_attribute(inode, attribute.name);
    } catch (const io::SystemError& error) {
      context.report.problem(ProblemKind::attribute, entry.path,
                             "cannot remove " + quote(attribute.name) + ": " + error.cause());
    }
  }
}

void apply_metadata(RestoreContext& context, const Inode& inode, const Entry& entry,
                    bool may_have_acls) {
  MetadataWriter(context, inode, entry).apply(may_have_acls);
}

bool has_metadata(const RestoreContext& context, const Inode& inode, const io::Stat& status,
                  const Entry& entry) {
  Entry present;
  describe(status, present);
  const bool has_owner = present.uid == entry.uid && present.gid == entry.gid;
  if (would_change_owner(context, present, entry)) return false;
  const bool has_mode = entry.type == format::EntryType::symlink ||
                        present.mode == (has_owner ? entry.mode : entry.mode & ~kSetIdBits);
  return present.type == entry.type && has_mode && present.mtime == entry.mtime &&
         present.device_major == entry.device_major && present.device_minor == entry.device_minor &&
         has_attributes(context.options, inode, entry);
}

}  // namespace harc
