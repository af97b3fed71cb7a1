#include <utility>

#include "archiver/api/call.h"
#include "archiver/pack/pack.h"
#include "archiver/read/cat.h"
#include "archiver/read/listing.h"
#include "archiver/read/verify.h"
#include "archiver/unpack/unpack.h"
// Last, since its Archive would make the name ambiguous in the headers above.
#include "harc/archive.h"

namespace harc {
inline namespace v1 {
namespace {

// The public enums are numbered as the format's are.
static_assert(static_cast<int>(PackSettings::Codec::zstd) == static_cast<int>(format::Codec::zstd));
static_assert(static_cast<int>(Member::Type::block_device) ==
              static_cast<int>(format::EntryType::block_device));

// Here "-" is a file like any other, not a standard stream.
std::string file_name(const std::string& path) {
  return path == "-" ? "./-" : path;
}

template <typename Figures>
void copy_figures(const Figures& figures, Result& result) {
  result.entries = figures.entries;
  result.bytes = figures.bytes;
}

Member member_of(const format::Entry& entry) {
  return {.path = entry.path,
          .type = static_cast<Member::Type>(entry.type),
          .size = entry.size,
          .mode = entry.mode,
          .uid = entry.uid,
          .gid = entry.gid,
          .mtime_seconds = entry.mtime.seconds,
          .mtime_nanoseconds = entry.mtime.nanoseconds,
          .target = entry.target};
}

}  // namespace

Result pack(const std::vector<std::string>& sources, const std::string& archive,
            const PackSettings& settings) {
  PackOptions options{.source = {.sources = sources},
                      .archive = file_name(archive),
                      .codec = static_cast<format::Codec>(settings.codec),
                      .level = settings.level,
                      .solid = settings.solid,
                      .threads = settings.threads,
                      .since = settings.since,
                      .verify = settings.verify,
                      .sync = settings.sync,
                      .force = settings.force};
  for (const std::string& pattern : settings.exclude) {
    options.source.excludes.push_back({pattern, "exclude"});
  }
  return api::call(Role::packs, [&](Report& report, Result& result) {
    copy_figures(harc::pack(options, report), result);
  });
}

Archive::Archive(const std::string& path, std::vector<std::string> base_directories)
    : path_(file_name(path)), base_directories_(std::move(base_directories)) {
  // Damage that still lets the archive be opened is for the later calls to report.
  api::call(Role::describes, [&](Report& /*report*/, Result& /*result*/) {
    Report unheard;
    const Listing opened({path_, base_directories_}, {}, unheard);
  });
}

std::vector<Member> Archive::list() const {
  std::vector<Member> members;
  api::call(Role::describes, [&](Report& report, Result& /*result*/) {
    Listing listing({path_, base_directories_}, {}, report);
    while (const std::optional<ListedEntry> listed = listing.next()) {
      const format::Entry& entry = listed->entry;
      if (entry.is_present() && !entry.path.empty()) members.push_back(member_of(entry));
    }
  });
  return members;
}

std::string Archive::read(const std::string& path) const {
  std::string content;
  read(path, [&](std::string_view part) { content += part; });
  return content;
}

void Archive::read(const std::string& path,
                   const std::function<void(std::string_view)>& sink) const {
  const auto pass_on = [&](ByteView bytes) { sink(as_text(bytes)); };
  api::call(Role::reads, [&](Report& report, Result& /*result*/) {
    cat({path_, base_directories_}, {path}, pass_on, report);
  });
}

Result Archive::unpack(const std::string& destination, const UnpackSettings& settings) const {
  const UnpackOptions options{.read = {path_, base_directories_, settings.threads},
                              .selection = {.only = settings.only},
                              .destination = destination,
                              .overwrite = settings.overwrite,
                              .sync = settings.sync};
  return api::call(Role::reads, [&](Report& report, Result& result) {
    copy_figures(harc::unpack(options, report), result);
  });
}

Result Archive::verify() const {
  return api::call(Role::reads, [&](Report& report, Result& result) {
    copy_figures(harc::verify({path_, base_directories_}, report), result);
  });
}

}  // namespace v1
}  // namespace harc
