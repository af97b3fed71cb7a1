#pragma once

namespace harc::crypto {

// Promises that nothing else in this process uses libcrypto, which may then leave out its tables
// of old algorithm names and start in half the time. A program may call this; a library must not.
// It loads nothing.
void declare_sole_user();

}  // namespace harc::crypto
