#include "archiver/mount/nights.h"

#include <fnmatch.h>

#include <algorithm>
#include <array>
#include <ctime>
#include <set>
#include <tuple>

#include "archiver/fs/metadata.h"
#include "archiver/fs/paths.h"
#include "core/base/escape.h"

namespace harc::mount {
namespace {

// A series is stored as a hash, so a readable name has to come from its label or from harc-nightly.
std::string readable_series(const ArchiveInFolder& archive) {
  constexpr size_t kMaxLabelBytes = 200;
  std::string label = archive.summary.label.substr(0, kMaxLabelBytes);
  std::ranges::replace_if(
      label, [](unsigned char byte) { return byte == '/' || byte < ' '; }, '_');
  if (!label.empty()) return label;
  constexpr std::string_view kNightly = R"(?*-????-??-??T??????Z-????.harc)";
  const std::string name = file_name_of(archive.path);
  if (::fnmatch(kNightly.data(), name.c_str(), 0) != 0) return {};
  return name.substr(0, name.size() - (kNightly.size() - 2));
}

std::string time_stamp(const std::optional<format::Time>& time) {
  std::tm parts{};
  std::array<char, 64> text{};
  const std::time_t seconds = time ? time->seconds : 0;
  if (!time || ::gmtime_r(&seconds, &parts) == nullptr) return "undated";
  return {text.data(), std::strftime(text.data(), text.size(), "%Y-%m-%dT%H%M%SZ", &parts)};
}

bool is_from_the_future(const format::Summary& summary, const format::Time& now) {
  return summary.time && *summary.time > now;
}

}  // namespace

Nights name_nights(std::vector<ArchiveInFolder> archives) {
  // A later one takes the links from an earlier one, so those that are cut short or misdated come
  // first.
  const format::Time now = current_time();
  std::ranges::stable_sort(archives, {}, [&](const ArchiveInFolder& archive) {
    const format::Summary& summary = archive.summary;
    return std::tuple(summary.totals.has_value(), !is_from_the_future(summary, now), summary.time);
  });
  std::map<format::Hash128, std::string> series;
  for (const ArchiveInFolder& archive : archives) {
    std::string& name = series[archive.summary.series];
    if (name.empty()) name = readable_series(archive);
  }
  Nights nights;
  for (ArchiveInFolder& archive : archives) {
    std::string& prefix = series[archive.summary.series];
    if (prefix.empty()) prefix = "series-" + format::to_hex(archive.summary.series).substr(0, 8);
    const std::string stem = prefix + "-" + time_stamp(archive.summary.time);
    std::string name = stem;
    for (int copy = 2; nights.archives.contains(name); ++copy)
      name = stem + "-" + std::to_string(copy);
    nights.archives.emplace(name, std::move(archive));
    nights.links["latest"] = name;
    if (series.size() > 1) nights.links[prefix + "-latest"] = name;
  }
  return nights;
}

void warn_of_broken_nights(const ReadOptions& options, const std::vector<ArchiveInFolder>& archives,
                           Report& report) {
  const auto warn = [&](const std::string& path, const char* what) {
    report.problem(ProblemKind::notice, "", quote(path) + what);
  };
  std::set<std::string> paths;
  std::set<format::Hash128> identities;
  for (const ArchiveInFolder& archive : archives) {
    paths.insert(archive.path);
    identities.insert(archive.summary.identity);
  }
  for (const std::string& folder : options.base_directories) {
    for (const ArchiveInFolder& archive : archives_in(folder, options.keys))
      identities.insert(archive.summary.identity);
  }
  for (const std::string& path : files_in(options.archive)) {
    if (path.ends_with(".harc") && !paths.contains(path))
      warn(path, " cannot be read as an archive, and is not shown");
  }
  for (const ArchiveInFolder& archive : archives) {
    const format::Summary& summary = archive.summary;
    const auto is_missing = [&](const format::Base& base) {
      return summary.needs(base) && !identities.contains(base.identity);
    };
    if (!summary.totals) warn(archive.path, " is damaged or cut short");
    if (is_from_the_future(summary, current_time())) warn(archive.path, " is dated in the future");
    if (std::ranges::any_of(summary.bases, is_missing)) warn(archive.path, " lacks a base");
  }
}

}  // namespace harc::mount
