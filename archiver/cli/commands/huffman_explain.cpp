// harc huffman explain: shows why some bytes compress as they do.
#include <fmt/format.h>

#include <algorithm>

#include "archiver/cli/commands.h"
#include "archiver/cli/huffman/counted_input.h"
#include "archiver/cli/huffman/drawing.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/report/json.h"
#include "archiver/cli/terminal/console.h"
#include "archiver/cli/terminal/table.h"
#include "archiver/cli/terminal/units.h"
#include "archiver/cli/terminal/wording.h"

namespace harc::cli {
namespace {

namespace study = huffman::study;

struct Cost {
  uint64_t bits = 0;
  size_t longest_code = 0;
  double ratio = 0;  // Meaningless for empty input.
};

Cost cost_of(study::TreeKind kind, const study::WideCounts& counts) {
  const study::Codes codes = codes_of(build_tree(kind, counts));
  Cost cost{study::total_bits(codes, counts),
            std::ranges::max(codes, {}, &std::string::size).size()};
  const auto bytes = static_cast<double>(study::total_bytes(counts));
  if (cost.bits != 0) cost.ratio = 8 * bytes / static_cast<double>(cost.bits);
  return cost;
}

double per_byte(double amount, const study::WideCounts& counts) {
  return amount / static_cast<double>(std::max<uint64_t>(1, study::total_bytes(counts)));
}

std::vector<uint8_t> most_frequent_first(const study::WideCounts& counts) {
  std::vector<uint8_t> bytes;
  for (size_t byte = 0; byte < counts.size(); ++byte) {
    if (counts[byte] != 0) bytes.push_back(static_cast<uint8_t>(byte));
  }
  std::ranges::stable_sort(bytes, std::greater(), [&](uint8_t byte) { return counts[byte]; });
  return bytes;
}

std::string code_table(const study::WideCounts& counts, const study::Codes& codes) {
  std::vector<Row> rows{{"Byte", "Count", "Share", "Bits", "Code"}};
  for (const uint8_t byte : most_frequent_first(counts)) {
    const double percent = per_byte(100 * static_cast<double>(counts[byte]), counts);
    rows.push_back({study::byte_label(byte), format_count(counts[byte]),
                    fmt::format("{:.2f}%", percent), std::to_string(codes[byte].size()),
                    codes[byte]});
  }
  return format_table(rows, "<>>><");
}

std::string comparison(const study::WideCounts& counts) {
  std::vector<Row> rows{{""}, {"Total bits"}, {"Bits a byte"}, {"Longest code"}, {"Ratio"}};
  for (const study::TreeKind kind : study::kAllTreeKinds) {
    const Cost cost = cost_of(kind, counts);
    rows[0].emplace_back(tree_name(kind));
    rows[1].push_back(format_count(cost.bits));
    rows[2].push_back(fmt::format("{:.3f}", per_byte(static_cast<double>(cost.bits), counts)));
    rows[3].push_back(std::to_string(cost.longest_code));
    rows[4].push_back(cost.bits == 0 ? "-" : fmt::format("{:.3f}", cost.ratio));
  }
  const double entropy = study::entropy_bits(counts);
  return fmt::format("{}, {} distinct.\nEntropy: {:.1f} bits, {:.3f} a byte.\n\n{}",
                     counted(study::total_bytes(counts), "byte"), study::distinct_bytes(counts),
                     entropy, per_byte(entropy, counts), format_table(rows, "<>>>>"));
}

void print_heading(std::string_view text) {
  print_line(styled(Stream::output, Style::bold, text));
}

void print_report(CountedInput& input, study::TreeKind kind, bool with_bits) {
  const study::WideCounts& counts = input.tally().counts();
  const study::Tree tree = build_tree(kind, counts);
  const study::Codes codes = codes_of(tree);
  if (!tree.empty()) {
    print_heading(fmt::format("The {} tree", tree_name(kind)));
    print_line(draw_tree(tree, columns_of(Stream::output)));
    print_line(code_table(counts, codes));
  }
  print(comparison(counts));
  if (with_bits) {
    print("\n");
    print_heading(fmt::format("Encoded with the {} tree", tree_name(kind)));
    input.encode(codes, study::BodyForm::bits, print);
  }
}

Json report_as_json(const study::WideCounts& counts, study::TreeKind shown,
                    const study::Codes& codes) {
  Json trees = Json::object();
  for (const study::TreeKind kind : study::kAllTreeKinds) {
    const Cost cost = cost_of(kind, counts);
    Json tree = Json::object();
    tree.set("bits", cost.bits).set("ratio", cost.bits == 0 ? Json() : Json(cost.ratio));
    tree.set("longest_code", cost.longest_code);
    trees.set(tree_name(kind), std::move(tree));
  }
  Json symbols = Json::array();
  for (const uint8_t byte : most_frequent_first(counts)) {
    Json symbol = Json::object();
    symbol.set("byte", byte).set("count", counts[byte]).set("code", codes[byte]);
    symbols.push(std::move(symbol));
  }
  const double entropy = study::entropy_bits(counts);
  Json report = Json::object();
  report.set("bytes", study::total_bytes(counts)).set("distinct", study::distinct_bytes(counts));
  report.set("entropy_bits", entropy).set("entropy_bits_per_byte", per_byte(entropy, counts));
  report.set("trees", std::move(trees)).set("tree", tree_name(shown));
  report.set("symbols", std::move(symbols));
  return report;
}

void print_json(CountedInput& input, study::TreeKind kind, bool with_bits) {
  const study::Codes codes = codes_of(build_tree(kind, input.tally().counts()));
  std::string text = report_as_json(input.tally().counts(), kind, codes).dump();
  if (!with_bits) return print_line(text);
  // The bits may not fit in memory, so they are streamed into the end of the object.
  text.pop_back();
  print(text + R"(,"encoded":")");
  input.encode(codes, study::BodyForm::bits,
               [](std::string_view part) { print(part.substr(0, part.find('\n'))); });
  print_line("\"}");
}

Status run_explain(const Arguments& arguments) {
  arguments.forbid_together("dot", "json");
  arguments.forbid_together("dot", "bits");
  if (arguments.has("FILE") == arguments.has("text")) throw_usage("give either FILE or --text");
  const bool with_bits = arguments.has("bits");
  const study::TreeKind kind = chosen_tree(arguments);
  CountedInput input = arguments.has("text")
                           ? CountedInput::of_text(arguments.value("text"))
                           : CountedInput::of_file(arguments.value("FILE"), with_bits);
  if (arguments.has("dot")) {
    print(tree_as_dot(build_tree(kind, input.tally().counts())));
  } else if (arguments.has("json")) {
    print_json(input, kind, with_bits);
  } else {
    print_report(input, kind, with_bits);
  }
  return Status::done;
}

}  // namespace

Command huffman_explain_command() {
  return {
      .name = "huffman explain",
      .summary = "Show the counts, codes and trees behind a file's compression",
      .description =
          "Prints each byte's count and code, draws the code tree, and compares the entropy with "
          "the bits that four kinds of tree spend. Left is 0 and right is 1.\n"
          "optimal always joins the two rarest nodes; this is Huffman's algorithm. fifo joins the "
          "first two of a queue in byte order, and puts the result at its back. max-first always "
          "joins the two most frequent. chain joins the two rarest, then each next rarest leaf to "
          "the tree so far.",
      .operands = {{"FILE", "Any file, or - for standard input", Operand::Count::optional}},
      .options = {{"text", 0, "STRING", "Explain this text instead of a file"},
                  tree_option("Whose codes to show (default optimal)"),
                  {"bits", 0, "", "Also print the encoded 0s and 1s"},
                  {"dot", 0, "", "Print only the tree, for Graphviz"},
                  json_option()},
      .examples = {{"See a short text encoded", "harc huffman explain --text aadbaaca --bits"},
                   {"See what a poor tree costs", "harc huffman explain notes.txt --tree chain"},
                   {"Make a picture",
                    "harc huffman explain notes.txt --dot | dot -Tsvg >tree.svg"}},
      .run = run_explain,
  };
}

}  // namespace harc::cli
