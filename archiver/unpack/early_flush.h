// Has a local disk write back while a restore goes on, so that the final flush is short. Starting
// each small file by itself would cost a request each; a whole file system goes in large ones.
#pragma once

#include <atomic>
#include <string>
#include <thread>

namespace harc {

// Only speed is at stake. An error that this meets is met by the final flush too, since syncfs
// tells each descriptor of it.
class EarlyFlush {
 public:
  // Flushes the folder's file system each time that `bytes_done` has grown enough.
  EarlyFlush(const std::string& folder, const std::atomic<uint64_t>& bytes_done);

 private:
  std::jthread thread_;
};

}  // namespace harc
