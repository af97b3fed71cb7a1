#include "archiver/pack/publish/identity.h"

#include <sys/utsname.h>

#include "archiver/fs/attributes.h"
#include "core/lz/lz.h"

namespace harc {
namespace {

std::string host_name() {
  utsname system{};
  return ::uname(&system) == 0 ? system.nodename : "";
}

format::Hash128 series_of(const PackOptions& options, const EntrySource& source) {
  if (!options.label.empty()) return format::series_of_label(options.label);
  std::vector<std::string> parts;
  if (options.reproducible) {
    for (const std::string& path : source.stored_roots()) parts.push_back("stored:" + path);
  } else {
    parts = {"host:" + host_name()};
    const format::Origin origin = source.origin();
    for (const std::string& path : origin.sources) parts.push_back("source:" + path);
    for (const std::string& stream : origin.streams) parts.push_back("stream:" + stream);
  }
  std::ranges::sort(parts);
  std::string text;
  for (const std::string& part : parts) text.append(part).push_back('\0');
  return format::hash128(as_bytes(text));
}

}  // namespace

format::Origin origin_of(const PackOptions& options, const EntrySource& source) {
  format::Origin origin = source.origin();
  origin.codec = format::codec_name(options.codec);
  origin.level = options.codec == format::Codec::zstd ? options.level : 0;
  if (options.codec == format::Codec::lz && options.level > lz::kDefaultLevel)
    origin.level = lz::kHighLevel;
  origin.solid = options.solid;
  if (options.reproducible) {
    origin.sources.clear();
    origin.excluded_folders.clear();
  } else {
    origin.host = host_name();
  }
  return origin;
}

format::Summary summary_of(const PackOptions& options, const EntrySource& source,
                           const format::Time& now) {
  format::Summary summary{.writer = "harc " HARC_VERSION,
                          .time = options.time,
                          .series = series_of(options, source),
                          .label = options.label};
  if (options.reproducible) return summary;
  summary.sound_stamps = true;
  summary.lacks_trusted = !sees_trusted_attributes();
  if (!summary.time) summary.time = now;
  std::array<uint8_t, format::kHashBytes> random{};
  io::fill_random(random);
  summary.identity = format::load_hash(random.data());
  if (options.label.empty() && source.is_nameless()) summary.series = summary.identity;
  return summary;
}

}  // namespace harc
