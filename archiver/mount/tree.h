// An archive, or a folder of them, as a tree of names. It knows nothing of FUSE.
#pragma once

#include <functional>

#include "archiver/fs/io.h"
#include "archiver/mount/inodes.h"

namespace harc::mount {

// Thread-safe. Whatever keeps an answer from being right throws Error.
class Tree {
 public:
  // `options.archive` names an archive or a folder.
  Tree(const ReadOptions& options, Report& report);

  Node node(uint64_t inode) const { return inodes_.node(inode); }
  // All names of a hard-link group give the same node.
  std::optional<Node> child(const Node& folder, const std::string& name);

  // A listing goes on from the bookmark of the last name that was taken, so the mount keeps nothing
  // for an open folder. Bookmarks up to this one are the caller's, and mean the start.
  static constexpr uint64_t kStart = 2;
  using Visit = std::function<bool(const std::string& name, uint64_t bookmark)>;
  // Calls `visit` until it returns false. child() may find that a name had vanished. A listing that
  // may lack names throws after the last that it has.
  void list(const Node& folder, uint64_t bookmark, const Visit& visit);

  // Of all its archives.
  format::Totals totals() const;

 private:
  void add_archive(const ReadOptions& options, Report& report);
  void add_nights(const ReadOptions& options, Report& report);
  std::optional<Node> stored_node(ArchiveIndex& index, const Place& place);

  IndexCaches caches_;
  std::deque<ArchiveIndex> archives_;
  Inodes inodes_;
  std::map<std::string, uint64_t> nights_;  // The top folder's entries, if it is no archive's.
};

io::Stat status_of(const Node& node);

}  // namespace harc::mount
