// Where the entries of a new archive come from. Trouble that costs only one entry is thrown as
// io::SystemError, and anything else ends the run.
#pragma once

#include <memory>

#include "archiver/fs/storage.h"
#include "archiver/pack/task.h"
#include "archiver/write/output.h"
#include "core/base/buffer.h"
#include "core/format/summary.h"

namespace harc {

// The content of one open file.
class SourceFile {
 public:
  virtual ~SourceFile() = default;

  // Makes `into` the next `length` bytes, or as many as there are. From any thread, unless the
  // task is a stream.
  virtual void read(uint64_t offset, size_t length, Buffer& into) = 0;
  // For a source that has coded its pieces already, as the options ask: makes `block` that of the
  // piece at `offset`, and returns its extent. Without one, the piece is read.
  virtual std::optional<format::Extent> read_encoded(uint64_t /*offset*/, Buffer& /*block*/) {
    return std::nullopt;
  }
  // Whether zeros are to be stored as holes.
  virtual bool is_sparse() const { return false; }
  // Where the hole at `offset` ends, at most at `size`. Lowers `size` if the file has shrunk.
  virtual uint64_t end_of_hole(uint64_t offset, uint64_t& /*size*/) { return offset; }
  // Whether it is still the file that the earlier archive holds.
  virtual bool is_unchanged() const { return false; }
  // After the last read: marks the row if the file changed meanwhile.
  virtual void confirm(format::Entry& /*row*/) const {}
};

// Gets what a task's row still lacks. One for each thread.
class EntryReader {
 public:
  virtual ~EntryReader() = default;

  // For a task with content. Describes the file in `row`, as it is now.
  virtual std::unique_ptr<SourceFile> open(const Task& task, format::Entry& row) = 0;
  // For what is not opened: adds attributes and a link's target.
  virtual void complete(const Task& /*task*/, format::Entry& /*row*/) {}
};

class EntrySource {
 public:
  virtual ~EntrySource() = default;

  // All but the host and the codec.
  virtual format::Origin origin() const = 0;
  // The stored paths that were asked for, which decide a reproducible archive's series.
  virtual std::vector<std::string> stored_roots() const { return {}; }
  // Whether the origin's names say nothing of what is stored, so that they make no series.
  virtual bool is_nameless() const { return false; }
  // Whether the file is itself a source, so that nothing may replace it.
  virtual bool is_source(const Target& /*file*/) const { return false; }
  // Before the first next(): the file belongs to this run's output, and must not be taken.
  virtual void leave_out(LeftOut /*file*/) {}

  // Once the target is found fit, and before a byte is written to it.
  virtual void prepare() {}
  // The entries in the archive's order, for one thread at a time.
  virtual std::optional<Task> next() = 0;
  // What the next entries will probably be read from. For the thread that calls next().
  virtual Storage storage() const { return Storage::memory; }

  // These two are for any thread.
  virtual std::unique_ptr<EntryReader> new_reader() const = 0;
  virtual void name_owners_in(format::Page& page) = 0;
  // Tells what has been written of a task, in order.
  virtual void note_written(const Task& /*task*/, const format::Entry& /*last_row*/) const {}
  // Before the archive gets its end. Returns where the source did not look, if it knows.
  virtual std::optional<std::vector<format::Stop>> finish() { return std::nullopt; }
};

}  // namespace harc
