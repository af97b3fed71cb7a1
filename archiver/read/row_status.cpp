#include "archiver/read/row_status.h"

#include "core/base/escape.h"

namespace harc {

void report_status(const format::Entry& row, Report& report) {
  if (row.continues || row.status == format::Status::ok) return;
  // In the order of Status.
  constexpr std::array kKinds{ProblemKind::notice,     ProblemKind::changed,
                              ProblemKind::unreadable, ProblemKind::vanished,
                              ProblemKind::unreadable, ProblemKind::lost};
  report.problem(kKinds[static_cast<size_t>(row.status)], row.path, escape(row.note));
}

}  // namespace harc
