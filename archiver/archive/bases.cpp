#include "archiver/archive/bases.h"

#include <sys/resource.h>

#include "archiver/archive/archive.h"
#include "archiver/archive/pieces_by_hash.h"
#include "archiver/fs/paths.h"
#include "core/base/escape.h"
#include "core/format/wire.h"

namespace harc {
namespace {

// One piece may need a block from each night. Still, a long chain must not use up a low limit on
// open files.
size_t max_open_bases() {
  constexpr rlim_t kAlways = 6;
  rlimit limit{};
  if (::getrlimit(RLIMIT_NOFILE, &limit) != 0) return kAlways;
  return std::clamp<rlim_t>(limit.rlim_cur / 16, kAlways, 2 * format::kMaxPieceBlocks);
}

// The copies in two snapshots can have the same numbers, and one of them may be the sound one.
bool is_same_copy(const ArchiveInFolder& a, const ArchiveInFolder& b) {
  if (a.path == b.path) return true;
  try {
    return a.id == b.id && real_path(a.path) == real_path(b.path);
  } catch (const io::SystemError&) {
    return false;
  }
}

}  // namespace

Bases::Bases(std::vector<format::Base> bases, ReadOptions options)
    : bases_(std::move(bases)), options_(std::move(options)) {}

void Bases::supply(uint32_t number, ArchiveInFolder archive) {
  const std::lock_guard lock(mutex_);
  searches_[number].copies.push_back({std::move(archive)});
  searches_[number].tried_name = true;
}

bool Bases::is_whole(uint32_t number) {
  return std::ranges::any_of(find_all(number), [](const ArchiveInFolder& archive) {
    return archive.summary.totals.has_value();
  });
}

std::vector<ArchiveInFolder> Bases::find_all(uint32_t number) {
  const std::lock_guard lock(mutex_);
  std::vector<ArchiveInFolder> found;
  while (const Copy* copy = copy_of(number, found.size())) found.push_back(copy->found);
  return found;
}

std::string Bases::missing_message(uint32_t number) const {
  if (number > bases_.size()) return "it needs a base whose identity is lost";
  const format::Base& base = bases_[number - 1];
  return "the base " + quote(base.name) + " (identity " + format::to_hex(base.identity) +
         ") is missing or unreadable, or another archive has taken its place";
}

void Bases::require_key(uint32_t number) {
  if (number == 0 || number > bases_.size()) return;
  const std::lock_guard lock(mutex_);
  std::vector<std::string> paths;
  while (const Copy* copy = copy_of(number, paths.size())) {
    if (!copy->found.is_locked) return;
    paths.push_back(copy->found.path);
  }
  // A file with a passphrase does not tell its identity.
  if (paths.empty() && !std::exchange(searches_[number].tried_keys, true)) {
    for (const std::string& folder : options_.base_directories)
      paths.push_back(format::join(folder, file_name_of(bases_[number - 1].name)));
  }
  for (const std::string& path : paths) {
    try {
      if (const auto file = open_archive_file(path, options_)) file->require_unlocked();
    } catch (const MissingKey& error) {
      throw MissingKey(std::string("the base ") + error.what());
    } catch (const Error&) {
      continue;  // That is reported as a missing base.
    }
  }
}

void Bases::try_copies(const format::Extent& extent,
                       const std::function<void(const Archive&, const format::Extent&)>& use) {
  std::optional<Damage> damage;
  const auto damage_at = [&](const Located& found) {
    return damage_in([&] {
      if (!found.extent) format::throw_damaged("a block was lost before it was salvaged");
      use(*found.archive, *found.extent);
    });
  };
  for (size_t copy = 0; const std::optional<Located> found = locate(extent, copy, false); ++copy) {
    if (!found->archive) continue;
    damage = damage_at(*found);
    if (!damage) return;
    // The increment may have been made from a salvage, and this may be the original.
    const std::optional<Located> moved = locate(extent, copy, true);
    if (moved && moved->extent != found->extent && !damage_at(*moved)) return;
    damage->detail = "in the base " + quote(found->archive->file().path()) + ", " + damage->detail;
  }
  if (damage) format::throw_damaged(damage->detail);
  require_key(extent.block.base);
  throw MissingBase(missing_message(extent.block.base));
}

bool Bases::holds(const format::Extent& extent) {
  return holds_own_block(extent) &&
         std::ranges::all_of(extent.parts.blocks, [&](const format::PartBlock& block) {
           return holds_own_block(extent_for(block));
         });
}

bool Bases::holds_own_block(const format::Extent& extent) {
  size_t salvage = 0;
  {
    const std::lock_guard lock(mutex_);
    bool is_whole = false;
    // An original may look whole from its ends. Its salvage knows better.
    for (;; ++salvage) {
      const Copy* copy = copy_of(extent.block.base, salvage);
      if (copy == nullptr) return is_whole;
      if (!copy->found.summary.totals) continue;
      if (copy->found.summary.salvaged) break;
      is_whole = true;
    }
  }
  const std::optional<Located> found = locate(extent, salvage, true);
  return found && found->extent;
}

std::optional<Bases::Located> Bases::locate(const format::Extent& extent, size_t copy_number,
                                            bool by_hash) {
  const std::lock_guard lock(mutex_);
  Copy* copy = copy_of(extent.block.base, copy_number);
  if (copy == nullptr) return std::nullopt;
  if (copy->found.is_locked) return Located();
  Located located{open(*copy), extent};
  if (!by_hash && !copy->found.summary.salvaged) return located;
  if (!copy->by_hash) copy->by_hash = std::make_shared<PiecesByHash>(*located.archive);
  located.extent = copy->by_hash->find(*located.archive, extent);
  // The number stays, so that this block is not taken for one of the increment's own.
  if (located.extent) located.extent->block.base = extent.block.base;
  return located;
}

Bases::Copy* Bases::copy_of(uint32_t number, size_t copy_number) {
  if (number == 0 || number > bases_.size()) return nullptr;
  const format::Base& base = bases_[number - 1];
  Search& search = searches_[number];
  if (!std::exchange(search.tried_name, true) && base.name.find('/') == std::string::npos) {
    for (const std::string& folder : options_.base_directories) {
      std::optional<ArchiveInFolder> archive =
          identify_archive(format::join(folder, base.name), options_.keys);
      if (archive && archive->summary.identity == base.identity)
        search.copies.push_back({std::move(*archive)});
    }
  }
  if (copy_number >= search.copies.size() && !std::exchange(search.tried_folders, true))
    search_folders(number);
  return copy_number < search.copies.size() ? &search.copies[copy_number] : nullptr;
}

void Bases::search_folders(uint32_t number) {
  if (!in_folders_) {
    in_folders_.emplace();
    for (const std::string& folder : options_.base_directories) {
      try {
        std::ranges::move(archives_in(folder, options_.keys), std::back_inserter(*in_folders_));
      } catch (const io::SystemError&) {
        continue;  // What matters is reported as a missing base.
      }
    }
  }
  std::deque<Copy>& copies = searches_[number].copies;
  for (const ArchiveInFolder& archive : *in_folders_) {
    if (archive.summary.identity == bases_[number - 1].identity &&
        std::ranges::none_of(copies,
                             [&](const Copy& copy) { return is_same_copy(copy.found, archive); })) {
      copies.push_back({archive});
    }
  }
}

std::shared_ptr<const Archive> Bases::open(Copy& copy) {
  if (copy.archive) return copy.archive;
  if (open_copies_.size() >= max_open_bases()) {
    open_copies_.front()->archive.reset();
    open_copies_.pop_front();
  }
  const std::string& path = copy.found.path;
  try {
    copy.archive = std::make_shared<Archive>(
        ArchiveFile(io::open(AT_FDCWD, path.c_str(), O_RDONLY | O_NONBLOCK), path, options_),
        copy.found.summary);
  } catch (const io::SystemError& error) {
    throw MissingBase("cannot open the base " + quote(path) + ": " + error.cause());
  }
  open_copies_.push_back(&copy);
  return copy.archive;
}

}  // namespace harc
