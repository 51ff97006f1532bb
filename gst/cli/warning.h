#pragma once

#include <functional>
#include <optional>
#include <string>

namespace soundstage::cli {

/// What a warning is about. With --strict, the first three are errors.
enum class Concern {
  kDamage,
  kGuess,   ///< Of what the channels are.
  kLoss,    ///< Something of the input is not in the output.
  kTiming,  ///< The input's lengths or timestamps are odd, but its audio is whole.
  kLevel,
  kSettings,
};

struct Warning {
  Concern concern;
  std::string text;
  std::optional<double> seconds{};    ///< Where in the input, if it has a place.
  std::optional<std::size_t> take{};  ///< Of an InputFile, if it is about that one alone.
};

/// Tells the user of something that does not stop the command.
using Warn = std::function<void(const Warning&)>;

}  // namespace soundstage::cli
