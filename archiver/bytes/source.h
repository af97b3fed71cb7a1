// Where an archive's bytes come from. A source knows nothing of archives, so one can wrap another.
#pragma once

#include <optional>

#include "core/base/bytes.h"

namespace harc {

// A source with a size can be read at any offset, by any number of threads at once. One without is
// a pipe: one thread reads it, and each read starts where the last one ended. After a read
// that throws for damage, the next may start anywhere in the range of that one.
class ByteSource {
 public:
  virtual ~ByteSource() = default;

  virtual std::optional<uint64_t> size() const = 0;

  // Returns less than was asked for only at the end. Throws io::SystemError for bytes that cannot
  // be read, and Error::Kind::damaged for bytes that are known to be wrong.
  virtual size_t read_at(uint64_t offset, MutableBytes into) const = 0;

  // Says that some of these bytes failed a check of the caller's. True if reading them again may
  // now give better ones. So a source that can mend damage does no work until there is some.
  virtual bool mend(uint64_t /*offset*/, uint64_t /*count*/) const { return false; }

  // Whether unrelated bytes may follow the content, as they do on a block device.
  virtual bool has_padding() const { return false; }
};

}  // namespace harc
