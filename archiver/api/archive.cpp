#include <utility>

#include "archiver/api/call.h"
#include "archiver/catalog/make_catalog.h"
#include "archiver/encryption/key_files.h"
#include "archiver/encryption/keyring.h"
#include "archiver/pack/pack.h"
#include "archiver/read/cat.h"
#include "archiver/read/listing.h"
#include "archiver/read/verify.h"
#include "archiver/recover/protect.h"
#include "archiver/recover/repair.h"
#include "archiver/unpack/unpack.h"
// Last, since its Archive would make the name ambiguous in the headers above.
#include "harc/archive.h"
#include "harc/backup.h"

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

std::shared_ptr<Keyring> keys_for(const OpenSettings& open) {
  auto keys = std::make_shared<Keyring>();
  for (const std::string& path : open.identity_files) {
    for (const age::Identity& identity : read_identity_file(file_name(path))) keys->add(identity);
  }
  if (!open.passphrase.empty()) keys->add_passphrase(open.passphrase);
  return keys;
}

ReadOptions reading_for(const std::string& path, const OpenSettings& open) {
  return {.archive = file_name(path),
          .base_directories = open.base_directories,
          .keys = keys_for(open),
          .parity_file = open.parity_file};
}

// Damage that still lets the archive be opened is for the later calls to report.
ReadOptions checked_reading(const std::string& path, const OpenSettings& open) {
  ReadOptions reading;
  api::call(Role::describes, [&](Report& /*report*/, Result& /*result*/) {
    reading = reading_for(path, open);
    Report unheard;
    const Listing opened(reading, {}, unheard);
  });
  return reading;
}

std::vector<Member> members_of(const ReadOptions& reading) {
  std::vector<Member> members;
  api::call(Role::describes, [&](Report& report, Result& /*result*/) {
    Listing listing(reading, {}, report);
    while (const std::optional<ListedEntry> listed = listing.next()) {
      const format::Entry& entry = listed->entry;
      if (entry.is_present() && !entry.path.empty()) members.push_back(member_of(entry));
    }
  });
  return members;
}

void read_parts(const ReadOptions& reading, const std::string& path,
                const std::function<void(std::string_view)>& sink) {
  const auto pass_on = [&](ByteView bytes) { sink(as_text(bytes)); };
  api::call(Role::reads,
            [&](Report& report, Result& /*result*/) { cat(reading, {path}, pass_on, report); });
}

std::string read_whole(const ReadOptions& reading, const std::string& path) {
  std::string content;
  read_parts(reading, path, [&](std::string_view part) { content += part; });
  return content;
}

Result unpack_all(ReadOptions reading, const std::string& destination,
                  const UnpackSettings& settings) {
  reading.threads = settings.threads;
  const UnpackOptions options{.read = std::move(reading),
                              .selection = {.only = settings.only},
                              .destination = destination,
                              .overwrite = settings.overwrite,
                              .sync = settings.sync};
  return api::call(Role::reads, [&](Report& report, Result& result) {
    copy_figures(harc::unpack(options, report), result);
  });
}

Result verify_all(const ReadOptions& reading) {
  return api::call(Role::verifies, [&](Report& report, Result& result) {
    copy_figures(harc::verify(reading, report), result);
  });
}

}  // namespace

Result pack(const std::vector<std::string>& sources, const std::string& archive,
            const PackSettings& settings) {
  return pack(sources, archive, settings, {});
}

Result pack(const std::vector<std::string>& sources, const std::string& archive,
            const PackSettings& settings, const BackupSettings& backup) {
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
    for (const std::string& key : backup.recipients) options.encryption.add(recipient_from(key));
    if (!backup.passphrase.empty()) options.encryption.passphrase = backup.passphrase;
    options.encryption.is_declined = backup.no_encryption;
    options.keys = keys_for(backup.earlier);
    if (!backup.passphrase.empty()) options.keys->add_passphrase(backup.passphrase);
    options.base_directories = backup.earlier.base_directories;
    options.parity_percent = backup.parity_percent;
    options.catalog = file_name(backup.catalog);
    copy_figures(harc::pack(options, report), result);
  });
}

Result protect(const std::string& archive, double parity_percent, const OpenSettings& open) {
  return api::call(Role::reads, [&](Report& report, Result& /*result*/) {
    if (!(parity_percent > 0 && parity_percent <= 100))
      throw Error(Error::Kind::usage, "parity takes more than 0 percent, and at most 100");
    harc::protect(ProtectOptions{reading_for(archive, open), parity_percent}, report);
  });
}

Result repair(const std::string& archive, bool dry_run, const OpenSettings& open) {
  return api::call(Role::verifies, [&](Report& report, Result& /*result*/) {
    harc::repair(RepairOptions{reading_for(archive, open), dry_run}, report);
  });
}

Archive::Archive(const std::string& path, std::vector<std::string> base_directories)
    : path_(file_name(path)), base_directories_(std::move(base_directories)) {
  checked_reading(path_, {base_directories_});
}

std::vector<Member> Archive::list() const {
  return members_of({path_, base_directories_});
}

std::string Archive::read(const std::string& path) const {
  return read_whole({path_, base_directories_}, path);
}

void Archive::read(const std::string& path,
                   const std::function<void(std::string_view)>& sink) const {
  read_parts({path_, base_directories_}, path, sink);
}

Result Archive::unpack(const std::string& destination, const UnpackSettings& settings) const {
  return unpack_all({path_, base_directories_}, destination, settings);
}

Result Archive::verify() const {
  return verify_all({path_, base_directories_});
}

struct Backup::State {
  ReadOptions reading;
};

Backup::Backup(const std::string& path, const OpenSettings& open)
    : state_(std::make_shared<State>(State{checked_reading(path, open)})) {}

std::vector<Member> Backup::list() const {
  return members_of(state_->reading);
}

std::string Backup::read(const std::string& path) const {
  return read_whole(state_->reading, path);
}

void Backup::read(const std::string& path,
                  const std::function<void(std::string_view)>& sink) const {
  read_parts(state_->reading, path, sink);
}

Result Backup::unpack(const std::string& destination, const UnpackSettings& settings) const {
  return unpack_all(state_->reading, destination, settings);
}

Result Backup::verify() const {
  return verify_all(state_->reading);
}

Result Backup::write_catalog(const std::string& catalog) const {
  return api::call(Role::describes, [&](Report& report, Result& result) {
    copy_figures(make_catalog({state_->reading, file_name(catalog)}, report), result);
  });
}

}  // namespace v1
}  // namespace harc
