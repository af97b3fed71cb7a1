// A parity file on its way to the disk. It is published as carefully as an archive.
#pragma once

#include "archiver/parity/parity_sink.h"
#include "archiver/write/output.h"

namespace harc {

inline constexpr double kDefaultParityPercent = 5;

// Where the parity of this archive goes: to `named`, or beside it. Refuses to replace the archive,
// and anything else but parity unless forced.
Target examine_parity_target(const Target& archive, const std::string& named, bool force);

// Failures throw. Call the members in their order here.
class ParityOutput final : public ByteSink {
 public:
  ParityOutput(const Target& target, const parity::Shape& shape, uint32_t mode, bool sync,
               size_t threads)
      : output_(target, mode, sync), sink_(output_, shape, threads, output_.folder()) {}

  Output& output() { return output_; }
  // Takes the archive's bytes.
  void write(ByteView bytes) override { sink_.write(bytes); }
  void flush();
  void publish(Report& report);

 private:
  Output output_;
  ParitySink sink_;
};

}  // namespace harc
