#include "archiver/cli/options/reading.h"

#include <utility>

#include "archiver/cli/options/common.h"

namespace harc::cli {

Operand archive_operand() {
  return {"ARCHIVE", "The archive, or - for standard input"};
}

Option base_dir_option() {
  return {"base-dir", 0, "DIR", "Also look here for an increment's bases", PathKind::folder, true};
}

OptionGroup reading_group() {
  OptionGroup group{"Opening archives"};
  group.options.push_back(base_dir_option());
  return group;
}

ReadOptions read_options(const Arguments& arguments, std::string archive) {
  ReadOptions options{std::move(archive), arguments.values("base-dir"), chosen_threads(arguments)};
  return options;
}

}  // namespace harc::cli
