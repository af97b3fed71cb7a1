#include "archiver/unpack/early_flush.h"

#include <fcntl.h>

#include <condition_variable>
#include <mutex>

#include "archiver/fs/changes.h"
#include "archiver/fs/io.h"
#include "archiver/fs/remote.h"
#include "archiver/fs/storage.h"
#include "archiver/run/threads.h"

namespace harc {

EarlyFlush::EarlyFlush(const std::string& folder, const std::atomic<uint64_t>& bytes_done) {
  constexpr uint64_t kStepBytes = uint64_t{64} << 20;
  constexpr std::chrono::milliseconds kPause(50);
  io::File file = io::try_open(AT_FDCWD, folder.c_str(), O_RDONLY | O_DIRECTORY);
  if (!file || is_remote(file.get()) || storage_of(file.get()) == Storage::memory) return;
  thread_ =
      try_start_thread([&bytes_done, kPause, file = std::move(file)](const std::stop_token& stop) {
        std::mutex mutex;
        std::unique_lock lock(mutex);
        std::condition_variable_any stopped;
        for (uint64_t flushed = 0;
             !stopped.wait_for(lock, stop, kPause, [&] { return stop.stop_requested(); });) {
          if (bytes_done < flushed + kStepBytes) continue;
          flushed = bytes_done;
          io::sync_file_system(file.get());
        }
      });
}

}  // namespace harc
