// `harc info --json`. Nothing is cut short.
#include <utility>

#include "archiver/cli/info/archive_info.h"
#include "archiver/cli/terminal/units.h"
#include "archiver/run/problem_text.h"

namespace harc::cli {
namespace {

Json bases_as_json(const ArchiveInfo& info) {
  Json bases = Json::array();
  for (size_t index = 0; index < info.summary.bases.size(); ++index) {
    const format::Base& base = info.summary.bases[index];
    Json json = Json::object();
    json.set("identity", format::to_hex(base.identity)).set_name("name", base.name);
    json.set("needed", info.summary.needs(base)).set("path", Json());
    if (!info.base_paths[index].empty()) json.set_name("path", info.base_paths[index]);
    bases.push(std::move(json));
  }
  return bases;
}

Json troubles_as_json(const std::vector<format::Entry>& entries) {
  Json troubles = Json::array();
  for (const format::Entry& entry : entries) {
    Json json = Json::object();
    json.set_name("path", shown_path(entry.path));
    json.set("status", format::kStatusNames[static_cast<size_t>(entry.status)]);
    troubles.push(std::move(json.set("detail", entry.note)));
  }
  return troubles;
}

Json protection_as_json(const Protection& protection) {
  Json json = Json::object();
  json.set_name("file", protection.path)
      .set("bytes", protection.bytes)
      .set("usable", protection.percent.has_value());
  if (protection.percent) json.set("percent", *protection.percent);
  return json;
}

Json usages_as_json(const std::vector<SpaceShare>& usages) {
  Json array = Json::array();
  for (const SpaceShare& usage : usages) {
    Json json = Json::object();
    json.set_name("name", usage.name).set("files", usage.files).set("bytes", usage.bytes);
    array.push(std::move(json.set("stored_bytes", usage.stored_bytes)));
  }
  return array;
}

}  // namespace

Json info_as_json(const ArchiveInfo& info) {
  const format::Summary& summary = info.summary;
  const format::Origin& origin = info.origin;
  Json json = Json::object();
  json.set_name("archive", info.archive).set("archive_bytes", info.archive_bytes);
  json.set("catalog", info.is_catalog);
  if (info.is_catalog) json.set_name("describes", info.described_archive);
  json.set("parity", info.protection ? protection_as_json(*info.protection) : Json());
  json.set("identity", summary.is_reproducible() ? Json() : format::to_hex(summary.identity));
  json.set("time", summary.time ? format_utc_time(summary.time->seconds) : Json());
  json.set("host", origin.host).set("label", summary.label);
  json.set("series", format::to_hex(summary.series)).set("writer", summary.writer);
  json.set("sources", json_array(origin.sources)).set("streams", json_array(origin.streams));
  json.set("excludes", json_array(origin.excludes));
  json.set("excluded_folders", json_array(origin.excluded_folders));
  json.set("not_entered", json_array(summary.stops ? format::not_entered(*summary.stops)
                                                   : std::vector<std::string>()));
  json.set("codec", origin.codec).set("solid", origin.solid);
  if (origin.codec == "zstd" || origin.level != 0) json.set("level", origin.level);
  json.set("reproducible", summary.is_reproducible()).set("salvaged", summary.salvaged);
  json.set("encrypted", info.is_encrypted).set("recipients", info.recipients);
  if (const auto& totals = summary.totals) {
    json.set("entries", totals->entries).set("bytes", totals->bytes);
    json.set("payload_bytes", totals->payload_bytes);
  }
  json.set("bases", bases_as_json(info)).set("troubled", troubles_as_json(info.troubled));
  json.set("unnamed_losses", summary.unnamed_losses);
  json.set("folders", usages_as_json(info.usage.by_folder()));
  json.set("types", usages_as_json(info.usage.by_type()));
  return json;
}

}  // namespace harc::cli
