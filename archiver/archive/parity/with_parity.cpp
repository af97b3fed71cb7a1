#include "archiver/archive/parity/with_parity.h"

#include <fcntl.h>

#include <mutex>

#include "archiver/archive/parity/ownership.h"
#include "archiver/fs/paths.h"
#include "archiver/parity/parity_name.h"
#include "core/base/escape.h"

namespace harc {
namespace {

io::File open_parity(const std::string& path) {
  return io::open(AT_FDCWD, path.c_str(), O_RDONLY | O_NONBLOCK);
}

// It holds no descriptor of the parity file until that is needed, since a chain has many.
class MendingSource final : public ByteSource {
 public:
  MendingSource(std::shared_ptr<const FileSource> file, FoundParity parity,
                std::function<void()> tell)
      : file_(std::move(file)),
        parity_(std::move(parity)),
        tell_(std::move(tell)),
        size_(*file_->size()) {
    // A size cannot change later, so this damage is looked at now. More than the parity's own size
    // cannot be made up for.
    const uint64_t expected = parity_.facts->protected_bytes.value_or(size_);
    if (expected == size_ || expected > size_ + parity_.bytes || mended() == nullptr) return;
    size_ = expected;
    tell_once();
  }

  std::optional<uint64_t> size() const override { return size_; }
  bool mend(uint64_t /*offset*/, uint64_t /*count*/) const override { return mended() != nullptr; }

  size_t read_at(uint64_t offset, MutableBytes into) const override {
    try {
      if (!is_mending_) return file_->read_at(offset, into);
    } catch (const io::SystemError&) {
      if (mended() == nullptr) throw;
    }
    return mended_->read_at(
        offset, into.first(std::min<uint64_t>(into.size(), size_ - std::min(size_, offset))));
  }

 private:
  // Null if the parity is of no use.
  const MendedFile* mended() const {
    const std::lock_guard lock(mutex_);
    if (std::exchange(was_tried_, true)) return mended_.get();
    try {
      std::unique_ptr<MendedFile> file = open_mended(file_, parity_);
      if (!parity_is_own(*file, Scrutiny::ends)) return nullptr;
      file->on_mended = [this] { tell_once(); };
      mended_ = std::move(file);
      is_mending_ = true;
    } catch (const Error&) {
      return nullptr;  // The archive is then read as if it had no parity.
    }
    return mended_.get();
  }

  void tell_once() const {
    if (!has_told_.exchange(true)) tell_();
  }

  std::shared_ptr<const FileSource> file_;
  FoundParity parity_;
  std::function<void()> tell_;
  uint64_t size_;

  mutable std::mutex mutex_;
  mutable bool was_tried_ = false;
  mutable std::unique_ptr<MendedFile> mended_;
  mutable std::atomic<bool> is_mending_ = false;
  mutable std::atomic<bool> has_told_ = false;
};

}  // namespace

std::optional<FoundParity> find_parity(const std::string& archive, const std::string& named) {
  if (named.empty() && archive == "-") return std::nullopt;
  try {
    std::string path = named.empty() ? parity_path_for(archive) : named;
    const FileSource file(open_parity(path));
    if (!file.size())
      throw io::SystemError(S_ISDIR(file.status().st_mode) ? EISDIR : ESPIPE, "read");
    return FoundParity{std::move(path), *file.size(), read_parity_facts(file, true)};
  } catch (const io::SystemError& error) {
    if (!named.empty()) refuse("cannot read " + quote(named) + ": " + error.cause());
    return std::nullopt;
  }
}

std::unique_ptr<MendedFile> open_mended(std::shared_ptr<const ByteSource> file,
                                        const FoundParity& parity) {
  return std::make_unique<MendedFile>(std::move(file),
                                      std::make_shared<FileSource>(open_parity(parity.path)),
                                      parity.facts.value());
}

std::shared_ptr<const ByteSource> with_parity(std::shared_ptr<const FileSource> file,
                                              const std::string& path, const ReadOptions& options) {
  if (!options.uses_parity || !file->size()) return file;
  std::optional<FoundParity> parity =
      find_parity(path, path == options.archive ? options.parity_file : "");
  if (!parity || !parity->facts) return file;
  return std::make_shared<MendingSource>(std::move(file), std::move(*parity),
                                         [path, tell = options.on_mended] {
                                           if (tell) tell(path);
                                         });
}

std::optional<Protection> protection_of(const ReadOptions& options) try {
  const std::optional<FoundParity> parity = find_parity(options.archive, options.parity_file);
  if (!parity || options.archive == "-") return std::nullopt;
  const auto file = std::make_shared<FileSource>(
      io::open(AT_FDCWD, options.archive.c_str(), O_RDONLY | O_NONBLOCK));
  if (!file->size()) return std::nullopt;
  Protection protection{parity->path, parity->bytes};
  if (parity->facts && parity_is_own(*open_mended(file, *parity), Scrutiny::ends))
    protection.percent = parity->facts->shape.percent();
  return protection;
} catch (const io::SystemError&) {
  return std::nullopt;
}

}  // namespace harc
