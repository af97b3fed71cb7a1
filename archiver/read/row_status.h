// What a row's status means to whoever reads it.
#pragma once

#include "archiver/run/report.h"
#include "core/format/entry.h"
#include "core/format/path.h"

namespace harc {

// Why a path may be absent from an archive with unnamed losses.
inline constexpr std::string_view kNotSalvaged = "it is not among what was salvaged";

// Whether this row is a folder of which some entries may have been left out.
inline bool has_omissions(const format::Entry& row) {
  return row.is_directory() &&
         (row.status == format::Status::incomplete || row.status == format::Status::unreadable);
}

// Whether `path` may be absent only because this folder could not be read.
inline bool may_hide(const format::Entry& row, std::string_view path) {
  return has_omissions(row) && format::is_below(path, row.path);
}

// Tells the report of a last row's status, unless it is ok.
void report_status(const format::Entry& row, Report& report);

}  // namespace harc
