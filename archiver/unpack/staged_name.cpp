#include "archiver/unpack/staged_name.h"

#include <unistd.h>

#include <cstdio>

namespace harc {
namespace {

long remove_name(int directory, const char* name, int flags) {
  return io::attempt(io::Call::remove, directory, name,
                     [&] { return ::unlinkat(directory, name, flags); });
}

}  // namespace

StagedName::StagedName(int directory, const std::string& stored_path,
                       const std::function<long(const char*)>& create)
    : directory_(io::duplicate(directory)) {
  const std::string name = ".harc-" + format::to_hex(format::hash128(as_bytes(stored_path)));
  long result = create(name.c_str());
  if (result < 0 && errno == EEXIST && remove_name(directory, name.c_str(), 0) == 0)
    result = create(name.c_str());
  io::must(result, "create");
  name_ = name;
}

StagedName::~StagedName() {
  if (!name_.empty()) ::unlinkat(directory(), name(), 0);
}

void StagedName::move_to(const char* real_name, bool replace) {
  const auto rename = [&](unsigned flags) {
    return io::attempt(io::Call::rename, directory(), real_name, [&] {
      return ::renameat2(directory(), name(), directory(), real_name, flags);
    });
  };
  long result = rename(replace ? 0 : RENAME_NOREPLACE);
  if (result < 0 && replace && errno == EISDIR) {
    io::must(remove_name(directory(), real_name, AT_REMOVEDIR),
             "remove the directory in its place");
    result = rename(0);
  } else if (result < 0 && !replace && (errno == EINVAL || errno == ENOSYS)) {
    // Some network file systems cannot refuse to replace, so that is looked at first.
    if (io::stat_at(directory(), real_name)) throw io::SystemError(EEXIST, "create");
    result = rename(0);
  }
  io::must(result, "create");
  name_.clear();
}

void report_failure(RestoreContext& context, const format::Entry& entry, const Place& place,
                    const io::SystemError& error) {
  if (error.code() == EEXIST) return context.conflict(entry, kDiffers);
  if (error.code() == ENOTEMPTY) return context.conflict(entry, kDirectoryInTheWay);
  context.fail(entry, place, error);
}

}  // namespace harc
