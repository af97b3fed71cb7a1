// One file, or a range of it, out of an archive.
#pragma once

#include <functional>
#include <optional>

#include "archiver/archive/read_options.h"
#include "archiver/run/report.h"
#include "core/base/bytes.h"

namespace harc {

struct CatRequest {
  std::string path;
  uint64_t offset = 0;
  std::optional<uint64_t> length;
};

// Hands checked bytes to `sink`, in order, and stops before the first that is damaged or missing;
// the report then says why. Throws if the path is absent or is no regular file.
void cat(const ReadOptions& options, const CatRequest& request,
         const std::function<void(ByteView)>& sink, Report& report);

}  // namespace harc
