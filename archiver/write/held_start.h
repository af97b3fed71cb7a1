// An increment's start record must name the feature "parts" if any piece is in parts, and should
// not otherwise, so that older readers can open it. That is not known when the record is due, and
// a sink cannot go back. So the start of an increment waits here for a while.
#pragma once

#include "archiver/bytes/sink.h"
#include "core/base/buffer.h"
#include "core/format/summary.h"

namespace harc {

class HeldStart final : public ByteSink {
 public:
  // `start` is what the start record says. Nothing waits if it cannot come to need the feature.
  HeldStart(ByteSink& sink, format::Summary start);

  // The start record's body, which must be the first to be written.
  Buffer body() const;

  void write(ByteView bytes) override;
  // Makes the start record name the feature. False if it has gone out already.
  bool name_parts();
  void release();

 private:
  ByteSink& sink_;
  format::Summary start_;
  bool keeps_room_;  // The body has the same size with the feature and without.
  bool is_waiting_;
  Buffer held_;
};

}  // namespace harc
