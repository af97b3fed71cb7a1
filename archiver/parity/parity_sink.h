// Computes the parity of what is written to it, and writes that as a parity file to another sink.
#pragma once

#include <string>
#include <vector>

#include "archiver/bytes/sink.h"
#include "archiver/fs/spool.h"
#include "core/parity/code.h"

namespace harc {

// Holds one group's parity in memory. The bytes that it writes depend only on its input and shape.
class ParitySink final : public ByteSink {
 public:
  // The last full group waits in a nameless file in `scratch_folder`.
  ParitySink(ByteSink& file, const parity::Shape& shape, size_t threads,
             std::string scratch_folder);

  void write(ByteView bytes) override;
  // At least one byte must have been written.
  void finish();

 private:
  void add_batch();
  void end_full_group();
  // Calls card(number, to) for the content of each card.
  template <typename Card>
  void put_group(const parity::Group& group, uint64_t total_bytes,
                 const std::vector<uint32_t>& sums, Card card);
  void put_held_group(const parity::Layout& layout, uint64_t number, bool is_final);

  ByteSink& file_;
  parity::Shape shape_;
  size_t threads_;
  std::string scratch_folder_;
  parity::Code code_;
  parity::Head head_{};
  uint64_t bytes_ = 0;

  Buffer batch_;
  uint64_t added_sectors_ = 0;
  parity::Words words_;
  std::vector<uint32_t> sums_;

  // It is not yet known whether the next group is the last, whose parity it would have to include.
  std::optional<Spool> held_cards_;
  std::vector<uint32_t> held_sums_;
};

}  // namespace harc
