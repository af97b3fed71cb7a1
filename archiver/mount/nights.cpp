#include "archiver/mount/nights.h"

#include <fnmatch.h>

#include <algorithm>
#include <array>
#include <ctime>
#include <tuple>

#include "archiver/fs/paths.h"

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

}  // namespace

Nights name_nights(std::vector<ArchiveInFolder> archives) {
  // A later one takes the links from an earlier one, so those that are cut short come first.
  std::ranges::stable_sort(archives, {}, [](const ArchiveInFolder& archive) {
    return std::tuple(archive.summary.totals.has_value(), archive.summary.time);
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

}  // namespace harc::mount
