#include "archiver/cli/options/common.h"

#include "archiver/cli/terminal/console.h"
#include "archiver/run/threads.h"

namespace harc::cli {

const OptionGroup& common_group() {
  static const OptionGroup group{
      "Common options",
      {{"threads", 'j', "N", "Use N threads (default: the CPUs that this process may use)"},
       {"quiet", 'q', "", "Hide progress, the summary, and warnings that leave the status at 0"},
       {"verbose", 'v', "", "Name each entry and every problem"},
       {"no-progress", 0, "", "Show no progress bar"},
       {"help", 'h', "", "Show the command's help"}}};
  return group;
}

Option json_option() {
  return {"json", 0, "", "Print the result as JSON"};
}

Option stats_option() {
  return {"stats", 0, "", "Tell how long each stage took"};
}

Option no_sync_option() {
  return {"no-sync", 0, "", "Do not wait until the output is safely on the disk"};
}

bool wants_summary(const Arguments& arguments) {
  return !arguments.has("quiet") && (arguments.has("verbose") || is_terminal(Stream::error));
}

size_t chosen_threads(const Arguments& arguments) {
  return arguments.number("threads", 0, kMaxThreads).value_or(0);
}

}  // namespace harc::cli
