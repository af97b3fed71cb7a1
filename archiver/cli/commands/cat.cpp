// harc cat: prints one stored file, or a range of it.
#include "archiver/read/cat.h"

#include "archiver/cli/commands.h"
#include "archiver/cli/options/reading.h"
#include "archiver/cli/report/monitor.h"

namespace harc::cli {
namespace {

Status run_cat(const Arguments& arguments) {
  const CatRequest request{arguments.value("PATH"), arguments.byte_count("offset").value_or(0),
                           arguments.byte_count("length")};
  // No progress bar: it would scribble over a pager at the other end of the pipe.
  Monitor monitor(arguments, {});
  const auto sink = [](ByteView bytes) { print(as_text(bytes)); };
  cat(read_options(arguments, arguments.value("ARCHIVE")), request, sink, monitor.report());
  return monitor.finish();
}

}  // namespace

Command cat_command() {
  return {
      .name = "cat",
      .summary = "Print one file from an archive",
      .description =
          "Writes a stored file to standard output, reading only the blocks that it needs. Every "
          "byte is checked before it is written.",
      .operands = {archive_operand(), {"PATH", "The file's stored path, as harc list shows it"}},
      .options = {{"offset", 0, "N", "Skip the first N bytes; K, M and G are powers of 1024"},
                  {"length", 0, "N", "Print at most N bytes"}},
      .groups = {reading_group()},
      .examples = {{"Get one file back", "harc cat photos.harc photos/cat.jpg >cat.jpg"},
                   {"Look at its first kilobyte",
                    "harc cat photos.harc photos/cat.jpg --length 1K | od -c"}},
      .run = run_cat,
  };
}

}  // namespace harc::cli
