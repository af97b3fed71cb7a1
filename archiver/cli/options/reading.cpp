#include "archiver/cli/options/reading.h"

#include <utility>

#include "archiver/cli/options/common.h"
#include "archiver/cli/options/keys.h"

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
  group.options.push_back({"parity-file", 0, "FILE",
                           "The archive's parity file, if it is not ARCHIVE.parity",
                           PathKind::file});
  group.options.push_back(identity_option());
  group.options.push_back(passphrase_option());
  return group;
}

ReadOptions read_options(const Arguments& arguments, std::string archive) {
  ReadOptions options{std::move(archive), arguments.values("base-dir"), chosen_threads(arguments)};
  options.keys = chosen_keys(arguments);
  options.parity_file = arguments.value("parity-file");
  return options;
}

}  // namespace harc::cli
