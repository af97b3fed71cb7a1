// Opening and judging a regular file that may be changing under us.
#pragma once

#include <atomic>

#include "archiver/pack/entry_source.h"
#include "archiver/scan/file_content.h"

namespace harc {

class DiskFile final : public SourceFile {
 public:
  // Describes the file in `row`. Without the time at which the run `started`, the archive is to be
  // reproducible.
  DiskFile(const Task& task, int directory, const std::optional<format::Time>& started,
           format::Entry& row);

  void read(uint64_t offset, size_t length, Buffer& into) override;
  bool is_sparse() const override { return sparse_; }
  uint64_t end_of_hole(uint64_t offset, uint64_t& size) override;
  bool is_unchanged() const override { return unchanged_; }
  void confirm(format::Entry& row) const override;

 private:
  int descriptor() const { return content_.descriptor(); }

  FileContent content_;
  std::atomic<bool> goes_on_ = false;  // Past the size that it gave.
  bool sparse_ = false;
  bool unchanged_ = false;
};

}  // namespace harc
