// harc huffman encode: writes a file as a readable header and a body of code words.
#include <fmt/format.h>

#include "archiver/cli/commands.h"
#include "archiver/cli/huffman/counted_input.h"
#include "archiver/cli/huffman/output_file.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/terminal/console.h"
#include "archiver/cli/terminal/units.h"
#include "archiver/cli/terminal/wording.h"

namespace harc::cli {
namespace {

namespace study = huffman::study;

Status run_encode(const Arguments& arguments) {
  const bool as_bits = arguments.has("bits");
  require_distinct(arguments, "HEADER", "BODY");
  if (arguments.value("FILE") != "-") {
    require_distinct(arguments, "FILE", "HEADER");
    require_distinct(arguments, "FILE", "BODY");
  }
  if (!as_bits && arguments.value("BODY") == "-" && is_terminal(Stream::output)) {
    throw Error(Error::Kind::failed, "a packed body is not for a terminal; try --bits");
  }
  OutputFile header_file(arguments.value("HEADER"), arguments.has("force"));
  OutputFile body_file(arguments.value("BODY"), arguments.has("force"));

  CountedInput input = CountedInput::of_file(arguments.value("FILE"), true);
  const study::WideCounts& counts = input.tally().counts();
  const study::Header header{.form = as_bits ? study::BodyForm::bits : study::BodyForm::packed,
                             .checksum = input.tally().checksum(),
                             .counts = counts,
                             .codes = codes_of(build_tree(chosen_tree(arguments), counts))};
  input.encode(header.codes, header.form, [&](std::string_view part) { body_file.write(part); });
  header_file.write(format_header(header));
  body_file.publish();
  header_file.publish();

  if (wants_summary(arguments)) {
    const uint64_t bytes = study::total_bytes(counts);
    const uint64_t bits = study::total_bits(header.codes, counts);
    tell(fmt::format("Encoded {} in {}{}", counted(bytes, "byte"), counted(bits, "bit"),
                     describe_shrinkage(bits, 8 * bytes)));
  }
  return Status::done;
}

}  // namespace

Command huffman_encode_command() {
  return {
      .name = "huffman encode",
      .summary = "Encode a file as a readable header and a body",
      .description =
          "Writes a readable HEADER, with each byte's count and code and a checksum of the "
          "original, and a BODY of code words. Either may be - for standard output.",
      .operands = {{"FILE", "Any file, or - for standard input"},
                   {"HEADER", "The header to write"},
                   {"BODY", "The body to write"}},
      .options = {{"bits", 0, "", "Write the body as the characters 0 and 1"},
                  tree_option("Whose codes to use (default optimal)"),
                  {"force", 'f', "", "Replace HEADER and BODY if they exist"}},
      .examples = {{"Encode a file", "harc huffman encode notes.txt notes.header notes.body"}},
      .run = run_encode,
  };
}

}  // namespace harc::cli
