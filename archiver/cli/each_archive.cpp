#include "archiver/cli/each_archive.h"

#include "archiver/cli/options/reading.h"
#include "archiver/cli/report/json.h"
#include "archiver/cli/terminal/console.h"
#include "core/age/keys.h"
#include "core/base/escape.h"

namespace harc::cli {

Status for_each_archive(const Arguments& arguments, std::string_view command,
                        const std::function<Status(const ReadOptions&, const std::string&)>& run) {
  const std::vector<std::string> archives = arguments.values("ARCHIVE");
  if (archives.size() > 1 && arguments.has("parity-file"))
    throw_usage("--parity-file goes with one archive");
  ReadOptions options = read_options(arguments, "");
  Status status = Status::done;
  for (const std::string& archive : archives) {
    options.archive = archive;
    try {
      status = worse(status, run(options, archives.size() > 1 ? escape(archive) + ": " : ""));
    } catch (const Error& error) {
      const Status failure = explain_error(error, command);
      status = worse(status, failure);
      if (!arguments.has("json")) continue;
      Json json = Json::object();
      json.set_name("archive", archive).set("status", static_cast<int>(failure));
      print_line(json.set("error", age::without_secret_keys(error.what())).dump());
    }
  }
  return status;
}

}  // namespace harc::cli
