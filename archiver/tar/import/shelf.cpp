#include "archiver/tar/import/shelf.h"

#include <algorithm>
#include <cstring>

#include "archiver/fs/holes.h"
#include "archiver/run/pipeline.h"
#include "archiver/run/threads.h"
#include "archiver/tar/import/member.h"
#include "archiver/tar/import/raw_headers.h"
#include "core/format/block.h"
#include "core/format/wire.h"

namespace harc::tar {
// What stands before each block in the spool.
struct Shelf::PieceNote {
  uint64_t offset = 0;
  format::Hash128 hash;
  format::Gaps gaps;
  uint32_t length = 0;
  uint32_t stored_bytes = 0;
};

namespace {

using format::kPieceBytes;

// The spool lives only in this process, so numbers keep the form that they have in memory.
template <typename Entry, typename Visit>
void for_each_field(Entry& row, Visit visit) {
  std::apply([&](auto&... field) { (visit(field), ...); },
             std::tie(row.type, row.status, row.note, row.mode, row.uid, row.gid, row.mtime,
                      row.target, row.device_major, row.device_minor, row.leader, row.size));
}

void append_row(const format::Entry& row, Buffer& out) {
  format::WireWriter writer(out);
  for_each_field(row, [&]<typename Field>(const Field& field) {
    if constexpr (std::is_same_v<Field, std::string>) {
      writer.string(field);
    } else {
      std::memcpy(out.extend(sizeof field), &field, sizeof field);
    }
  });
  for (const format::Attribute& attribute : row.attributes) {
    writer.string(attribute.name);
    writer.string(attribute.value);
  }
}

}  // namespace

// The stages of the pipeline that fills a shelf.
class Shelf::Filler {
 public:
  struct Job {
    struct Cut {
      PieceNote note;
      bool is_sparse = false;
      bool is_final = false;  // Otherwise it will share a block, and only waits in this one.
    };
    std::vector<Cut> cuts;
    Buffer content;
    Buffer stored;
    std::vector<uint64_t> starts;
  };

  Filler(Shelf& shelf, TarInput& input, const PackOptions& options)
      : shelf_(shelf),
        input_(input),
        options_(options),
        reader_(LibraryReader::Reads::tar, [&input] { return input.next(); }) {}

  bool read(Job& job) {
    job.cuts.clear();
    job.content.clear();
    while (job.content.size() < kPieceBytes / 2 && (!block_.bytes.empty() || begin_member())) {
      if (!block_.bytes.empty()) cut_piece(job);
    }
    return !job.cuts.empty();
  }

  void encode(Job& job, format::BlockEncoder& encoder) const {
    job.stored.clear();
    job.starts.clear();
    MutableBytes rest = job.content.span();
    for (Job::Cut& cut : job.cuts) {
      const MutableBytes piece = rest.first(cut.note.length);
      rest = rest.subspan(piece.size());
      cut.note.hash = format::piece_hash(piece);
      // A piece has data, even if the tar calls zeros so.
      if (cut.is_sparse && !cut.note.hash.is_zero()) cut.note.gaps = gaps_in(piece);
      const size_t start = job.starts.emplace_back(job.stored.size());
      job.stored.extend(sizeof cut.note);
      cut.note.stored_bytes = encoder.append_block(
          close_gaps(piece, cut.note.gaps), cut.is_final ? options_.codec : format::Codec::lz,
          cut.note.hash.low, job.stored);
      std::memcpy(job.stored.data() + start, &cut.note, sizeof cut.note);
    }
  }

  void shelve(const Job& job) {
    for (const uint64_t start : job.starts)
      shelf_.piece_starts_.push_back(shelf_.pieces_.size() + start);
    shelf_.pieces_.append(job.stored.view());
  }

 private:
  bool begin_member() {
    if (has_ended_) return false;
    // Opening the reader has looked at the first header already.
    if (!shelf_.members_.empty()) input_.keep_from(reader_.position());
    archive_entry* const header = reader_.next_entry();
    const ByteView blocks = input_.stop_keeping(reader_.position());
    has_ended_ = header == nullptr;
    if (has_ended_) {
      input_.check_end(reader_);
      return false;
    }
    raw_.read(blocks);
    const format::Entry row = row_for(header, raw_, shelf_.names_, owners_);
    // A folder in an incremental tar has a list of names for content.
    do {
      block_ = reader_.next_block();
    } while (!block_.bytes.empty() && row.type != format::EntryType::file);
    size_ = row.size;
    end_ = 0;
    const bool is_sparse = libarchive().archive_entry_sparse_count(header) != 0 ||
                           block_.bytes.empty() || block_.offset != 0;
    shelf_.members_.push_back({shelf_.paths_.size(), pieces_,
                               static_cast<uint32_t>(row.path.size()), row.is_directory(),
                               !row.leader.empty(), is_sparse});
    shelf_.paths_ += row.path;
    row_.clear();
    append_row(row, row_);
    shelf_.rows_.append(row_.view());
    shelf_.row_ends_.push_back(shelf_.rows_.size());
    return true;
  }

  // Takes the piece in which the next data lies.
  void cut_piece(Job& job) {
    check_block();
    const uint64_t start = block_.offset / kPieceBytes * kPieceBytes;
    const size_t length = std::min(kPieceBytes, size_ - start);
    job.cuts.push_back({{.offset = start, .length = static_cast<uint32_t>(length)},
                        shelf_.members_.back().is_sparse,
                        !options_.solid || size_ > kPieceBytes});
    ++pieces_;
    uint8_t* const piece = job.content.extend(length);
    size_t filled = 0;
    while (!block_.bytes.empty() && block_.offset < start + length) {
      check_block();
      const size_t at = block_.offset - start;
      const size_t count = std::min(block_.bytes.size(), length - at);
      std::memset(piece + filled, 0, at - filled);
      std::memcpy(piece + at, block_.bytes.data(), count);
      filled = at + count;
      end_ = block_.offset + count;
      block_ = count == block_.bytes.size()
                   ? reader_.next_block()
                   : LibraryReader::Block{end_, block_.bytes.subspan(count)};
    }
    std::memset(piece + filled, 0, length - filled);
  }

  void check_block() const {
    if (block_.offset < end_ || block_.offset > size_ ||
        block_.bytes.size() > size_ - block_.offset)
      throw_bad_tar("the map of a sparse file is out of order, or past its size");
  }

  Shelf& shelf_;
  TarInput& input_;
  const PackOptions& options_;
  LibraryReader reader_;
  RawHeaders raw_;
  Owners owners_;
  Buffer row_;
  uint64_t pieces_ = 0;
  bool has_ended_ = false;

  // Of the member at hand.
  LibraryReader::Block block_;
  uint64_t size_ = 0;
  uint64_t end_ = 0;
};

Shelf::Shelf(TarInput& input, const PackOptions& options, const std::string& folder)
    : rows_(folder), pieces_(folder) {
  const size_t threads = choose_threads(options.threads);
  Filler filler(*this, input, options);
  std::vector<Filler::Job> jobs(token_count(threads));
  std::deque<format::BlockEncoder> encoders;
  while (encoders.size() < threads) encoders.emplace_back(default_kernel(), options.level);
  run_pipeline(threads,
               {[&](size_t token) { return filler.read(jobs[token]); },
                [&](size_t token, size_t worker) { filler.encode(jobs[token], encoders[worker]); },
                [&](size_t token) { filler.shelve(jobs[token]); }});
}

format::Entry Shelf::row_of(size_t member) const {
  const uint64_t start = member == 0 ? 0 : row_ends_[member - 1];
  Buffer bytes;
  rows_.read(start, row_ends_[member] - start, bytes);
  format::WireReader reader(bytes.view());
  const auto text = [&] { return std::string(reader.string(SIZE_MAX, "")); };
  format::Entry row{.path = std::string(path_of(member))};
  for_each_field(row, [&]<typename Field>(Field& field) {
    if constexpr (std::is_same_v<Field, std::string>) {
      field = text();
    } else {
      std::memcpy(&field, reader.bytes(sizeof field).data(), sizeof field);
    }
  });
  while (!reader.empty()) row.attributes.push_back({text(), text()});
  return row;
}

std::optional<Shelf::Piece> Shelf::piece_from(size_t member, uint64_t offset) const {
  const auto note_at = [&](uint64_t position) {
    Buffer bytes;
    pieces_.read(position, sizeof(PieceNote), bytes);
    PieceNote note;
    std::memcpy(&note, bytes.data(), sizeof note);
    return note;
  };
  const auto start_of = [&](size_t number) {
    return number == members_.size()
               ? piece_starts_.end()
               : piece_starts_.begin() + static_cast<ptrdiff_t>(members_[number].first_piece);
  };
  const auto first = start_of(member);
  const auto end = start_of(member + 1);
  const auto found =
      members_[member].is_sparse
          ? std::partition_point(
                first, end, [&](uint64_t position) { return note_at(position).offset < offset; })
          : first + std::min(end - first, static_cast<ptrdiff_t>(offset / kPieceBytes));
  if (found == end) return std::nullopt;
  const PieceNote note = note_at(*found);
  return Piece{note.offset,
               {.kind = format::Extent::Kind::data,
                .length = note.length,
                .hash = note.hash,
                .block = {.stored_bytes = note.stored_bytes},
                .gaps = note.gaps},
               *found + sizeof note};
}

}  // namespace harc::tar
