// `harc info` for people: a table of facts, the troubled entries, and two bar charts.
#include <fmt/format.h>

#include <algorithm>

#include "archiver/cli/info/archive_info.h"
#include "archiver/cli/report/monitor.h"
#include "archiver/cli/terminal/table.h"
#include "archiver/cli/terminal/wording.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

constexpr size_t kMostRows = 10;
constexpr size_t kWidestChartBar = 40;
constexpr size_t kLeastRoom = 12;  // For a chart's names and bars together.
// Below this width a chart leaves out the number of files and their original size.
constexpr size_t kFullChartColumns = 64;

std::string heading(std::string_view title) {
  return fmt::format("\n{}\n", styled(Stream::output, Style::bold, title));
}

void add_rows(std::vector<Row>& rows, std::string title, const std::vector<std::string>& names) {
  for (const std::string& name : names) rows.push_back({std::exchange(title, ""), escape(name)});
}

std::string describe_packing(const format::Origin& origin) {
  std::string text = escape(origin.codec);
  if (origin.codec == "zstd" || origin.level != 0) text += fmt::format(" level {}", origin.level);
  if (origin.solid) text += ", solid";
  if (origin.from_list) text += ", from a list of files";
  if (origin.exclude_caches) text += ", without caches";
  if (origin.one_file_system) text += ", within one file system";
  return text;
}

std::string describe_base(const ArchiveInfo& info, size_t index) {
  const format::Base& base = info.summary.bases[index];
  const std::string& path = info.base_paths[index];
  std::string text = escape(path.empty() ? base.name : path);
  if (!info.summary.needs(base)) return text + " (not needed)";
  return path.empty() && !info.is_catalog
             ? text + " " + styled(Stream::output, Style::red, "(missing)")
             : text;
}

std::string describe_protection(const std::optional<Protection>& protection) {
  if (!protection) return "none";
  if (!protection->percent)
    return "none: " + escape(protection->path) + " is unusable, or another archive's";
  return fmt::format("{:.1f}% in {} ({})", *protection->percent, escape(protection->path),
                     format_size(protection->bytes));
}

std::string overview(const ArchiveInfo& info) {
  const format::Summary& summary = info.summary;
  std::vector<Row> rows{{info.is_catalog ? "Catalog" : "Archive", escape(info.archive)}};
  if (info.is_catalog)
    rows.push_back({"", "It holds no content, and describes " + quote(info.described_archive)});
  if (summary.time) rows.push_back({"Made", format_local_time(summary.time->seconds)});
  if (!info.origin.host.empty()) rows.push_back({"Host", escape(info.origin.host)});
  if (!summary.label.empty()) rows.push_back({"Label", escape(summary.label)});
  add_rows(rows, "Sources", info.origin.sources);
  add_rows(rows, "Streams", info.origin.streams);
  add_rows(rows, "Excludes", info.origin.excludes);
  add_rows(rows, "Left out", info.origin.excluded_folders);
  if (summary.stops) add_rows(rows, "Not entered", format::not_entered(*summary.stops));
  std::string size = format_size(info.archive_bytes);
  if (const auto& totals = summary.totals) {
    rows.push_back({"Holds", describe_amount(totals->entries, totals->bytes)});
    size += describe_shrinkage(info.archive_bytes, totals->bytes);
  }
  rows.push_back({"Size", size});
  if (!info.origin.codec.empty()) rows.push_back({"Codec", describe_packing(info.origin)});
  if (info.is_encrypted) {
    rows.push_back({"Encrypted", info.recipients == 0 ? "with a passphrase"
                                                      : "to " + counted(info.recipients, "key")});
  }
  if (!info.is_catalog) rows.push_back({"Parity", describe_protection(info.protection)});
  for (size_t index = 0; index < summary.bases.size(); ++index) {
    rows.push_back({index == 0 ? "Bases" : "", describe_base(info, index)});
  }
  rows.push_back({"Identity", summary.is_reproducible() ? "none; the archive is reproducible"
                                                        : format::to_hex(summary.identity)});
  rows.push_back({"Writer", escape(summary.writer) + (summary.salvaged ? ", by salvage" : "")});
  return format_table(rows, "<<");
}

std::string troubles(const ArchiveInfo& info, bool complete) {
  if (info.troubled.empty() && !info.summary.unnamed_losses) return {};
  std::vector<Row> rows;
  for (const format::Entry& entry : info.troubled) {
    if (rows.size() == kMostRows && !complete) break;
    rows.push_back({std::string(format::kStatusNames[static_cast<size_t>(entry.status)]),
                    escape(shown_path(entry.path)), escape(entry.note)});
  }
  std::string text = heading("Skipped or changed") + format_table(rows, "<<<");
  if (const size_t more = info.troubled.size() - rows.size(); more != 0) {
    text += fmt::format("and {} more; --verbose names them\n", format_count(more));
  }
  if (info.summary.unnamed_losses) text += "Damage may have cost entries whose names are gone.\n";
  return text;
}

// Keeps the end of a name, which tells siblings apart, and never cuts a character in two.
std::string shortened(const std::string& name, size_t most_columns) {
  if (name.size() <= most_columns) return name;
  size_t start = name.size() - (most_columns - 3);
  while (start < name.size() && (name[start] & 0xC0) == 0x80) ++start;
  return "..." + name.substr(start);
}

void fold_smallest(std::vector<SpaceShare>& usages) {
  if (usages.size() <= kMostRows + 1) return;
  SpaceShare others{.name = fmt::format("({} others)", format_count(usages.size() - kMostRows))};
  for (; usages.size() > kMostRows; usages.pop_back()) others.add(usages.back());
  usages.push_back(others);
}

std::string chart(std::string_view title, std::vector<SpaceShare> usages, bool complete) {
  if (usages.empty()) return {};
  if (!complete) fold_smallest(usages);
  SpaceShare total;
  for (const SpaceShare& usage : usages) total.add(usage);
  const size_t columns = columns_of(Stream::output);
  std::vector<Row> rows{{"", "Files", "Original", "Stored", "Share"}};
  for (const SpaceShare& usage : usages) {
    rows.push_back({"", format_count(usage.files), format_size(usage.bytes),
                    format_size(usage.stored_bytes),
                    fmt::format("{:.0f}%", 100 * share(usage.stored_bytes, total.stored_bytes))});
  }
  std::string alignments = "<>>>><";
  if (columns < kFullChartColumns) {
    for (Row& row : rows) row.erase(row.begin() + 1, row.begin() + 3);
    alignments.erase(1, 2);
  }

  // The names and the bars share what the figures, and the gap before the bars, leave free.
  const size_t taken = format_table(rows, alignments).find('\n') + 2;
  const size_t room = std::max(columns, taken + kLeastRoom) - taken;
  size_t name_columns = 0;
  for (size_t index = 0; index < usages.size(); ++index) {
    rows[index + 1][0] = shortened(escape(usages[index].name), room * 2 / 3);
    name_columns = std::max(name_columns, rows[index + 1][0].size());
  }
  const uint64_t largest = std::ranges::max(usages, {}, &SpaceShare::stored_bytes).stored_bytes;
  for (size_t index = 0; index < usages.size(); ++index) {
    rows[index + 1].push_back(draw_bar(share(usages[index].stored_bytes, largest),
                                       std::min(room - name_columns, kWidestChartBar)));
  }
  return heading(title) + format_table(rows, alignments);
}

}  // namespace

std::string info_as_text(const ArchiveInfo& info, bool complete) {
  return overview(info) + troubles(info, complete) +
         chart("By folder", info.usage.by_folder(), complete) +
         chart("By file type", info.usage.by_type(), complete);
}

}  // namespace harc::cli
