// The whole reader. The input is a recipe: pages, which get data, hashes and an index to match,
// then changes that are made before the checksums are, and then damage. The archive is listed,
// verified, salvaged and unpacked, from a file and from a pipe, beside a folder that must not
// change.
#include <sys/stat.h>

#include <filesystem>
#include <fstream>

#include "archiver/read/cat.h"
#include "archiver/read/listing.h"
#include "archiver/read/verify.h"
#include "archiver/recover/salvage.h"
#include "archiver/unpack/unpack.h"
#include "core/format/wire.h"
#include "tests/archiver/read/forgery.h"
#include "tests/archiver/read/piped_input.h"
#include "tests/fuzz/fuzzing.h"

namespace harc::fuzz {
namespace {

namespace fs = std::filesystem;
using format::RecordType;
using format::WireReader;

enum Option : uint8_t {
  kCodec = 3,
  kIncrement = 4,
  kPipe = 8,
  kAgain = 16,
  kStrip = 32,
  kOnly = 64
};

// Beyond these, a run only gets slower.
constexpr uint64_t kMaxDataBytes = 3 * format::kPieceBytes;
constexpr size_t kMaxPathBytes = 500;
constexpr size_t kMaxSteps = 24;

class Scratch {
 public:
  Scratch() : path_(fs::temp_directory_path() / "harc-fuzz-XXXXXX") {
    require(::mkdtemp(path_.data()) != nullptr, "there is a scratch folder");
    for (const char* name : {"in", "out", "outside"}) fs::create_directory(*this / name);
    std::ofstream(*this / "outside/file") << "precious";
    changed_ = change_times();
  }
  ~Scratch() { fs::remove_all(path_); }

  std::string operator/(std::string_view name) const { return path_ + "/" + std::string(name); }

  void check_and_clear() const {
    require(change_times() == changed_, "nothing outside the destination changes");
    for (const char* name : {"out/dest", "out/new.harc"}) fs::remove_all(*this / name);
    require(fs::is_empty(*this / "out"), "nothing appears beside the destination");
  }

 private:
  std::vector<format::Time> change_times() const {
    std::vector<format::Time> times;
    for (const char* name : {"", "outside", "outside/file"}) {
      struct stat status {};
      ::lstat((*this / name).c_str(), &status);
      times.push_back({status.st_ctim.tv_sec, static_cast<uint32_t>(status.st_ctim.tv_nsec)});
    }
    return times;
  }

  std::string path_;
  std::vector<format::Time> changed_;
};

class Recipe {
 public:
  Recipe(std::string_view input, const Scratch& scratch)
      : options(static_cast<uint8_t>(input[0])), scratch_(scratch) {
    forgery_.codec = static_cast<format::Codec>(options & kCodec);
    if ((options & kIncrement) != 0) {
      // As its own salvaged base it finds each piece by hash. The second base is missing.
      forgery_.summary.bases = {{forgery_.summary.identity, "a.harc"}, {{3, 4}, "gone"}};
      forgery_.summary.salvaged = true;
    }
    size_t at = input.find(kSeparator);
    for (size_t count = 0; at < input.size() && count < kMaxSteps; ++count) {
      const size_t from = at + kSeparator.size();
      at = input.find(kSeparator, from);
      const ByteView step = as_bytes(input.substr(from, at - from));
      if (step.empty()) continue;
      steps_.emplace(static_cast<Step>(step[0] % static_cast<int>(Step::count)), step.subspan(1));
    }
  }

  std::string archive() {
    for_each(Step::page, [&](WireReader& in) { add_page(in.rest()); });
    size_t record = 0;
    forgery_.alter_content = [&](RecordType type, std::string& content) {
      // Pages stay as add_page has made them safe.
      if (type == RecordType::segment || type == RecordType::leaf) return;
      for_each(Step::content, [&](WireReader& in) {
        if (in.byte() == record) splice(in, content);
      });
    };
    forgery_.alter_header = [&](format::RecordHeader& header) {
      for_each(Step::header, [&](WireReader& in) {
        if (in.byte() == record) alter(in, header);
      });
      ++record;
    };
    std::string bytes = forgery_.bytes();
    for_each(Step::splice, [&](WireReader& in) { splice(in, bytes); });
    return bytes;
  }

  uint8_t options;
  std::string last_path = "a";

 private:
  template <typename Apply>
  void for_each(Step kind, Apply apply) const {
    for (auto [step, end] = steps_.equal_range(kind); step != end; ++step) {
      WireReader in(step->second);
      succeeds([&] { apply(in); });
    }
  }

  static void splice(WireReader& in, std::string& bytes) {
    const size_t at = in.number() % (bytes.size() + 1);
    const size_t count = in.number();
    bytes.replace(at, count, as_text(in.rest()));
  }

  static void alter(WireReader& in, format::RecordHeader& header) {
    header.type = static_cast<RecordType>(static_cast<uint8_t>(header.type) ^ in.byte());
    header.argument = in.step(header.argument);
    header.offset = in.step(header.offset);
    header.body_bytes = static_cast<uint32_t>(in.step(header.body_bytes));
    header.skippable = in.byte() != 0;
    header.identity.low ^= in.byte();
  }

  void add_page(ByteView bytes) {
    format::Page page;
    if (!succeeds([&] { page = format::decode_page(bytes); })) {
      return forgery_.add_raw(std::string(as_text(bytes)));
    }
    for (format::Entry& row : page.rows) {
      confine(row);
      for (format::Extent& extent : row.extents) {
        if (extent.block.base != 0 && (options & kIncrement) == 0)
          extent = {.length = extent.length};
        extent.block.base = std::min(extent.block.base, 2U);
        if (extent.is_data())
          data_bytes_ += std::max<uint64_t>(extent.length, extent.block.shared_bytes);
      }
      if (data_bytes_ > kMaxDataBytes || row.path.size() > kMaxPathBytes) return;
    }
    last_path = page.rows.back().path;
    forgery_.add(std::move(page));
  }

  // Even a restore that did escape could reach only the scratch folder, and stays easy to remove.
  void confine(format::Entry& row) const {
    for (const std::string& path : {row.path, row.leader}) {
      require(!path.starts_with('/') && ("/" + path + "/").find("/../") == std::string::npos,
              "a path stays below the destination");
    }
    row.target = scratch_ / (row.target.size() % 2 == 0 ? "outside" : "outside/file");
    row.device_major = 1;
    row.device_minor = 3;
    if (row.is_directory()) row.mode |= S_IRWXU;
  }

  const Scratch& scratch_;
  std::multimap<Step, ByteView> steps_;
  test::Forgery forgery_;
  uint64_t data_bytes_ = 0;
};

template <typename Command>
Outcome outcome_of(Command command) {
  Report report;
  return succeeds([&] { command(report); }) ? report.outcome() : Outcome::failed;
}

void try_archive(std::string_view input) {
  static const Scratch scratch;
  Recipe recipe(input, scratch);
  const std::string archive = recipe.archive();
  std::ofstream(scratch / "in/a.harc", std::ios::binary) << archive;
  const bool piped = (recipe.options & kPipe) != 0 && archive.size() <= kMaxBlockBytes;
  const ReadOptions read{piped ? "-" : scratch / "in/a.harc", {scratch / "in"}, 1};
  const auto run = [&](auto command) {
    std::optional<test::PipedInput> pipe;
    if (piped) pipe.emplace(archive);
    return outcome_of(command);
  };

  const Outcome verified = run([&](Report& report) { verify(read, report); });
  const Outcome listed = run([&](Report& report) {
    Listing listing(read, {}, report);
    while (listing.next()) listing.origin();
  });
  require(verified != Outcome::done || listed == Outcome::done, "a sound archive can be listed");
  run([&](Report& report) {
    cat(
        read, {recipe.last_path, 3, 99}, [](ByteView) {}, report);
  });

  const std::string salvaged = scratch / "out/new.harc";
  const Outcome saved = run([&](Report& report) {
    salvage({read, salvaged, false, false}, report);
  });
  if (saved != Outcome::failed && (recipe.options & kIncrement) == 0) {
    require(outcome_of([&](Report& report) {
              verify({salvaged, {}, 1}, report);
            }) < Outcome::damaged,
            "what salvage writes is sound");
  }

  UnpackOptions options{.read = read,
                        .destination = scratch / "out/dest",
                        .strip_components = (recipe.options & kStrip) != 0 ? 1U : 0U,
                        .sync = false};
  if ((recipe.options & kOnly) != 0) options.selection.only = {recipe.last_path};
  run([&](Report& report) { unpack(options, report); });
  options.overwrite = true;
  options.strip_components = 0;
  if ((recipe.options & kAgain) != 0) run([&](Report& report) { unpack(options, report); });
  scratch.check_and_clear();
}

}  // namespace
}  // namespace harc::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size != 0) harc::fuzz::try_archive(harc::as_text({data, size}));
  return 0;
}
