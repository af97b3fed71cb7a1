#include "archiver/tar/import/import.h"

#include "archiver/archive/archive_file.h"
#include "archiver/fs/acl.h"
#include "archiver/fs/identity.h"
#include "archiver/fs/owners.h"
#include "archiver/fs/paths.h"
#include "archiver/pack/entry_source.h"
#include "archiver/tar/import/tar_tree.h"
#include "core/format/block.h"

namespace harc::tar {
namespace {

class ShelvedFile final : public SourceFile {
 public:
  ShelvedFile(const Shelf& shelf, size_t member) : shelf_(shelf), member_(member) {}

  bool is_sparse() const override { return shelf_.members()[member_].is_sparse; }

  uint64_t end_of_hole(uint64_t offset, uint64_t& size) override {
    const std::optional<Shelf::Piece> piece = shelf_.piece_from(member_, offset);
    return piece ? piece->offset : size;
  }

  std::optional<format::Extent> read_encoded(uint64_t offset, Buffer& block) override {
    const std::optional<Shelf::Piece> piece = shelf_.piece_from(member_, offset);
    if (!piece || piece->offset != offset || (is_sparse() && piece->extent.hash.is_zero()))
      return std::nullopt;
    shelf_.read_block(*piece, block);
    // It has lain on a disk.
    if (!format::block_is_intact(block.view(), piece->extent.checksum_seed()))
      refuse("a temporary file did not read back right");
    return piece->extent;
  }

  void read(uint64_t offset, size_t length, Buffer& into) override {
    into.clear();
    std::fill_n(into.extend(length), length, 0);
    Buffer block;
    const std::optional<format::Extent> extent = read_encoded(offset, block);
    if (!extent) return;
    thread_local format::BlockDecoder decoder(default_kernel());
    Buffer scratch(extent->kept_bytes());
    ByteView kept = decoder.decode_block(block.view(), extent->checksum_seed(), scratch.span());
    extent->gaps.for_each_stretch(length, [&](size_t start, size_t bytes) {
      std::ranges::copy(kept.first(bytes), into.data() + start);
      kept = kept.subspan(bytes);
    });
  }

 private:
  const Shelf& shelf_;
  size_t member_;
};

class TarSource final : public EntrySource {
 public:
  TarSource(const std::string& path, const PackOptions& options, Report& report)
      : path_(path), options_(options), report_(report), file_(open_input(path)) {}

  format::Origin origin() const override {
    // A tar does not say what its maker left out, which is as with a list.
    return {.sources = {path_ == "-" ? "-" : absolute_path(path_)}, .from_list = true};
  }

  bool is_nameless() const override {
    return !file_->size() || path_ == "-" || is_descriptor_path(absolute_path(path_));
  }

  bool is_source(const Target& file) const override {
    const io::File named = io::try_locate(AT_FDCWD, file.path.c_str(), 0);
    return named && io::compare_files(named.get(), file_->descriptor()) != io::Sameness::different;
  }

  void prepare() override {
    report_.bytes_total = file_->size().value_or(0);
    TarInput input(*file_, input_name(path_), report_);
    tree_.emplace(shelf_.emplace(input, options_,
                                 options_.archive == "-" ? "" : folder_of(options_.archive)));
    report_.bytes_total = 0;
    report_.bytes_done = 0;
  }

  std::optional<Task> next() override {
    if (next_ == tree_->size()) return std::nullopt;
    return Task{tree_->at(next_++)};
  }

  std::unique_ptr<EntryReader> new_reader() const override {
    return std::make_unique<Reader>(*this);
  }

  void name_owners_in(format::Page& page) override {
    add_owner_names(page, [&](OwnerKind kind, uint32_t id) {
      const format::OwnerNames& known =
          kind == OwnerKind::user ? shelf_->names().users : shelf_->names().groups;
      const auto found = known.find(id);
      return found != known.end() ? found->second : std::string();
    });
  }

 private:
  struct Reader final : EntryReader {
    explicit Reader(const TarSource& of) : source(of) {}
    std::unique_ptr<SourceFile> open(const Task& task, format::Entry& /*row*/) override {
      return std::make_unique<ShelvedFile>(*source.shelf_, source.tree_->member_for(task.row.path));
    }
    const TarSource& source;
  };

  const std::string& path_;
  const PackOptions& options_;
  Report& report_;
  std::shared_ptr<const FileSource> file_;
  std::optional<Shelf> shelf_;
  std::optional<TarTree> tree_;
  size_t next_ = 0;
};

}  // namespace

PackResult import_tar(const std::string& tar, const PackOptions& options, Report& report) {
  check_archive_options(options);
  if (options.encryption) encrypt_spools();
  TarSource source(tar, options, report);
  return pack_entries(source, options, report);
}

}  // namespace harc::tar
