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
  void finish(Tools& tools);

 private:
  void restore(const Deferred& member, Tools& tools);
  bool lead(const Deferred& member, Tools& tools);
  void link(const Deferred& member, const Place& leader, Tools& tools);
  void make_link(const Deferred& member, const Place& leader, bool replace, Tools& tools);
  bool copy(const Deferred& member, const Place& leader, Tools& tools);

  RestoreContext& context_;
  ContentFinder& contents_;
  Owners& owners_;
  DirectoryCursor leader_cursor_;
  DeferredEntries members_;
};

}  // namespace harc
