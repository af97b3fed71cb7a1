// System calls for the test helpers, which must not lean on the I/O layer that they judge.
#pragma once

#include <unistd.h>

#include <cerrno>
#include <string>
#include <system_error>
#include <utility>

namespace harc::test {

template <typename Result>
Result succeed(Result result, const std::string& what) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), what);
  return result;
}

class Descriptor {
 public:
  // Takes what open returned, and throws if that failed.
  Descriptor(int number, const std::string& what) : number_(succeed(number, what)) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (number_ >= 0) ::close(number_);
  }

  int get() const { return number_; }
  // A short path to a name in this directory, however deep that is.
  std::string operator/(const std::string& name) const {
    return "/proc/self/fd/" + std::to_string(number_) + "/" + name;
  }

 private:
  int number_;
};

}  // namespace harc::test
