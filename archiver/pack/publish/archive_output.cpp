#include "archiver/pack/publish/archive_output.h"

#include "archiver/fs/changes.h"
#include "archiver/fs/paths.h"
#include "archiver/parity/parity_name.h"

namespace harc {

ArchiveOutput::ArchiveOutput(const PackOptions& options, const Target& target, EntrySource& source)
    : options_(options), target_(target), source_(source) {
  check_target_for(options.encryption, target);
  const auto leave_out_old = [&](const Target& old) {
    if (old.existing && !old.in_place)
      source.leave_out({io::id_of(*old.existing), old.path, file_name_of(old.path)});
  };
  leave_out_old(target);
  if (options.parity_percent == 0) return;
  if (target.in_place && options.parity_file.empty())
    throw Error(Error::Kind::usage,
                "no parity file can lie beside " + target.name + "; name one with --parity-file");

  const auto examine = [&] {
    parity_target_ = examine_parity_target(target, options.parity_file, options.force);
  };
  // A name that is taken by something else is the user's mistake, and worth stopping for.
  const bool is_taken = !options.parity_file.empty() && (options.parity_file == options.archive ||
                                                         !io::is_missing(options.parity_file));
  is_taken ? examine() : splitter_.parity.guard(examine);
  if (!parity_target_) return;
  if (parity_target_->existing && source.is_source(*parity_target_))
    refuse(parity_target_->name + " is both a source and the parity file");
  leave_out_old(*parity_target_);
}

void ArchiveOutput::leave_out(const Output& output) {
  if (const io::Stat status = output.status(); S_ISREG(status.st_mode))
    source_.leave_out({io::id_of(status), output.path()});
}

ByteSink& ArchiveOutput::open(const format::Summary& summary, size_t threads) {
  leave_out(splitter_.file.emplace(target_, options_.archive_mode, options_.sync));
  if (parity_target_)
    splitter_.parity.open(*parity_target_, parity::shape_for(options_.parity_percent),
                          options_.archive_mode, options_.sync, threads);
  splitter_.parity.use([&](ParityOutput& parity) { leave_out(parity.output()); });
  return encryptor_.emplace(splitter_, options_.encryption, summary, threads);
}

void ArchiveOutput::Splitter::write(ByteView bytes) {
  file->write(bytes);
  parity.use([&](ParityOutput& output) { output.write(bytes); });
}

uint64_t ArchiveOutput::finish(ArchiveWriter& writer) {
  const uint64_t size = encryptor_->finish(writer);
  splitter_.file->flush();
  splitter_.parity.use([](ParityOutput& parity) { parity.flush(); });
  return size;
}

void ArchiveOutput::publish(Report& report) {
  splitter_.file->publish(report);
  if (!target_.in_place) remove_parity_of(target_.path);
  splitter_.parity.use([&](ParityOutput& parity) { parity.publish(report); });
  splitter_.parity.report_failure(report);
}

}  // namespace harc
