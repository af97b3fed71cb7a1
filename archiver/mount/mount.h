// An archive, or a folder of archives, as a read-only file system that is private to the user.
#pragma once

#include <memory>
#include <string>

#include "archiver/archive/read_options.h"
#include "archiver/run/report.h"

namespace harc::mount {

class Mount {
 public:
  // Mounts what `options.archive` names. Until serve() runs, whoever uses the mount waits. No
  // thread is started yet and no relative path is kept, so the process may fork and change its
  // folder. Each read that fails goes to the report.
  Mount(ReadOptions options, const std::string& mount_point, Report& report);
  // Unmounts.
  ~Mount();

  // Returns after `umount`, SIGINT, SIGTERM or SIGHUP.
  void serve();

 private:
  struct Session;
  std::unique_ptr<Session> session_;
};

}  // namespace harc::mount
