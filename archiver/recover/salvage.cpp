#include "archiver/recover/salvage.h"

#include <unistd.h>

#include <set>

#include "archiver/archive/block_copier.h"
#include "archiver/encryption/encryptor.h"
#include "archiver/parity/parity_name.h"
#include "archiver/read/hard_links.h"
#include "archiver/read/row_status.h"
#include "archiver/run/threads.h"
#include "archiver/write/archive_writer.h"
#include "archiver/write/output.h"
#include "archiver/write/stored_page.h"
#include "core/base/escape.h"

namespace harc {
namespace {

using format::Entry;
using format::Extent;

// At least the row's share of any of a page's limits, on the scale of kMaxParcelBytes.
size_t weight_of(const Entry& row) {
  constexpr size_t kRow = format::kMaxParcelBytes / format::kMaxPageRows;
  constexpr size_t kExtent = format::kMaxParcelBytes / format::kMaxPageExtents;
  constexpr size_t kAttribute = format::kMaxParcelBytes / format::kMaxPageAttributes;
  constexpr size_t kPart = format::kMaxParcelBytes / format::kMaxPageParts;
  size_t weight = kRow + row.path.size() + row.leader.size() + row.target.size() +
                  kExtent * row.extents.size() + kPart * row.part_count();
  for (const format::Attribute& attribute : row.attributes)
    weight += kAttribute + attribute.name.size() + attribute.value.size();
  return weight;
}

// Copies rows and their sound blocks, segment by segment. The sound pieces of a damaged file are
// kept too: cat can read them, and an increment may need them. A reference to a base is kept even
// if it fails, since that base may yet be found, but its file counts as lost.
class Rescue {
 public:
  Rescue(const Archive& archive, ArchiveWriter& writer, Report& report)
      : archive_(archive), writer_(writer), report_(report) {}

  void add(const Row& row) {
    // A page that was nearly full is split, to make room for the records of its losses.
    const size_t weight = weight_of(*row.entry);
    if (row.segment != segment_ || page_weight_ + weight > format::kMaxParcelBytes / 2) flush();
    page_weight_ += weight;
    if (page_.rows.empty()) {
      segment_ = row.segment;
      page_.users = segment_->page.users;
      page_.groups = segment_->page.groups;
    }
    Entry& entry = page_.rows.emplace_back(*row.entry);
    for (Extent& extent : entry.extents) {
      if (!extent.is_data()) continue;
      if (const std::optional<Damage> damage = damage_in([&] { copy_block(extent); })) {
        extent = {.kind = Extent::Kind::lost, .length = extent.length};
        loss_ = damage->detail;
      }
    }
    if (!entry.continues) conclude(entry);
  }

  void flush() {
    if (page_.rows.empty()) return;
    if (!store_page(page_, encoder_, stored_page_))
      throw Error(Error::Kind::failed, "a page has no room for the record of its losses");
    writer_.add_segment(page_, stored_page_.view(), data_.view());
    page_.rows.clear();
    page_weight_ = 0;
    data_.clear();
    copier_.start_segment();
  }

  SalvageResult result;

 private:
  void copy_block(Extent& extent) {
    bool needs_base = false;
    for (const format::BlockRef& block : extent.blocks()) {
      if (block.base > archive_.bases().list().size())
        throw Error(Error::Kind::damaged, archive_.bases().missing_message(block.base));
      needs_base = needs_base || block.base != 0;
    }
    Extent kept =
        extent.block.base == 0 ? copier_.copy(extent, segment_.get(), data_).value() : extent;
    if (needs_base && !in_base_) in_base_ = damage_in([&] { pieces_.read(extent); });
    extent = std::move(kept);
  }

  void conclude(Entry& entry) {
    std::optional<Damage> in_base = std::exchange(in_base_, std::nullopt);
    if (follows_leader(entry)) {
      const std::optional<Damage>* leader = leaders_.of(entry);
      if (leader == nullptr) {
        loss_ = kLeaderLost;
      } else {
        in_base = *leader;
      }
    }
    if (std::string loss = std::exchange(loss_, {}); !loss.empty() && entry.is_present()) {
      entry.status = format::Status::lost;
      entry.note = std::move(loss);
      entry.stamp.reset();
    }
    leaders_.note(entry, in_base);
    if (entry.status == format::Status::lost) {
      ++result.entries_lost;
      report_status(entry, report_);
    } else if (entry.is_present() && in_base) {
      ++result.entries_lost;
      report_base(entry, *in_base);
    } else if (entry.is_present()) {
      ++result.entries_saved;
      if (entry.has_content()) result.bytes_saved += entry.size;
      report_.entry(entry.path);
    }
    report_.bytes_done = result.bytes_saved;
  }

  void report_base(const Entry& entry, const Damage& damage) {
    if (damage.kind != ProblemKind::missing_base) {
      report_.problem(ProblemKind::lost, entry.path, damage.detail);
    } else if (missing_bases_.insert(damage.detail).second) {
      report_.problem(ProblemKind::lost, "", damage.detail + "; the new archive needs it too");
    }
  }

  const Archive& archive_;
  ArchiveWriter& writer_;
  Report& report_;
  PieceReader pieces_{archive_};
  BlockCopier copier_{pieces_, BlockCopier::Policy::salvage};
  format::BlockEncoder encoder_{default_kernel()};
  std::shared_ptr<const Segment> segment_;
  format::Page page_;
  size_t page_weight_ = 0;
  Buffer stored_page_;
  Buffer data_;
  LeaderFacts<std::optional<Damage>> leaders_;  // Their damage in a base.
  std::set<std::string> missing_bases_;

  // Of the file whose rows are passing.
  std::string loss_;
  std::optional<Damage> in_base_;
};

Target examine_output(const SalvageOptions& options, const io::Stat& input) {
  Target target = examine_target(options.output, options.force);
  const std::optional<io::Stat> output =
      target.path == "-"
          ? io::or_fail("cannot write " + target.name, [] { return io::stat(STDOUT_FILENO); })
          : target.existing;
  // One socket may well be both standard streams.
  if (output && io::id_of(*output) == io::id_of(input) && !S_ISSOCK(input.st_mode)) {
    throw Error(Error::Kind::failed,
                "salvage never alters its input; give the new archive another name");
  }
  if (target.existing && !target.in_place && !options.force)
    throw Error(Error::Kind::failed,
                target.name + " exists; name another, or replace it with --force");
  return target;
}

void spare_bases(const Target& target, const format::Summary& summary, const ReadOptions& read) {
  if (!target.existing || target.in_place) return;
  const std::optional<ArchiveInFolder> old = identify_archive(target.path, read.keys);
  if (old && std::ranges::count(summary.bases, old->summary.identity, &format::Base::identity) != 0)
    throw Error(Error::Kind::failed,
                "the increment depends on " + target.name + ", so it cannot replace it");
}

// An age file does not name its recipients, so only the one at hand is known.
Encryption encryption_for(const SalvageOptions& options, const ArchiveFile& input, Report& report) {
  const std::optional<EncryptionInfo>& before = input.encryption();
  if (options.encryption || options.encryption.is_declined || !before) return options.encryption;
  if (before->recipients > 1) {
    report.problem(ProblemKind::notice, "",
                   "the archive had several keys, but only the one that opened it will open the "
                   "new one; -r names the keys to encrypt to");
  }
  return before->opened_by;
}

}  // namespace

SalvageResult salvage(const SalvageOptions& options, Report& report) {
  const std::string& path = options.read.archive;
  const std::shared_ptr<const FileSource> input = open_input(path);
  const auto file = made_seekable(input, path);
  const Target target = examine_output(options, input->status());
  // What the damage costs is reported as it is found, so the damage itself is only worth a word.
  Report damage;
  damage.on_problem = [&](const Problem& problem) {
    report.problem(ProblemKind::notice, problem.path, problem.detail);
  };
  const ReadOptions reading = reporting_mends(options.read, damage);
  const auto archive = std::make_shared<Archive>(ArchiveFile(file, path, reading), reading, damage,
                                                 Archive::Purpose::salvage);
  RowCursor cursor(archive, CheckLevel::thorough, damage);

  format::Summary summary = cursor.summary();
  spare_bases(target, summary, options.read);
  if (summary.totals) report.bytes_total = summary.totals->bytes;
  // Only its summary could tell that an earlier salvage had lost no names.
  summary.unnamed_losses = summary.unnamed_losses || (summary.salvaged && !summary.totals);
  summary.salvaged = true;
  summary.writer = "harc " HARC_VERSION;
  const Encryption encryption = encryption_for(options, archive->file(), report);
  check_target_for(encryption, target);
  Output output(target, 0600, options.sync);
  Encryptor encryptor(output, encryption, summary, choose_threads(options.read.threads));
  ArchiveWriter writer(encryptor, output.folder(), summary, cursor.origin());
  Rescue rescue(*archive, writer, report);
  while (const std::optional<Row> row = cursor.next()) rescue.add(*row);
  rescue.flush();

  SalvageResult result = rescue.result;
  result.unnamed_losses = summary.unnamed_losses || cursor.lost_pages();
  if (writer.totals().entries == 0 && writer.totals().payload_bytes == 0 &&
      (result.unnamed_losses || result.entries_lost != 0)) {
    throw Error(Error::Kind::invalid, "nothing could be saved from " + quote(options.read.archive));
  }
  if (result.unnamed_losses)
    report.problem(ProblemKind::lost, "", "entries whose names did not survive may be missing too");
  encryptor.finish(writer, result.unnamed_losses);
  output.flush();
  output.publish(report);
  if (!target.in_place) remove_parity_of(target.path);
  return result;
}

}  // namespace harc
