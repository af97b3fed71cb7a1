// Puts a hook into the I/O layer for the length of a scope. It sees only calls of this process.
#pragma once

#include <filesystem>
#include <mutex>
#include <string>

#include "archiver/fs/io.h"

namespace harc::test {

// The hook runs under a lock, so it may count and change things without care for threads. It must
// not call the I/O layer itself, which TempFolder::read does.
class ScopedHook {
 public:
  explicit ScopedHook(io::Hook hook) : hook_(std::move(hook)) {
    io::set_hook([this](io::Call call, int descriptor, std::string_view name) {
      const std::lock_guard lock(mutex_);
      return hook_(call, descriptor, name);
    });
  }
  ScopedHook(const ScopedHook&) = delete;
  ScopedHook& operator=(const ScopedHook&) = delete;
  ~ScopedHook() { io::set_hook({}); }

 private:
  std::mutex mutex_;
  io::Hook hook_;
};

// The absolute path that a hooked call is about. For attribute calls, pass no name.
inline std::string hooked_path(int descriptor, std::string_view name = {}) {
  std::error_code unnamed;
  const std::filesystem::path place = std::filesystem::read_symlink(
      descriptor == AT_FDCWD ? "/proc/self/cwd" : "/proc/self/fd/" + std::to_string(descriptor),
      unnamed);
  return name.empty() || name == "." ? place : place / name;
}

}  // namespace harc::test
