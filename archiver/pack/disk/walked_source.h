// The entries that a walk of the disk gives, with the streams that are named beside them.
#pragma once

#include <thread>

#include "archiver/fs/owners.h"
#include "archiver/pack/disk/stream_file.h"
#include "archiver/pack/entry_source.h"
#include "archiver/pack/pack.h"
#include "archiver/scan/link_finder.h"
#include "archiver/scan/walker.h"

namespace harc {

class WalkedSource final : public EntrySource {
 public:
  WalkedSource(const PackOptions& options, Report& report);

  format::Origin origin() const override { return sources_.origin; }
  std::vector<std::string> stored_roots() const override;
  bool is_nameless() const override;
  bool is_source(const Target& file) const override;
  void leave_out(LeftOut file) override { sources_.left_out.push_back(std::move(file)); }

  std::optional<Task> next() override;
  Storage storage() const override { return walker_.storage(); }
  std::unique_ptr<EntryReader> new_reader() const override;
  void name_owners_in(format::Page& page) override { owners_.name_owners_in(page); }
  void note_written(const Task& task, const format::Entry& last_row) const override;
  std::optional<std::vector<format::Stop>> finish() override;

 private:
  void estimate_total(const std::stop_token& stop) const;

  const PackOptions& options_;
  Report& report_;
  format::Time started_;
  Sources sources_;
  Walker walker_;
  LinkFinder links_;
  Owners owners_;
  mutable WaitingCommands waiting_;  // For the reader that the planner has.
  bool has_begun_ = false;
  std::jthread estimate_;
};

}  // namespace harc
