#include "core/lz/presets.h"

namespace harc::lz {

const Presets& presets() {
  static const Presets built{};
  return built;
}

}  // namespace harc::lz
