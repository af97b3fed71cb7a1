// harc huffman decode: rebuilds a file from its header and body, and publishes it only once its
// checksum is right.
#include <fmt/format.h>

#include "archiver/cli/commands.h"
#include "archiver/cli/huffman/output_file.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/terminal/console.h"
#include "archiver/cli/terminal/wording.h"
#include "archiver/text/text_file.h"
#include "core/huffman/study/body.h"

namespace harc::cli {
namespace {

namespace study = huffman::study;

// core knows no file names, so they are added to its complaints here.
template <typename Step>
auto blaming(std::string_view role, const std::string& name, Step step) {
  try {
    return step();
  } catch (const Error& flaw) {
    throw Error(flaw.kind(), fmt::format("cannot use {} as the {}: {}", name, role, flaw.what()));
  }
}

study::Header read_header(const std::string& path) {
  TextFile file(path, "the header comes first, then the body");
  std::string text;
  for (auto piece = file.read(); !piece.empty(); piece = file.read()) {
    text += piece;
    if (text.size() > study::kMaxHeaderBytes) {
      throw Error(Error::Kind::invalid, file.name() + " is too large to be a header");
    }
  }
  return blaming("header", file.name(), [&] { return study::parse_header(text); });
}

template <typename File>
void decode_body(const study::Header& header, File body, OutputFile& out) {
  study::BodyDecoder decoder(header);
  for (auto part = body.read(); !part.empty(); part = body.read()) {
    out.write(blaming("body", body.name(), [&] { return decoder.decode(part); }));
  }
  blaming("body", body.name(), [&] { decoder.finish(); });
}

Status run_decode(const Arguments& arguments) {
  require_distinct(arguments, "HEADER", "BODY");
  if (arguments.value("OUT") != "-") {
    require_distinct(arguments, "HEADER", "OUT");
    require_distinct(arguments, "BODY", "OUT");
  }
  OutputFile out(arguments.value("OUT"), arguments.has("force"));
  const study::Header header = read_header(arguments.value("HEADER"));
  const std::string body = arguments.value("BODY");
  if (header.form == study::BodyForm::bits) {
    decode_body(header, TextFile(body, "the header expects the characters 0 and 1"), out);
  } else {
    decode_body(header, InputFile(body), out);
  }
  out.publish();
  if (wants_summary(arguments)) {
    tell("Decoded " + counted(study::total_bytes(header.counts), "byte"));
  }
  return Status::done;
}

}  // namespace

Command huffman_decode_command() {
  return {
      .name = "huffman decode",
      .summary = "Rebuild a file from its header and body",
      .description =
          "Rebuilds exactly the file that harc huffman encode was given. The header, and a body "
          "of 0s and 1s, may have been saved again by an editor. OUT appears only if its checksum "
          "is right.",
      .operands = {{"HEADER", "The header, or - for standard input"},
                   {"BODY", "The body, or - for standard input"},
                   {"OUT", "The file to write, or - for standard output"}},
      .options = {{"force", 'f', "", "Replace OUT if it exists"}},
      .examples = {{"Decode a file", "harc huffman decode notes.header notes.body copy.txt"}},
      .run = run_decode,
  };
}

}  // namespace harc::cli
