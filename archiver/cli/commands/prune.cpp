// harc prune: deletes old archives, and says why each one stays or goes.
#include <fmt/format.h>

#include "archiver/backup/prune.h"
#include "archiver/cli/commands.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/options/keys.h"
#include "archiver/cli/options/reading.h"
#include "archiver/cli/report/json.h"
#include "archiver/cli/terminal/console.h"
#include "archiver/cli/terminal/units.h"
#include "archiver/cli/terminal/wording.h"
#include "archiver/fs/paths.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

struct ReasonWords {
  std::string_view name;
  std::string_view text;
};

// In the order of Why.
constexpr std::array<ReasonWords, kWhys> kReasonWords{{
    {"last", "last"},
    {"daily", "daily"},
    {"weekly", "weekly"},
    {"monthly", "monthly"},
    {"yearly", "yearly"},
    {"newest", "newest"},
    {"newest_complete", "newest without omissions"},
    {"base", "a base of {}"},
    {"copy", "the same backup as {}"},
    {"possible_base", "perhaps a base of {}, which cannot be read"},
    {"in_use", "in use by another run"},
    {"other_series", "of another series"},
    {"not_deleted", "cannot be deleted: {}"},
    {"future", "dated in the future"},
    {"missing_base", "lacks its base {}"},
    {"damaged", "damaged or cut short"},
    {"unreadable", "cannot be read: {}"},
    {"reproducible", "made with --reproducible"},
    {"link", "a symbolic link"},
}};

const ReasonWords& words_for(Why why) {
  return kReasonWords[static_cast<size_t>(why)];
}

std::string reason_as_text(const Reason& reason) {
  const bool is_cause = reason.why == Why::not_deleted || reason.why == Why::unreadable;
  return fmt::format(fmt::runtime(words_for(reason.why).text),
                     is_cause ? reason.detail : quote(reason.detail));
}

std::string ruling_as_text(const Ruling& ruling) {
  std::string why;
  for (const Reason& reason : ruling.reasons)
    why += (why.empty() ? "" : ", ") + reason_as_text(reason);
  const std::optional<format::Summary>& summary = ruling.item.summary;
  return fmt::format("{}  {:19}  {}  ({})",
                     ruling.stays() ? styled(Stream::output, Style::green, "keep  ")
                                    : styled(Stream::output, Style::red, "delete"),
                     summary && summary->time ? format_local_time(summary->time->seconds) : "",
                     escape(file_name_of(ruling.item.path)),
                     ruling.stays() ? why : "no rule keeps it");
}

std::string ruling_as_json(const Ruling& ruling) {
  Json json = Json::object();
  json.set_name("archive", ruling.item.path).set("archive_bytes", ruling.item.bytes);
  if (const std::optional<format::Summary>& summary = ruling.item.summary) {
    if (summary->time) json.set("time", format_utc_time(summary->time->seconds));
    json.set("series", format::to_hex(summary->series)).set("label", summary->label);
  }
  Json reasons = Json::array();
  for (const Reason& reason : ruling.reasons) {
    Json item = Json::object();
    item.set("kind", words_for(reason.why).name);
    if (!reason.detail.empty()) item.set_name("detail", reason.detail);
    reasons.push(std::move(item));
  }
  return json.set("keep", ruling.stays()).set("reasons", std::move(reasons)).dump();
}

// Some reasons to stay last until someone looks into them.
Status report_trouble(const Ruling& ruling, bool quiet) {
  Status status = Status::done;
  for (const Reason& reason : ruling.reasons) {
    const std::string message = quote(ruling.item.path) + " stays: " + reason_as_text(reason);
    if (reason.why == Why::not_deleted || reason.why == Why::unreadable) {
      complain(message);
      const bool is_partial = reason.why == Why::unreadable && !ruling.item.lacks_key;
      status = worse(status, is_partial ? Status::incomplete : Status::failed);
    } else if (!quiet && reason.why >= Why::future && reason.why <= Why::damaged) {
      warn(message);
    }
  }
  return status;
}

PruneOptions prune_options(const Arguments& arguments) {
  arguments.forbid_together("label", "series-of");
  PruneOptions options{.folder = arguments.value("FOLDER"),
                       .policy = {.label = arguments.value("label")},
                       .series_of = arguments.value("series-of"),
                       .base_directories = arguments.values("base-dir"),
                       .dry_run = arguments.has("dry-run")};
  if (arguments.has("label") && options.policy.label.empty())
    throw_usage("--label has an empty name");
  for (size_t rule = 0; rule < kKeepRules; ++rule) {
    options.policy.keep[rule] =
        arguments.number(fmt::format("keep-{}", kReasonWords[rule].name)).value_or(0);
  }
  options.keys = chosen_keys(arguments);
  return options;
}

Status run_prune(const Arguments& arguments) {
  const PruneOptions options = prune_options(arguments);
  const std::vector<Ruling> rulings = prune(options);
  const bool quiet = arguments.has("quiet");
  Status status = Status::done;
  uint64_t kept = 0;
  uint64_t freed_bytes = 0;
  for (const Ruling& ruling : rulings) {
    if (arguments.has("json")) {
      print_line(ruling_as_json(ruling));
    } else if (!quiet) {
      print_line(ruling_as_text(ruling));
    }
    kept += ruling.stays() ? 1 : 0;
    freed_bytes += ruling.stays() ? 0 : ruling.item.bytes;
  }
  flush_output();
  for (const Ruling& ruling : rulings) status = worse(status, report_trouble(ruling, quiet));
  if (!arguments.has("json") && (wants_summary(arguments) || (options.dry_run && !quiet))) {
    tell(fmt::format("{} {}, {}; {} to keep", options.dry_run ? "Would delete" : "Deleted",
                     counted(rulings.size() - kept, "archive"), format_size(freed_bytes),
                     format_count(kept)));
  }
  return status;
}

}  // namespace

Command prune_command() {
  return {
      .name = "prune",
      .summary = "Delete old archives from a folder",
      .description =
          "Deletes the archives that no keep rule asks for, and says why each stays or goes. The "
          "rules go by the time recorded in each archive, separately for each series. Days, "
          "weeks, months and years without an archive do not count.\n"
          "These always stay: the newest archive, the newest without omissions, every base that "
          "a kept archive or a running harc pack needs, and any file that is no sound "
          "archive.\nArchives that harc encrypted to public keys are pruned without a key.",
      .operands = {{"FOLDER", "Where the archives are", Operand::Count::one, PathKind::folder}},
      .options = {{"keep-last", 0, "N", "Keep the N newest archives"},
                  {"keep-daily", 0, "N", "Keep the newest of each of N days"},
                  {"keep-weekly", 0, "N", "Keep the newest of each of N weeks"},
                  {"keep-monthly", 0, "N", "Keep the newest of each of N months"},
                  {"keep-yearly", 0, "N", "Keep the newest of each of N years"},
                  {"label", 0, "NAME", "Prune only the series with this label"},
                  {"series-of", 0, "ARCHIVE", "Prune only this archive's series", PathKind::file},
                  base_dir_option(),
                  identity_option(),
                  passphrase_option(),
                  {"dry-run", 'n', "", "Only say what would be deleted"},
                  {"json", 0, "", "Print one JSON object for each archive"}},
      .examples = {{"See what a week of days and a year of months would leave",
                    "harc prune . --keep-daily 7 --keep-monthly 12 --dry-run"}},
      .run = run_prune,
  };
}

}  // namespace harc::cli
