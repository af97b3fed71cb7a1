// Deletes from one folder after another whatever is not among the names that it is given.
#pragma once

#include <map>

#include "archiver/fs/directory_cursor.h"
#include "archiver/rollback/rollback.h"
#include "archiver/rollback/scope.h"

namespace harc {

// It follows no link and enters no mount. What cannot be deleted goes to the report.
class Deleter {
 public:
  // `prefix` is the stored path that the destination stands for.
  Deleter(const UnpackOptions& options, std::string prefix, const Scope& scope,
          const io::Stat& archive, Report& report, const DeletionVisitor& visit);

  // `names` are sorted. The folder keeps its mtime and mode.
  void clean(const std::string& folder, const std::vector<std::string>& names);
  // For a stored path that is no folder: deletes a folder that has its name. False if some of it
  // stays.
  bool clear_way_for(const std::string& path);

  uint64_t deleted() const { return deleted_; }

 private:
  std::string placed(std::string_view path) const;
  bool is_behind_mount(std::string_view folder);
  // These two return whether all of it went.
  bool remove_all(const std::string& folder, const std::vector<std::string>& names);
  bool remove_tree(const std::string& top);
  bool must_stay(const std::string& path, int parent, const io::Stat& status);
  // Lets an ordinary user into a folder that is to go.
  std::vector<std::string> names_to_remove(const std::string& place, const io::Stat& status);
  void remove_one(int parent, const std::string& place, bool is_directory);
  // Why an entry that may go stays all the same; empty if it does not.
  std::string_view why_kept(const std::string& path, int parent, const io::Stat& status) const;

  const UnpackOptions& options_;
  std::string prefix_;
  const Scope& scope_;
  io::FileId archive_;
  Report& report_;
  const DeletionVisitor& visit_;
  DirectoryCursor cursor_;
  std::map<std::string, bool, std::less<>> mounts_;  // Of the folders above the last one.
  uint64_t deleted_ = 0;
};

}  // namespace harc
