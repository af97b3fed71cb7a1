// Hard links, resolved. Only the first member of a group, its leader, has the content, so whoever
// meets a later member goes back for the leader's rows, or has kept what it needs to know of them.
#pragma once

#include <functional>
#include <map>

#include "archiver/fs/spool.h"
#include "archiver/read/row_cursor.h"

namespace harc {

inline constexpr std::string_view kLeaderLost = "the file that it is a hard link to is lost";

// Whether this is a regular file whose content is its leader's.
inline bool follows_leader(const format::Entry& row) {
  return row.type == format::EntryType::file && !row.leader.empty();
}

// Stands for a path that is remembered for a whole run, so that long ones cannot fill the memory.
// No two paths have one key.
std::string path_key(std::string_view path);

// What a pass over the rows in order has learnt of each leader.
template <typename Fact>
class LeaderFacts {
 public:
  // Give it each file's last row. It ignores all but leaders that are present.
  void note(const format::Entry& row, const Fact& fact) {
    if (row.leads_group && row.has_content() && row.is_present()) facts_[path_key(row.path)] = fact;
  }

  // Null if the member's leader is lost.
  const Fact* of(const format::Entry& member) const {
    const auto found = facts_.find(path_key(member.leader));
    return found == facts_.end() ? nullptr : &found->second;
  }

 private:
  std::map<std::string, Fact> facts_;
};

// Gives one file's rows in turn, and nothing after its last.
using FileRows = std::function<std::optional<Row>()>;

// Finds the rows that hold a file's content. For the thread that moves the cursor.
class ContentFinder {
 public:
  explicit ContentFinder(RowCursor& cursor) : cursor_(cursor) {}

  // A pipe cannot go back, so give this each row whose content a later member may need. It ignores
  // all but the leaders in a pipe.
  void keep(const Row& row);

  // The content of the file whose row the cursor has just given: that row and the next ones, or its
  // leader's. Empty if the leader is lost. The result moves the cursor.
  FileRows rows_of(Row row, uint64_t offset = 0);
  // A leader's rows. In a file they start with the one that holds `offset`.
  FileRows rows_of_leader(const std::string& leader, uint64_t offset = 0);

 private:
  FileRows rows_from(Row first);
  Row with_blocks(const Row& kept) const;

  RowCursor& cursor_;
  std::map<std::string, std::vector<Row>> kept_rows_;  // Their segments have only the names.
  Spool kept_blocks_;
  std::map<uint64_t, uint64_t> kept_offsets_;  // From a block's offset in the archive to the spool.
};

}  // namespace harc
