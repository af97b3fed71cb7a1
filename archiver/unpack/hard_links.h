// The later members of hard-link groups, made when all files are in place. A link only ever goes
// to what this run has restored or found equal. Where the leader is not to be had, the first
// member that is gets the content, and where linking fails, a copy.
#pragma once

#include "archiver/fs/owners.h"
#include "archiver/unpack/file_restore.h"

namespace harc {

class HardLinks {
 public:
  HardLinks(RestoreContext& context, Reader& reader, Owners& owners)
      : context_(context), reader_(reader), owners_(owners) {}

  void add(const format::Entry& entry, Place place) {
    members_.push_back({entry, std::move(place)});
  }
  void finish(Tools& tools);

 private:
  struct Member {
    format::Entry entry;
    Place place;
  };

  void restore(const Member& member, Tools& tools);
  void lead(const Member& member, Tools& tools);
  void link(const Member& member, const Place& leader, Tools& tools);
  bool copy(const Member& member, const Place& leader, Tools& tools);

  RestoreContext& context_;
  Reader& reader_;
  Owners& owners_;
  DirectoryCursor leader_cursor_;
  std::deque<Member> members_;
};

}  // namespace harc
