// harc mount: shows an archive, or a folder of them, as a read-only file system.
#include "archiver/mount/mount.h"
#include "archiver/cli/commands.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/options/reading.h"
#include "archiver/cli/terminal/console.h"
#include "archiver/fs/background.h"
#include "archiver/run/problem_text.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

Status run_mount(const Arguments& arguments) {
  const std::string source = arguments.value("ARCHIVE");
  const std::string mount_point = arguments.value("MOUNT_POINT");
  bool in_background = false;
  // Whoever reads a damaged file gets an error, so the status only says whether the mount worked.
  Report report;
  report.on_problem = [&](const Problem& problem) {
    const std::string message = path_and_detail(problem);
    if (in_background) return io::log_to_system(quote(source) + ": " + message);
    if (!arguments.has("quiet") || problem.kind != ProblemKind::notice) warn(message);
  };
  mount::Mount mounted(read_options(arguments, source), mount_point, report);
  if (wants_summary(arguments))
    tell("Mounted " + quote(source) + "; to end it, run: umount " + quote(mount_point));
  if (!arguments.has("foreground")) {
    io::continue_in_background();
    in_background = true;
  }
  mounted.serve();
  return Status::done;
}

}  // namespace

Command mount_command() {
  return {
      .name = "mount",
      .summary = "Browse an archive, or a folder of them, as files",
      .description =
          "Shows the archive's tree at MOUNT_POINT, read-only and only to you. A folder of "
          "archives shows a folder for each, named by series and time, and the link 'latest'. A "
          "damaged file gives an I/O error, never wrong bytes.\n"
          "Returns once the mount is up. 'umount MOUNT_POINT' ends it. Needs FUSE 3.",
      .operands = {{"ARCHIVE", "The archive, or a folder of archives"},
                   {"MOUNT_POINT", "An existing folder", Operand::Count::one, PathKind::folder}},
      .options = {{"foreground", 0, "", "Stay until the mount ends, and print why a read fails"}},
      .groups = {reading_group()},
      .examples = {{"Look into an archive",
                    "mkdir view && harc mount photos.harc view && ls -l view/photos; umount view"}},
      .run = run_mount,
  };
}

}  // namespace harc::cli
