#include "archiver/unpack/staged_name.h"

#include "archiver/fs/changes.h"

namespace harc {

StagedName::StagedName(int directory, const std::string& stored_path,
                       const std::function<long(const char*)>& create)
    : directory_(io::duplicate(directory)) {
  const std::string name = ".harc-" + format::to_hex(format::hash128(as_bytes(stored_path)));
  long result = create(name.c_str());
  if (result < 0 && errno == EEXIST && io::remove(directory, name.c_str()) == 0)
    result = create(name.c_str());
  io::must(result, "create");
  name_ = name;
}

StagedName::~StagedName() {
  if (!name_.empty()) io::discard(directory(), name());
}

void StagedName::move_to(const char* real_name, bool replace) {
  long result = io::rename(directory(), name(), real_name, replace);
  if (result < 0 && replace && errno == EISDIR) {
    io::must(io::remove(directory(), real_name, AT_REMOVEDIR), "remove the directory in its place");
    result = io::rename(directory(), name(), real_name, true);
  }
  io::must(result, "create");
  name_.clear();
}

void report_failure(RestoreContext& context, const format::Entry& entry, const Place& place,
                    const io::SystemError& error) {
  if (error.code() == EEXIST && place.parent.is_fresh)
    return context.report.problem(ProblemKind::not_restored, entry.path, std::string(kNameIsTaken));
  if (error.code() == EEXIST) return context.conflict(entry, kDiffers);
  if (error.code() == ENOTEMPTY) return context.conflict(entry, kDirectoryInTheWay);
  context.fail(entry, place, error);
}

}  // namespace harc
