#include "archiver/parity/parity_output.h"

#include "archiver/parity/parity_name.h"

namespace harc {

Target examine_parity_target(const Target& archive, const std::string& named, bool force) {
  Target target = examine_target(named.empty() ? parity_path_for(archive.path) : named, force);
  if (names_one_file(target, archive))
    throw Error(Error::Kind::usage, "the parity file needs another name than the archive's");
  if (!force && target.existing && !target.in_place && target.existing->st_size != 0 &&
      !is_parity_file(target.path))
    refuse(target.name +
           " exists and is not a parity file; move it away, or replace it with --force");
  return target;
}

void ParityOutput::flush() {
  sink_.finish();
  output_.flush();
}

void ParityOutput::publish(Report& report) {
  output_.publish(report);
  output_.sweep();
}

}  // namespace harc
