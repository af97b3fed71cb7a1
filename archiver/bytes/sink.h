// Where an archive's bytes go, from front to back. A sink knows nothing of archives, so one can
// wrap another.
#pragma once

#include "core/base/bytes.h"

namespace harc {

// For one thread at a time. Failures end the run.
class ByteSink {
 public:
  virtual ~ByteSink() = default;

  virtual void write(ByteView bytes) = 0;
};

}  // namespace harc
