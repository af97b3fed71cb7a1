#include "archiver/cli/pack_options.h"

#include <algorithm>
#include <charconv>

#include "archiver/cli/console.h"
#include "archiver/cli/shared_options.h"
#include "archiver/cli/units.h"
#include "archiver/select/list_file.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

constexpr uint64_t kMaxZstdLevel = 22;

void choose_codec(const Arguments& arguments, PackOptions& options) {
  const std::string name = arguments.value("codec", format::codec_name(options.codec));
  const auto* found = std::ranges::find(format::kCodecNames, name);
  options.codec = static_cast<format::Codec>(found - format::kCodecNames.begin());
  if (const auto level = arguments.number("level", 1, kMaxZstdLevel)) {
    if (options.codec != format::Codec::zstd) throw_usage("--level needs --codec zstd");
    options.level = static_cast<int>(*level);
  }
}

uint32_t parse_mode(const std::string& text) {
  const std::optional<uint64_t> mode = parse_number(text, 8);
  if (mode && *mode <= 0777) return static_cast<uint32_t>(*mode);
  throw_usage("--archive-mode takes an octal mode such as 640, not " + quote(text));
}

double parse_percent(const std::string& text) {
  const char* end = text.data() + text.size() - (text.ends_with('%') ? 1 : 0);
  double percent = 0;
  const auto [stop, error] = std::from_chars(text.data(), end, percent);
  if (error == std::errc() && stop == end && percent >= 0 && percent <= 100) return percent;
  throw_usage("--max-shrink takes a percentage from 0 to 100, not " + quote(text));
}

format::Time parse_backup_time(const std::string& text) {
  if (const std::optional<format::Time> time = parse_time(text)) return *time;
  throw_usage("--time takes an ISO 8601 time such as 2030-01-31T02:00:00Z, not " + quote(text));
}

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

SourceOptions source_options(const Arguments& arguments) {
  SourceOptions source{.sources = arguments.values("SOURCE"),
                       .directory = arguments.value("directory"),
                       .null_separated = arguments.has("null"),
                       .streams = chosen_streams(arguments),
                       .excluded_folders = arguments.values("exclude-folder"),
                       .full_paths = arguments.has("full-paths"),
                       .no_recursion = arguments.has("no-recursion"),
                       .exclude_caches = arguments.has("exclude-caches"),
                       .one_file_system = arguments.has("one-file-system")};
  if (arguments.has("files-from")) source.files_from = arguments.value("files-from");
  if (source.null_separated && !source.files_from) throw_usage("--null needs --files-from");
  if (source.sources.empty() && source.streams.empty() && !source.files_from) {
    throw_usage("name what to pack and then the archive, as in 'harc pack photos/ photos.harc'");
  }
  check_standard_input_has_one_reader(arguments);
  return source;
}

}  // namespace

std::vector<Option> pack_option_table() {
  return {
      {.name = "codec",
       .value = "NAME",
       .help = "How to compress (default lz)",
       .choices = {format::kCodecNames.begin(), format::kCodecNames.end()}},
      {"level", 0, "N", "zstd's level, from 1 to 22 (default 3)"},
      {"solid", 0, "", "Let small neighbouring files share a block"},
      exclude_option(),
      {"exclude-from", 'X', "FILE", "Read such patterns from a file", Names::file, true},
      {"exclude-folder", 0, "DIR", "Leave out this folder, wherever it is met", Names::folder,
       true},
      {"exclude-caches", 0, "", "Leave out the content of folders that have a CACHEDIR.TAG"},
      {"one-file-system", 'x', "", "Do not enter other mounted file systems"},
      {"files-from", 'T', "FILE", "Pack the entries in this list, under their whole paths",
       Names::file},
      {"null", 0, "", "The list's names end in NUL, as from find -print0"},
      {"no-recursion", 0, "", "Pack the directories named, but not what is in them"},
      {"directory", 'C', "DIR", "Look for relative sources in this folder", Names::folder},
      {"full-paths", 0, "", "Store each source under its whole path, less a leading slash"},
      {"stdin-name", 0, "NAME", "Store standard input as a file of this name"},
      {"from-command",
       0,
       "NAME=COMMAND",
       "Store a shell command's output as a file; if it fails, so does the run",
       {},
       true},
      {"since", 0, "BASE", "Make an increment, with only what BASE's chain lacks", Names::file},
      {"reuse", 0, "PREVIOUS", "Copy unchanged files' blocks from this archive", Names::file},
      base_dir_option(),
      {"verify", 0, "", "Read the archive back and check it before publishing it"},
      {"require", 0, "PATH", "Fail unless this exists", Names::file, true},
      {"require-mount", 0, "PATH", "Fail unless this is a mount point", Names::folder, true},
      {"max-shrink", 0, "PERCENT", "Fail if the tree lost more than this since the last archive"},
      {"label", 0, "NAME", "The archive's series (default: the host and the sources)"},
      {"time", 0, "WHEN", "The backup time to record, in ISO 8601 (default: now)"},
      {"reproducible", 0, "", "Give the same bytes for the same tree, anywhere"},
      {"archive-mode", 0, "OCTAL", "The archive's permissions (default 600)"},
      {"strict", 0, "", "Exit with 3 if anything changed or vanished while being packed"},
      {"force", 'f', "", "Replace whatever has the archive's name"},
      no_sync_option(),
      {"dry-run", 'n', "", "Only list what would be packed; -v adds what is excluded, and why"},
      stats_option(),
      json_option(),
  };
}

PackOptions pack_options(const Arguments& arguments) {
  PackOptions options{.archive = arguments.value("ARCHIVE"),
                      .solid = arguments.has("solid"),
                      .threads = chosen_threads(arguments),
                      .since = arguments.value("since"),
                      .reuse = arguments.value("reuse"),
                      .base_directories = arguments.values("base-dir"),
                      .require = arguments.values("require"),
                      .require_mount = arguments.values("require-mount"),
                      .label = arguments.value("label"),
                      .reproducible = arguments.has("reproducible"),
                      .verify = arguments.has("verify"),
                      .sync = !arguments.has("no-sync"),
                      .force = arguments.has("force"),
                      .dry_run = arguments.has("dry-run")};
  choose_codec(arguments, options);
  if (arguments.has("label") && options.label.empty()) throw_usage("--label has an empty name");
  if (arguments.has("archive-mode")) {
    options.archive_mode = parse_mode(arguments.value("archive-mode"));
  }
  if (arguments.has("max-shrink")) {
    options.max_shrink_percent = parse_percent(arguments.value("max-shrink"));
  }
  if (arguments.has("time")) options.time = parse_backup_time(arguments.value("time"));
  options.source = source_options(arguments);
  // Before any file is read, since a wrong command line outranks whatever is on the disk.
  check_options(options);
  options.source.excludes = chosen_excludes(arguments);
  return options;
}

}  // namespace harc::cli
