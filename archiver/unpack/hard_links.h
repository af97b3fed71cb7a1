// The later members of hard-link groups, made when all files are in place. A link only ever goes
// to what this run has restored or found equal. Where the leader is not to be had, the first
// member that is gets the content, and where linking fails, a copy.
#pragma once

#include "archiver/fs/owners.h"
#include "archiver/unpack/file_restore.h"

namespace harc {

class HardLinks {
 public:
  HardLinks(RestoreContext& context, ContentFinder& contents, Owners& owners)
      : context_(context),
        contents_(contents),
        owners_(owners),
        members_(context.options.destination) {}

  void add(const format::Entry& entry, const Place& place) { members_.add(entry, place); }
  void finish(RestoreWorker& worker);

 private:
  void restore(const Deferred& member, RestoreWorker& worker);
  bool restore_as_leader(const Deferred& member, RestoreWorker& worker);
  void link(const Deferred& member, const Place& leader, RestoreWorker& worker);
  void make_link(const Deferred& member, const Place& leader, bool replace, RestoreWorker& worker);
  bool copy(const Deferred& member, const Place& leader, RestoreWorker& worker);

  RestoreContext& context_;
  ContentFinder& contents_;
  Owners& owners_;
  DirectoryCursor leader_cursor_;
  DeferredEntries members_;
};

}  // namespace harc
