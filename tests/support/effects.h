#pragma once

#include <soundstage/processor.h>

#include <functional>
#include <memory>
#include <ostream>
#include <string>
#include <vector>

namespace soundstage::test {

/// One way of using the library, for the tests and benchmarks that every processor goes through.
struct EffectCase {
  std::string name;
  Layout input;
  Layout output;
  std::function<std::unique_ptr<Processor>(const Format&)> design;
  /// Moves every continuous setting of what design() made: 0 and 1 are far apart.
  std::function<void(Processor&, double)> move;

  std::unique_ptr<Processor> make(int rate = 48000) const { return design({rate, input, output}); }
};

inline std::ostream& operator<<(std::ostream& out, const EffectCase& each) {
  return out << each.name;
}

const std::vector<EffectCase>& effect_cases();

}  // namespace soundstage::test
