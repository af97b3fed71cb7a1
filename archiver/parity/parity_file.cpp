#include "archiver/parity/parity_file.h"

#include <algorithm>

#include "archiver/fs/io.h"
#include "core/base/buffer.h"

namespace harc {
namespace {

// 0 for bytes that cannot be read.
size_t try_read(const ByteSource& file, uint64_t offset, MutableBytes into) {
  try {
    return file.read_at(offset, into);
  } catch (const io::SystemError&) {
    return 0;
  }
}

class HeaderSearch {
 public:
  explicit HeaderSearch(const ByteSource& file) : file_(file), size_(file.size().value_or(0)) {}

  void look_at(uint64_t offset) {
    std::array<uint8_t, parity::kHeaderBytes> bytes{};
    if (is_done() || try_read(file_, offset, bytes) != bytes.size()) return;
    const std::optional<parity::Header> header = parity::load_header(bytes);
    if (!header || header->position < offset || (facts && header->head != facts->head)) return;
    // No true header speaks of more than a file of this size could cover, with two groups lost.
    if (header->bytes / 256 > size_ + 2 * parity::kMaxGroupCards * parity::kCardBytes) return;
    facts = {header->shape, header->head, std::nullopt, header->position - offset};
    if (header->bytes != 0) facts->protected_bytes = header->bytes;
  }

  // Backwards, since only the headers of the last two groups have the size. A sector at a time, so
  // that a bad one hides no more than itself.
  void look_everywhere() {
    std::array<uint8_t, parity::kSectorBytes> sector{};
    for (uint64_t number = parity::sectors_in(size_); number-- > 0 && !facts;) {
      const uint64_t offset = number * sector.size();
      for (size_t i = try_read(file_, offset, sector); i-- > 0;) {
        if (sector[i] == parity::kMarker[0] &&
            (i + 1 == sector.size() || sector[i + 1] == parity::kMarker[1]))
          look_at(offset + i);
      }
    }
  }

  bool is_done() const { return facts && facts->protected_bytes; }

  std::optional<ParityFacts> facts;

 private:
  const ByteSource& file_;
  uint64_t size_;
};

}  // namespace

std::optional<ParityFacts> read_parity_facts(const ByteSource& file, bool search) {
  if (file.size() < parity::kHeaderBytes) return std::nullopt;
  HeaderSearch ends(file);
  ends.look_at(0);
  ends.look_at(*file.size() - parity::kHeaderBytes);
  if (ends.is_done() || !search) return ends.facts;
  HeaderSearch all(file);
  all.look_everywhere();
  return all.facts ? all.facts : ends.facts;
}

ParityFile::ParityFile(std::shared_ptr<const ByteSource> file, const ParityFacts& facts,
                       uint64_t bytes)
    : file_(std::move(file)),
      facts_(facts),
      layout_{facts.shape, facts.protected_bytes.value_or(std::max<uint64_t>(bytes, 1))} {}

bool ParityFile::read_part(uint64_t offset, MutableBytes into) const {
  return offset >= facts_.lost_start &&
         try_read(*file_, offset - facts_.lost_start, into) == into.size() &&
         parity::is_sealed(into, facts_.head, offset);
}

std::optional<uint32_t> ParityFile::sum_of(uint64_t sector) const {
  constexpr size_t kMaxCachedPages = 2048;
  const uint64_t index = sector % layout_.shape.group_sectors();
  const size_t in_page = index % parity::kSumsPerPage;
  const std::lock_guard lock(mutex_);
  if (pages_.size() > kMaxCachedPages) pages_.clear();
  const auto [cached, is_new] = pages_.try_emplace(sector - in_page);
  std::vector<uint8_t>& bytes = cached->second;
  for (size_t copy = 0; is_new && bytes.empty() && copy < parity::kCopies; ++copy) {
    const parity::Group group = layout_.group(sector / layout_.shape.group_sectors());
    const size_t page = index / parity::kSumsPerPage;
    bytes.resize(group.page_bytes(page));
    if (!read_part(group.page_offset(copy, page), bytes)) bytes = {};
  }
  if (bytes.empty()) return std::nullopt;
  return load_le<uint32_t>(&bytes[4 * in_page]);
}

bool ParityFile::read_card(const parity::Group& group, size_t card, uint8_t* into) const {
  return read_part(group.card_offset(card), {into, parity::kCardBytes});
}

bool ParityFile::has_all_copies(const parity::Group& group) const {
  Buffer part(4 * parity::kSumsPerPage + parity::kSealBytes);
  for (size_t copy = 0; copy < parity::kCopies; ++copy) {
    if (!read_part(group.header_offset(copy), part.span().first(parity::kHeaderBytes)))
      return false;
    for (size_t page = 0; page < group.pages(); ++page) {
      if (!read_part(group.page_offset(copy, page), part.span().first(group.page_bytes(page))))
        return false;
    }
  }
  return true;
}

}  // namespace harc
