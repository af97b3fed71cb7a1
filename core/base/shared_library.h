// A library that is loaded when it is first needed, so that no other command waits for it or
// depends on it. It is never unloaded.
#pragma once

#include <dlfcn.h>

#include <string>
#include <utility>

#include "core/base/error.h"

namespace harc {

// Failures throw an Error that names `description`, which should say what to install.
class SharedLibrary {
 public:
  SharedLibrary(const char* file_name, std::string description)
      : description_(std::move(description)),
        handle_(found(::dlopen(file_name, RTLD_NOW | RTLD_LOCAL))) {}

  template <typename Function>
  void look_up(const char* name, Function*& function) const {
    function = reinterpret_cast<Function*>(found(::dlsym(handle_, name)));
  }

 private:
  void* found(void* result) const {
    if (result != nullptr) return result;
    const char* cause = ::dlerror();
    refuse("cannot load " + description_ + ": " + (cause != nullptr ? cause : "no such symbol"));
  }

  std::string description_;
  void* handle_;
};

}  // namespace harc
