// The one exception that harc throws on purpose. Its kind decides the exit status.
#pragma once

#include <stdexcept>
#include <string>

namespace harc {

class Error : public std::runtime_error {
 public:
  enum class Kind {
    failed,   // The system failed, or harc refused to do something harmful.
    usage,    // The request itself is wrong, whatever is on the disk.
    damaged,  // An archive is damaged or truncated; salvage may help.
    invalid,  // The input is no archive, or an unsafe one; salvage will not help.
  };

  Error(Kind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}
  Kind kind() const { return kind_; }

 private:
  Kind kind_;
};

[[noreturn]] inline void refuse(const std::string& message) {
  throw Error(Error::Kind::failed, message);
}

}  // namespace harc
