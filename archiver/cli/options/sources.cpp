#include "archiver/cli/options/sources.h"

#include <algorithm>

#include "archiver/cli/options/selection.h"
#include "archiver/cli/terminal/console.h"
#include "archiver/select/list_file.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

std::vector<StreamSource> chosen_streams(const Arguments& arguments) {
  std::vector<StreamSource> streams;
  for (const auto& [name, value] : arguments.in_order()) {
    if (name == "stdin-name") streams.push_back({value});
    if (name != "from-command") continue;
    const size_t equals = value.find('=');
    if (equals == 0 || equals == std::string::npos || equals + 1 == value.size()) {
      throw_usage("--from-command takes NAME=COMMAND, not " + quote(value));
    }
    streams.push_back({value.substr(0, equals), value.substr(equals + 1)});
  }
  return streams;
}

void check_standard_input_has_one_reader(const Arguments& arguments) {
  const auto reads_it = [](const Arguments::Given& given) {
    const bool is_list = given.name == "files-from" || given.name == "exclude-from";
    return given.name == "stdin-name" || (is_list && given.value == "-");
  };
  if (std::ranges::count_if(arguments.in_order(), reads_it) > 1) {
    throw_usage(
        "only one of --stdin-name, --files-from and --exclude-from can read standard input");
  }
}

}  // namespace

OptionGroup source_group() {
  return {"Sources",
          {{"directory", 'C', "DIR", "Look for relative sources in this folder", PathKind::folder},
           {"full-paths", 0, "", "Store each source under its whole path, less a leading slash"},
           {"files-from", 'T', "FILE", "Pack the entries in this list, under their whole paths",
            PathKind::file},
           {"null", 0, "", "The list's names end in NUL, as from find -print0"},
           {"read-special", 0, "", "Store the content of a named block device or FIFO as a file"},
           {"stdin-name", 0, "NAME", "Store standard input as a file of this name"},
           {.name = "from-command",
            .value = "NAME=COMMAND",
            .help = "Store a shell command's output as a file; if it fails, so does the run",
            .repeatable = true}}};
}

OptionGroup exclusion_group() {
  return {"Leaving things out",
          {exclude_option(),
           {"exclude-from", 'X', "FILE", "Read such patterns from a file", PathKind::file, true},
           {"exclude-folder", 0, "DIR", "Leave out this folder, wherever it is met",
            PathKind::folder, true},
           {"exclude-caches", 0, "", "Leave out the content of folders that have a CACHEDIR.TAG"},
           {"one-file-system", 'x', "", "Do not enter other mounts, or read-only btrfs snapshots"},
           {"no-recursion", 0, "", "Pack the folders named, but not what is in them"}}};
}

SourceOptions source_options(const Arguments& arguments) {
  SourceOptions source{.sources = arguments.values("SOURCE"),
                       .directory = arguments.value("directory"),
                       .null_separated = arguments.has("null"),
                       .streams = chosen_streams(arguments),
                       .excluded_folders = arguments.values("exclude-folder"),
                       .full_paths = arguments.has("full-paths"),
                       .no_recursion = arguments.has("no-recursion"),
                       .exclude_caches = arguments.has("exclude-caches"),
                       .one_file_system = arguments.has("one-file-system"),
                       .read_special = arguments.has("read-special")};
  if (arguments.has("files-from")) source.files_from = arguments.value("files-from");
  if (source.null_separated && !source.files_from) throw_usage("--null needs --files-from");
  if (source.sources.empty() && source.streams.empty() && !source.files_from) {
    throw_usage("name what to pack and then the archive, as in 'harc pack photos/ photos.harc'");
  }
  check_standard_input_has_one_reader(arguments);
  return source;
}

// The order matters, because a later pattern can take back an earlier one.
std::vector<ExcludePattern> chosen_excludes(const Arguments& arguments) {
  checked_patterns(arguments, "exclude");
  std::vector<ExcludePattern> excludes;
  for (const auto& [name, value] : arguments.in_order()) {
    if (name == "exclude") excludes.push_back({pattern_line(value), "--exclude"});
    if (name != "exclude-from") continue;
    for (const ListLine& line : read_list(value, ListKind::patterns)) {
      excludes.push_back({line.text, list_origin(value, line.number)});
      // A file in an old code page looks right in its editor, and would exclude nothing.
      if (is_utf8(line.text) || arguments.has("quiet")) continue;
      warn(excludes.back().origin + ": " + quote(line.text) +
           " is not UTF-8 and matches only those very bytes; save the file as UTF-8");
    }
  }
  return excludes;
}

}  // namespace harc::cli
