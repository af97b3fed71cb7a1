#include "archiver/cli/options/compression.h"

#include <algorithm>

namespace harc::cli {
namespace {

constexpr uint64_t kMaxZstdLevel = 22;

}  // namespace

OptionGroup compression_group() {
  return {"Compression",
          {{.name = "codec",
            .value = "NAME",
            .help = "How to compress (default lz)",
            .choices = {format::kCodecNames.begin(), format::kCodecNames.end()}},
           {"level", 0, "N", "From 1 to 22 (default 3); lz has two levels, 3 and the smaller 5"},
           {"solid", 0, "", "Let small neighbouring files share a block"}}};
}

void apply_compression_options(const Arguments& arguments, PackOptions& options) {
  const std::string name = arguments.value("codec", format::codec_name(options.codec));
  const auto* found = std::ranges::find(format::kCodecNames, name);
  options.codec = static_cast<format::Codec>(found - format::kCodecNames.begin());
  options.solid = arguments.has("solid");
  if (const auto level = arguments.number("level", 1, kMaxZstdLevel)) {
    if (options.codec < format::Codec::lz) throw_usage("--level needs --codec lz or zstd");
    options.level = static_cast<int>(*level);
  }
}

}  // namespace harc::cli
