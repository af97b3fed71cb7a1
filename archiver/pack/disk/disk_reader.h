// Reads what the walk has left unread of an entry, by its name.
#pragma once

#include "archiver/pack/disk/stream_file.h"
#include "archiver/pack/entry_source.h"
#include "archiver/pack/pack.h"

namespace harc {

class DiskReader final : public EntryReader {
 public:
  DiskReader(const PackOptions& options, format::Time started, WaitingCommands& waiting)
      : options_(options), started_(started), waiting_(waiting) {}

  std::unique_ptr<SourceFile> open(const Task& task, format::Entry& row) override;
  void complete(const Task& task, format::Entry& row) override;

 private:
  void read_node(const Task& task, format::Entry& row);

  const PackOptions& options_;
  format::Time started_;
  WaitingCommands& waiting_;
  SourceCursor cursor_;
};

}  // namespace harc
