#include "archiver/mount/requests.h"

#include <unistd.h>

#include <climits>

namespace harc::mount {
namespace {

constexpr double kKeepSeconds = 1e9;

Served& served_by(fuse_req_t request) {
  return *static_cast<Served*>(libfuse().fuse_req_userdata(request));
}

void reply_error(fuse_req_t request, int code) {
  libfuse().fuse_reply_err(request, code);
}

void reply_bytes(fuse_req_t request, std::string_view bytes) {
  libfuse().fuse_reply_buf(request, bytes.data(), bytes.size());
}

// Calls reply(served, node), which must reply unless it throws. Any failure becomes EIO, and its
// cause goes to the report, under the node's path and `name`.
template <typename Reply>
void answer(fuse_req_t request, fuse_ino_t inode, Reply reply, const char* name = nullptr) {
  Served& served = served_by(request);
  std::optional<Node> node;
  try {
    reply(served, node.emplace(served.tree.node(inode)));
  } catch (const std::exception& error) {
    if (served.last_failed_inode.exchange(inode) != inode || name != nullptr) {
      const std::string path = node ? node->entry().path : "";
      served.report.problem(ProblemKind::unreadable,
                            name != nullptr ? format::join(path, name) : path, error.what());
    }
    reply_error(request, EIO);
  }
}

// Without a node, this tells the kernel that there is no such name.
fuse_entry_param entry_for(const std::optional<Node>& node) {
  fuse_entry_param entry{.attr_timeout = kKeepSeconds, .entry_timeout = kKeepSeconds};
  if (!node) return entry;
  entry.attr = status_of(*node);
  entry.ino = node->inode;
  return entry;
}

void on_init(void* served, fuse_conn_info* connection) {
  static_cast<Served*>(served)->kernel_abilities = connection->capable;
  // Attributes come with every listing, which spares a request for each entry.
  connection->want &= ~(FUSE_CAP_AUTO_INVAL_DATA | FUSE_CAP_READDIRPLUS_AUTO);
  connection->want |= connection->capable & FUSE_CAP_CACHE_SYMLINKS;
}

void on_lookup(fuse_req_t request, fuse_ino_t parent, const char* name) {
  const auto reply = [&](Served& served, const Node& folder) {
    const fuse_entry_param entry = entry_for(served.tree.child(folder, name));
    libfuse().fuse_reply_entry(request, &entry);
  };
  answer(request, parent, reply, name);
}

void on_getattr(fuse_req_t request, fuse_ino_t inode, fuse_file_info* /*file*/) {
  answer(request, inode, [&](Served&, const Node& node) {
    const io::Stat status = status_of(node);
    libfuse().fuse_reply_attr(request, &status, kKeepSeconds);
  });
}

// Whoever can read the archive can read all of it, so modes are shown but bar nothing.
void on_access(fuse_req_t request, fuse_ino_t inode, int wanted) {
  answer(request, inode, [&](Served&, const Node& node) {
    const bool can_run = node.entry().is_directory() || (node.entry().mode & 0111) != 0;
    reply_error(request, (wanted & X_OK) != 0 && !can_run ? EACCES : 0);
  });
}

void on_readlink(fuse_req_t request, fuse_ino_t inode) {
  answer(request, inode, [&](Served&, const Node& link) {
    if (link.entry().target.size() >= PATH_MAX) return reply_error(request, ENAMETOOLONG);
    libfuse().fuse_reply_readlink(request, link.entry().target.c_str());
  });
}

// To a kernel with this ability, ENOSYS says that it need never ask again.
template <uint64_t Ability>
void on_open(fuse_req_t request, fuse_ino_t /*inode*/, fuse_file_info* file) {
  if ((served_by(request).kernel_abilities & Ability) != 0) return reply_error(request, ENOSYS);
  file->keep_cache = 1;
  libfuse().fuse_reply_open(request, file);
}

void on_read(fuse_req_t request, fuse_ino_t inode, size_t count, off_t offset,
             fuse_file_info* /*file*/) {
  answer(request, inode, [&](Served& served, const Node& file) {
    thread_local Buffer bytes;
    served.content.read(file, static_cast<uint64_t>(offset), count, bytes);
    reply_bytes(request, as_text(bytes.view()));
  });
}

void on_lseek(fuse_req_t request, fuse_ino_t inode, off_t offset, int whence,
              fuse_file_info* /*file*/) {
  answer(request, inode, [&](Served&, const Node& file) {
    const std::optional<uint64_t> found =
        offset < 0 ? std::nullopt
                   : seek_in(file, static_cast<uint64_t>(offset), whence == SEEK_DATA);
    if (!found) return reply_error(request, ENXIO);
    libfuse().fuse_reply_lseek(request, static_cast<off_t>(*found));
  });
}

// One reply to a request for a folder's entries.
class ListingReply {
 public:
  ListingReply(fuse_req_t request, size_t max_bytes, bool with_attributes)
      : request_(request), with_attributes_(with_attributes), bytes_(max_bytes) {}

  // False if it is full.
  bool add(const std::string& name, const fuse_entry_param& entry, uint64_t bookmark) {
    char* end = reinterpret_cast<char*>(bytes_.data()) + used_;
    const size_t left = bytes_.size() - used_;
    const auto next = static_cast<off_t>(bookmark);
    const size_t needed =
        with_attributes_
            ? libfuse().fuse_add_direntry_plus(request_, end, left, name.c_str(), &entry, next)
            : libfuse().fuse_add_direntry(request_, end, left, name.c_str(), &entry.attr, next);
    if (needed <= left) used_ += needed;
    return needed <= left;
  }

  bool empty() const { return used_ == 0; }
  void send() const { reply_bytes(request_, as_text(bytes_.view().first(used_))); }

 private:
  fuse_req_t request_;
  bool with_attributes_;
  Buffer bytes_;
  size_t used_ = 0;
};

template <bool WithAttributes>
void on_readdir(fuse_req_t request, fuse_ino_t inode, size_t max_bytes, off_t offset,
                fuse_file_info* /*file*/) {
  answer(request, inode, [&](Served& served, const Node& folder) {
    ListingReply reply(request, max_bytes, WithAttributes);
    // Without `ino`, an entry is only a name, which the kernel looks up when it is used.
    fuse_entry_param name_only{};
    name_only.attr.st_ino = inode;
    name_only.attr.st_mode = S_IFDIR;
    if (offset < 1) reply.add(".", name_only, 1);
    if (offset < 2) reply.add("..", name_only, 2);
    name_only.attr.st_mode = 0;
    const auto add = [&](const std::string& name, uint64_t bookmark) {
      try {
        const std::optional<Node> child = served.tree.child(folder, name);
        return !child || reply.add(name, entry_for(child), bookmark);
      } catch (const Error&) {
        return reply.add(name, name_only, bookmark);
      }
    };
    try {
      served.tree.list(folder, static_cast<uint64_t>(offset), add);
    } catch (const Error&) {
      // Otherwise the names come first, and the next request meets the same trouble.
      if (reply.empty()) throw;
    }
    reply.send();
  });
}

// A `max_bytes` of 0 asks for the size.
void reply_attribute(fuse_req_t request, std::string_view value, size_t max_bytes) {
  if (max_bytes == 0) {
    libfuse().fuse_reply_xattr(request, value.size());
  } else {
    value.size() > max_bytes ? reply_error(request, ERANGE) : reply_bytes(request, value);
  }
}

void on_getxattr(fuse_req_t request, fuse_ino_t inode, const char* name, size_t max_bytes) {
  answer(request, inode, [&](Served&, const Node& node) {
    for (const format::Attribute& attribute : node.entry().attributes) {
      if (attribute.name == name) return reply_attribute(request, attribute.value, max_bytes);
    }
    reply_error(request, ENODATA);
  });
}

void on_listxattr(fuse_req_t request, fuse_ino_t inode, size_t max_bytes) {
  answer(request, inode, [&](Served&, const Node& node) {
    std::string names;
    for (const format::Attribute& attribute : node.entry().attributes)
      names.append(attribute.name).push_back('\0');
    reply_attribute(request, names, max_bytes);
  });
}

void on_statfs(fuse_req_t request, fuse_ino_t /*inode*/) {
  const format::Totals totals = served_by(request).tree.totals();
  struct statvfs sizes {};
  sizes.f_bsize = sizes.f_frsize = format::kGapBytes;
  sizes.f_blocks = totals.bytes / format::kGapBytes + 1;
  sizes.f_files = totals.entries;
  sizes.f_namemax = NAME_MAX;
  libfuse().fuse_reply_statfs(request, &sizes);
}

}  // namespace

fuse_lowlevel_ops request_handlers() {
  return {.init = on_init,
          .lookup = on_lookup,
          .getattr = on_getattr,
          .readlink = on_readlink,
          .open = on_open<FUSE_CAP_NO_OPEN_SUPPORT>,
          .read = on_read,
          .opendir = on_open<FUSE_CAP_NO_OPENDIR_SUPPORT>,
          .readdir = on_readdir<false>,
          .statfs = on_statfs,
          .getxattr = on_getxattr,
          .listxattr = on_listxattr,
          .access = on_access,
          .readdirplus = on_readdir<true>,
          .lseek = on_lseek};
}

}  // namespace harc::mount
