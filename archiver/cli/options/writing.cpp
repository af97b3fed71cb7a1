#include "archiver/cli/options/writing.h"

#include "archiver/cli/options/common.h"
#include "archiver/cli/options/compression.h"
#include "archiver/cli/options/keys.h"
#include "archiver/cli/terminal/units.h"
#include "archiver/parity/parity_output.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

uint32_t parse_mode(const std::string& text) {
  const std::optional<uint64_t> mode = parse_number(text, 8);
  if (mode && *mode <= 0777) return static_cast<uint32_t>(*mode);
  throw_usage("--archive-mode takes an octal mode such as 640, not " + quote(text));
}

format::Time parse_backup_time(const std::string& text) {
  if (const std::optional<format::Time> time = parse_time(text)) return *time;
  throw_usage("--time takes an ISO 8601 time such as 2030-01-31T02:00:00Z, not " + quote(text));
}

OptionGroup archive_group() {
  return {"The new archive",
          {{"label", 0, "NAME", "The archive's series (default: the host and the sources)"},
           {"time", 0, "WHEN", "The backup time to record, in ISO 8601 (default: now)"},
           {"reproducible", 0, "", "Give the same bytes for the same tree, anywhere"},
           {"archive-mode", 0, "OCTAL", "The archive's permissions (default 600)"},
           {"verify", 0, "", "Read the archive back and check it before publishing it"},
           {"force", 'f', "", "Replace whatever has the archive's name"},
           no_sync_option()}};
}

void apply_archive_options(const Arguments& arguments, PackOptions& options) {
  options.archive = arguments.value("ARCHIVE");
  options.label = arguments.value("label");
  if (arguments.has("label") && options.label.empty()) throw_usage("--label has an empty name");
  if (arguments.has("time")) options.time = parse_backup_time(arguments.value("time"));
  options.reproducible = arguments.has("reproducible");
  if (arguments.has("archive-mode")) {
    options.archive_mode = parse_mode(arguments.value("archive-mode"));
  }
  options.verify = arguments.has("verify");
  options.force = arguments.has("force");
  options.sync = !arguments.has("no-sync");
}

OptionGroup parity_group() {
  return {
      "Parity",
      {{"parity", 0, "PERCENT", "Also write ARCHIVE.parity, of about this share of the archive"},
       {"parity-file", 0, "FILE", "Write the parity here instead; by itself it means 5 percent",
        PathKind::file}}};
}

}  // namespace

std::vector<OptionGroup> writing_groups() {
  std::vector<OptionGroup> groups;
  groups.push_back(compression_group());
  groups.push_back(archive_group());
  groups.push_back(parity_group());
  groups.push_back(encryption_group());
  return groups;
}

void apply_writing_options(const Arguments& arguments, PackOptions& options) {
  options.threads = chosen_threads(arguments);
  apply_compression_options(arguments, options);
  apply_archive_options(arguments, options);
  options.parity_file = arguments.value("parity-file");
  options.parity_percent =
      arguments.percent("parity").value_or(options.parity_file.empty() ? 0 : kDefaultParityPercent);
  options.keys = chosen_keys(arguments);
  options.encryption = chosen_encryption(arguments, *options.keys);
}

}  // namespace harc::cli
