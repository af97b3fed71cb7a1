// Where the absence of a path from an archive proves that it did not exist, and the user wants it
// gone.
#pragma once

#include <set>

#include "archiver/select/pattern_set.h"
#include "archiver/unpack/unpack.h"
#include "core/format/path.h"
#include "core/format/summary.h"

namespace harc {

// All paths are stored ones.
class Scope {
 public:
  // Refuses an archive of which that is true nowhere.
  Scope(const format::Summary& summary, format::Origin origin, const Selection& selection,
        const std::string& name);

  // Whether pack listed this folder, which is stored without a flaw, and all that was in it.
  bool was_listed(std::string_view folder) const;
  // Whether --only and --exclude let the rollback touch it.
  bool is_selected(std::string_view path, bool is_directory) const;
  // For a path in a listed folder, or below one that may go.
  bool may_go(std::string_view path, bool is_directory) const;
  // Whether a folder on the disk has the absolute path of one that pack was told to leave out.
  bool is_excluded_folder(const std::string& path_on_disk) const;

 private:
  std::optional<std::string_view> root_of(std::string_view path) const;

  format::Origin origin_;
  std::set<std::string, format::PathOrder> roots_;
  std::set<std::string, format::PathOrder> stops_;
  PatternSet packed_without_;
  std::vector<std::string> only_;
  PatternSet spared_;
};

}  // namespace harc
