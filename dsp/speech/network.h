#pragma once

#include <array>
#include <memory>
#include <utility>

#include "speech/cues.h"
#include "speech/model.h"

namespace soundstage::dialogue {

/// How much of each band is speech, from 0 to 1.
struct SpeechGains {
  PerBand mid{};
  PerBand side{};
};

/// Runs a model on one signal, a frame at a time.
class Network {
 public:
  explicit Network(std::shared_ptr<const Model> model) : model_(std::move(model)) {}

  void step(const Cues& cues);
  void reset();

  /// Of the last frame.
  const SpeechGains& gains() const { return gains_; }

 private:
  std::shared_ptr<const Model> model_;
  std::array<float, Model::kMostUnits> state_{};
  SpeechGains gains_;
};

}  // namespace soundstage::dialogue
