// The layers between a new archive and its file are stacked here: encryption, and then parity.
#pragma once

#include "archiver/encryption/encryptor.h"
#include "archiver/pack/entry_source.h"
#include "archiver/pack/pack.h"
#include "archiver/parity/parity_output.h"
#include "archiver/write/companion.h"

namespace harc {

// Call the members in their order here.
class ArchiveOutput {
 public:
  // Refuses what cannot work, and creates nothing.
  ArchiveOutput(const PackOptions& options, const Target& target, EntrySource& source);

  // Returns what the archive is to be written to.
  ByteSink& open(const format::Summary& summary, size_t threads);
  const Output& file() const { return *splitter_.file; }
  // Ends the archive, and flushes all. Returns the size of its file.
  uint64_t finish(ArchiveWriter& writer);
  void lend_key(Keyring& keys) const { encryptor_->lend_key(keys); }
  // The parity of the archive that is replaced goes, whether or not there is a new one.
  void publish(Report& report);

 private:
  struct Splitter final : ByteSink {
    void write(ByteView bytes) override;

    std::optional<Output> file;
    Companion<ParityOutput> parity{"parity"};
  };

  void leave_out(const Output& output);

  const PackOptions& options_;
  const Target& target_;
  EntrySource& source_;
  std::optional<Target> parity_target_;
  Splitter splitter_;
  std::optional<Encryptor> encryptor_;
};

}  // namespace harc
