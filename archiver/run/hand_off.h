// Tells ThreadSanitizer of the order that oneTBB keeps, which it cannot see in a library that was
// built without it. Only what a pipeline promises is declared, so two workers that touch the same
// memory are still reported. In any other build, all of this is empty.
#pragma once

#if defined(__SANITIZE_THREAD__)
#define HARC_THREAD_SANITIZER
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define HARC_THREAD_SANITIZER
#endif
#endif

#ifdef HARC_THREAD_SANITIZER
#include <sanitizer/tsan_interface.h>
#endif

namespace harc {

// All that a thread did before give() is ordered before all that another does after take().
struct HandOff {
#ifdef HARC_THREAD_SANITIZER
  void give() {
    __tsan_release(this);
  }
  void take() {
    __tsan_acquire(this);
  }
#else
  void give() {}
  void take() {}
#endif
};

// A thread has something for a scope, and passes it on even if it throws.
class Turn {
 public:
  explicit Turn(HandOff& thing) : Turn(thing, thing) {}
  Turn(HandOff& from, HandOff& to) : to_(to) { from.take(); }
  Turn(const Turn&) = delete;
  ~Turn() { to_.give(); }

 private:
  HandOff& to_;
};

// The other side of such turns: a thread lets others have its memory for a scope.
class Lending {
 public:
  Lending(HandOff& out, HandOff& back) : back_(back) { out.give(); }
  Lending(const Lending&) = delete;
  ~Lending() { back_.take(); }

 private:
  HandOff& back_;
};

}  // namespace harc
