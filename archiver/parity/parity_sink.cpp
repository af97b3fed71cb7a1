#include "archiver/parity/parity_sink.h"

#include <algorithm>
#include <cstring>

#include "archiver/run/threads.h"

namespace harc {

using parity::kSectorBytes;

namespace {

// Several sectors for each word, so that its parity comes from memory once for all of them.
constexpr size_t kBatchBytes = size_t{16} << 20;

}  // namespace

ParitySink::ParitySink(ByteSink& file, const parity::Shape& shape, size_t threads,
                       std::string scratch_folder)
    : file_(file),
      shape_(shape),
      threads_(threads),
      scratch_folder_(std::move(scratch_folder)),
      code_(shape),
      words_(shape.rows) {}

void ParitySink::write(ByteView bytes) {
  if (bytes_ < head_.size())
    std::ranges::copy(bytes.first(std::min<size_t>(bytes.size(), head_.size() - bytes_)),
                      head_.data() + bytes_);
  const uint64_t group_bytes = shape_.group_sectors() * kSectorBytes;
  while (!bytes.empty()) {
    const bool starts_group = bytes_ != 0 && bytes_ % group_bytes == 0;
    if (starts_group || batch_.size() == kBatchBytes) add_batch();
    if (starts_group) end_full_group();
    const auto count = std::min<uint64_t>(
        {bytes.size(), kBatchBytes - batch_.size(), group_bytes - bytes_ % group_bytes});
    // A small archive takes little memory, and a large one is not copied as the batch grows.
    if (batch_.size() + count > kMaxBlockBytes) batch_.reserve(kBatchBytes);
    batch_.append(bytes.first(count));
    bytes = bytes.subspan(count);
    bytes_ += count;
  }
}

void ParitySink::add_batch() {
  const size_t count = parity::sectors_in(batch_.size());
  const size_t padding = count * kSectorBytes - batch_.size();
  std::memset(batch_.extend(padding), 0, padding);
  const size_t before = sums_.size();
  sums_.resize(before + count);
  words_.grow_to(std::min<size_t>(sums_.size(), shape_.words));

  // Each task has its own words, and about half a millisecond of work.
  const size_t starts = std::min<size_t>(count, shape_.words);
  const size_t per_task = std::max(1U, shape_.words / 32);
  for_each_on_threads((starts - 1) / per_task + 1, threads_, [&](size_t task) {
    for (size_t start = task * per_task; start < std::min(starts, (task + 1) * per_task); ++start) {
      for (size_t i = start; i < count; i += shape_.words) {
        const uint8_t* const sector = batch_.data() + i * kSectorBytes;
        const uint64_t number = added_sectors_ + i;
        sums_[before + i] = parity::sector_sum(sector, number);
        code_.add(sector, number, words_, number % shape_.words);
      }
    }
  });
  added_sectors_ += count;
  batch_.clear();
}

void ParitySink::end_full_group() {
  const parity::Layout so_far{shape_, bytes_ + 1};
  if (held_cards_) put_held_group(so_far, so_far.groups() - 3, false);
  held_cards_.emplace(scratch_folder_);
  for (size_t row = 0; row < shape_.rows; ++row) {
    for (size_t word = 0; word < shape_.words; ++word)
      held_cards_->append({words_.sector(word, row), kSectorBytes});
  }
  held_sums_ = std::exchange(sums_, {});
  words_.clear();
}

void ParitySink::finish() {
  add_batch();
  const parity::Layout layout{shape_, bytes_};
  if (held_cards_) put_held_group(layout, layout.groups() - 2, true);

  // The sum of the words that are equal modulo a smaller power of two is a code word too.
  const parity::Group last = layout.group(layout.groups() - 1);
  put_group(last, bytes_, sums_, [&](size_t card, uint8_t* to) {
    std::memset(to, 0, kSectorBytes);
    for (size_t word = card % last.words; word < words_.size(); word += last.words)
      parity::add_sector(to, words_.sector(word, card / last.words));
  });
}

void ParitySink::put_held_group(const parity::Layout& layout, uint64_t number, bool is_final) {
  Buffer held;
  put_group(layout.group(number), is_final ? layout.bytes : 0, held_sums_,
            [&](size_t card, uint8_t* to) {
              held_cards_->read(card * kSectorBytes, kSectorBytes, held);
              std::memcpy(to, held.data(), kSectorBytes);
              const size_t word = card % shape_.words;
              if (is_final && word < words_.size())
                parity::add_sector(to, words_.sector(word, card / shape_.words));
            });
}

template <typename Card>
void ParitySink::put_group(const parity::Group& group, uint64_t total_bytes,
                           const std::vector<uint32_t>& sums, Card card) {
  Buffer pending;
  const auto put_header = [&](size_t copy) {
    parity::store_header(pending.extend(parity::kHeaderBytes),
                         {shape_, group.header_offset(copy), total_bytes, head_});
  };
  const auto put_table = [&](size_t copy) {
    for (size_t page = 0; page < group.pages(); ++page) {
      const MutableBytes part(pending.extend(group.page_bytes(page)), group.page_bytes(page));
      for (size_t i = 0; 4 * i < part.size() - parity::kSealBytes; ++i)
        store_le(&part[4 * i], sums[page * parity::kSumsPerPage + i]);
      parity::seal(part, head_, group.page_offset(copy, page));
    }
  };

  put_header(0);
  put_table(0);
  for (size_t number = 0; number < group.cards(); ++number) {
    if (number == group.cards_before_middle()) {
      put_header(1);
      put_table(1);
    }
    const MutableBytes part(pending.extend(parity::kCardBytes), parity::kCardBytes);
    card(number, part.data());
    parity::seal(part, head_, group.card_offset(number));
    if (pending.size() < kMaxBlockBytes / 4) continue;
    file_.write(pending.view());
    pending.clear();
  }
  put_table(2);
  put_header(2);
  file_.write(pending.view());
}

}  // namespace harc
