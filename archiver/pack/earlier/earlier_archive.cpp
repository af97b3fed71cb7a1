#include "archiver/pack/earlier/earlier_archive.h"

#include <set>

#include "archiver/fs/attributes.h"
#include "archiver/fs/identity.h"
#include "archiver/fs/locks.h"
#include "archiver/fs/metadata.h"
#include "archiver/fs/paths.h"
#include "core/base/escape.h"
#include "core/format/page.h"

namespace harc {
namespace {

using format::Entry;
using format::Extent;

uint64_t piece_key(const Extent& piece) {
  return format::checksum(piece.gaps.bits, piece.hash.low + piece.length);
}

}  // namespace

EarlierArchive::EarlierArchive(const PackOptions& options, const format::Hash128& series,
                               Report& report) {
  const bool is_base = !options.since.empty();
  const std::string& path = is_base ? options.since : options.reuse;
  reading_ =
      reporting_mends({.base_directories = options.base_directories, .keys = options.keys}, report);
  reading_.base_directories.insert(reading_.base_directories.begin(), folder_of(path));
  damage_.on_problem = [&report, path, is_base,
                        told = std::set<std::string>()](const Problem& problem) mutable {
    if (is_base)
      throw Error(Error::Kind::damaged, "cannot build on " + quote(path) + ": " + problem.detail);
    if (!told.insert(problem.detail).second) return;  // Each of our readers meets it.
    report.problem(ProblemKind::notice, "",
                   "in " + quote(path) + ", " + problem.detail + "; the source makes it good");
  };
  open(path, is_base, report);
  const bool is_encrypted =
      catalog() != nullptr ? catalog()->is_of_encrypted_archive() : archive_->file().is_encrypted();
  if (is_encrypted && !options.encryption && !options.encryption.is_declined)
    refuse(quote(path) +
           (catalog() != nullptr ? " is the catalog of an encrypted archive" : " is encrypted") +
           ", so give the new archive's keys with -r, or ask for --no-encryption");
  has_base_at_hand_ = catalog() == nullptr || !options.base_directories.empty();
  number_bases(is_base);
  // Another machine's files may have the same names, numbers and times.
  const bool is_foreign = catalog() != nullptr && summary().series != series;
  if (is_foreign)
    report.problem(ProblemKind::notice, "",
                   quote(path) +
                       " is the catalog of another series, so every file is read; --label keeps a "
                       "series together when its sources change");
  const bool may_see_more = summary().lacks_trusted && sees_trusted_attributes();
  // What harc 1.0.0 made with --reuse looks like any full backup, so none of its archives is
  // trusted.
  if (summary().sound_stamps && !options.checksum && !is_foreign && !may_see_more)
    judge_.emplace(*archive_, damage_);
  // What is only copied from needs no name while it is open.
  if (!is_base && chain_->list().size() == 1) io::unlock(archive_->file().descriptor());
  upcoming_ = by_path_->next();
}

void EarlierArchive::open(const std::string& path, bool is_base, Report& report) {
  io::or_fail("cannot read " + quote(path), [&] {
    if (is_base && !io::stat_at(AT_FDCWD, path.c_str(), 0)) {
      throw Error(Error::Kind::invalid, "the base " + quote(path) + " is missing");
    }
    std::optional<ArchiveFile> file = open_archive_file(path, reading_);
    if (!file)
      throw Error(Error::Kind::failed,
                  quote(path) + " is no regular file, so nothing can be taken from it");
    const int descriptor = file->descriptor();
    if (io::lock_shared(descriptor) == io::Lock::held) {
      report.problem(ProblemKind::notice, "",
                     "waiting for another program's lock on " + quote(path));
      io::wait_for_shared_lock(descriptor);
    }
    const io::File named = io::try_locate(AT_FDCWD, path.c_str(), 0);
    if (named ? io::compare_files(named.get(), descriptor) == io::Sameness::different
              : errno == ENOENT) {
      throw Error(is_base ? Error::Kind::invalid : Error::Kind::failed,
                  quote(path) + " was pruned or replaced just now");
    }
    reading_.base_directories.push_back(folder_of(follow_links(path)));
    archive_ =
        std::make_shared<Archive>(std::move(*file), reading_, damage_,
                                  is_base ? Archive::Purpose::index : Archive::Purpose::reading);
  });
  by_path_.emplace(archive_, CheckLevel::quick, damage_);
  if (summary().is_reproducible()) {
    throw Error(Error::Kind::failed,
                quote(path) + " was made with --reproducible, so it cannot be a base or be reused");
  }
}

void EarlierArchive::number_bases(bool is_base) {
  std::vector<format::Base> bases{
      {summary().identity, catalog() != nullptr
                               ? catalog()->archive_name()
                               : file_name_of(follow_links(archive_->file().path()))}};
  numbers_ = {1};
  for (const format::Base& base : summary().bases) {
    if (summary().needs(base)) bases.push_back(base);
    numbers_.push_back(summary().needs(base) ? static_cast<uint32_t>(bases.size()) : UINT32_MAX);
  }
  chain_ = std::make_unique<Bases>(std::move(bases), reading_);
  if (!has_base_at_hand_) return;
  if (catalog() == nullptr)
    chain_->supply(1, {archive_->file().path(), io::id_of(archive_->file().status()), summary()});
  for (uint32_t number = catalog() != nullptr ? 1 : 2; number <= chain_->list().size(); ++number) {
    if (catalog() == nullptr) chain_->require_key(number);
    if (catalog() != nullptr) check_not_salvaged(number);
    if (chain_->is_whole(number)) continue;
    const std::vector<ArchiveInFolder> copies = chain_->find_all(number);
    const std::string trouble = copies.empty()
                                    ? chain_->missing_message(number)
                                    : "its base " + quote(copies[0].path) + " has lost its end";
    if (is_base)
      throw Error(Error::Kind::invalid,
                  "cannot build on " + quote(archive_->file().path()) + ": " + trouble);
    damage_.problem(ProblemKind::missing_base, "", trouble);
  }
}

// A catalog names blocks that a later salvage may have lost.
void EarlierArchive::check_not_salvaged(uint32_t number) const {
  if (number == 1 && summary().salvaged) return;
  for (const ArchiveInFolder& copy : chain_->find_all(number)) {
    if (copy.summary.salvaged && copy.summary.has_omissions())
      throw Error(Error::Kind::invalid, "cannot build on " + quote(archive_->file().path()) + ": " +
                                            quote(copy.path) + " has lost content to damage");
  }
}

bool EarlierArchive::can_read_bases() const {
  if (catalog() == nullptr) return true;
  for (uint32_t number = 1; has_base_at_hand_ && number <= chain_->list().size(); ++number) {
    if (std::ranges::all_of(chain_->find_all(number), &ArchiveInFolder::is_locked)) return false;
  }
  return has_base_at_hand_;
}

void EarlierArchive::add_previous(Task& task) {
  if (judge_ && task.row.is_directory()) judge_->note_directory(task.found, row_at(task.row.path));
  if (task.has_content()) task.previous = previous_of(task.found);
}

std::optional<Previous> EarlierArchive::previous_of(const WalkedEntry& file) {
  std::optional<Row> row = row_at(file.path);
  RowCursor* reader = &*by_path_;
  if (row && !row->entry->leader.empty()) {
    if (!by_lookup_) by_lookup_.emplace(archive_, CheckLevel::quick, damage_);
    reader = &*by_lookup_;
    row = reader->find(row->entry->leader);
  }
  if (!row || !row->entry->has_content()) return std::nullopt;

  Previous previous{.attributes = row->entry->attributes};
  previous.extents = extents_from(row, *reader);
  previous.unchanged = row && judge_ && judge_->is_unchanged(*row->entry, file);
  previous.unchanged = previous.unchanged &&
                       std::ranges::count(previous.extents, Extent::Kind::lost, &Extent::kind) == 0;
  return previous;
}

// Leaves the file's last row in `row`. What is not at hand counts as lost.
std::vector<Extent> EarlierArchive::extents_from(std::optional<Row>& row, RowCursor& cursor) const {
  std::vector<Extent> extents;
  for (; row; row = cursor.next()) {
    for (const Extent& stored : row->entry->extents) {
      Extent& extent = extents.emplace_back(renumbered(stored));
      const bool needs_more = extent.is_data() && (extent.block.base != 1 || extent.parts.any());
      if (needs_more && catalog() == nullptr && !chain_->holds(extent))
        extent.kind = Extent::Kind::lost;
    }
    if (!row->entry->continues) break;
  }
  return extents;
}

std::deque<std::string> EarlierArchive::guess_predecessors(const Task& task) {
  if (!task.is_stream && task.row.size < Predecessors::kSmallestBytes) return {};
  const std::lock_guard lock(guesses_mutex_);
  if (!predecessors_) predecessors_.emplace(*archive_->segments(CheckLevel::quick, damage_));
  return predecessors_->guess(task);
}

std::vector<Extent> EarlierArchive::extents_at(const std::string& path) {
  const std::lock_guard lock(guesses_mutex_);
  if (!by_guess_) by_guess_.emplace(archive_, CheckLevel::quick, damage_);
  std::optional<Row> row = by_guess_->find(path);
  return extents_from(row, *by_guess_);
}

Extent EarlierArchive::renumbered(Extent extent) const {
  for (format::BlockRef& block : extent.blocks())
    block.base = block.base < numbers_.size() ? numbers_[block.base] : UINT32_MAX;
  return extent;
}

std::optional<Row> EarlierArchive::row_at(const std::string& path) {
  while (upcoming_ && format::PathOrder{}(upcoming_->entry->path, path))
    upcoming_ = by_path_->next();
  return upcoming_ && upcoming_->entry->path == path ? upcoming_ : std::nullopt;
}

std::optional<Extent> EarlierArchive::find_piece(const Extent& piece) {
  const std::lock_guard lock(pieces_mutex_);
  if (!pieces_) index_pieces();
  const uint64_t key = piece_key(piece);
  const auto found = std::ranges::lower_bound(*pieces_, key, {}, &IndexedPiece::key);
  if (found == pieces_->end() || found->key != key) return std::nullopt;
  Extent extent = piece;
  extent.block = {found->base, found->offset, found->stored_bytes, found->shared_bytes};
  extent.offset_in_block = found->offset_in_block;
  extent.digests = found->digests;
  if (found->parts != nullptr) extent.parts = *found->parts;
  if (extent.parts.any() && extent.parts.bytes() != extent.kept_bytes()) return std::nullopt;
  // Keys can be made to collide, and the piece must still lie within its block.
  if (found->shared_bytes != 0 &&
      found->offset_in_block + extent.bytes_in_block() > found->shared_bytes)
    return std::nullopt;
  return extent;
}

void EarlierArchive::index_pieces() {
  std::deque<IndexedPiece> pieces;
  const std::unique_ptr<SegmentCursor> source = archive_->segments(CheckLevel::quick, damage_);
  while (const std::shared_ptr<const Segment> segment = source->next()) {
    for (const Entry& row : segment->page.rows) {
      for (const Extent& extent : row.extents) {
        if (!extent.is_data()) continue;
        Extent known = renumbered(extent);
        const format::BlockRef& block = known.block;
        pieces.push_back(
            {piece_key(extent), block.offset, block.base, block.stored_bytes, block.shared_bytes,
             extent.offset_in_block, extent.digests,
             known.parts.any() ? &parts_.emplace_back(std::move(known.parts)) : nullptr});
      }
    }
  }
  std::ranges::sort(pieces, {}, &IndexedPiece::key);
  pieces_ = std::move(pieces);
}

}  // namespace harc
