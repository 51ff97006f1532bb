#include "speech/network.h"

#include <algorithm>

#include "speech/network_kernels.h"

namespace soundstage::dialogue {

void Network::step(const Cues& cues) {
  std::array<float, kInputs> heard;
  float* next = heard.data();
  for (const Cue cue : {kRise, kShare, kPan, kSteadiness, kGlide, kHeight}) {
    next = std::copy_n(cues[cue].begin(), cue == kSteadiness || cue == kGlide ? kLowBands : kBands,
                       next);
  }

  std::array<float, Model::kMostUnits> input;
  apply_layer(model_->first, heard.data(), input.data());
  apply_tanh(input.data(), model_->units());

  std::array<float, 3 * Model::kMostUnits> from_input;
  std::array<float, 3 * Model::kMostUnits> from_state;
  apply_layer(model_->from_input, input.data(), from_input.data());
  apply_layer(model_->from_state, state_.data(), from_state.data());
  step_state(from_input.data(), from_state.data(), state_.data(), model_->units());

  std::array<float, outputs_for(kCueCount)> outputs;
  apply_layer(model_->last, state_.data(), outputs.data());
  find_gains(outputs.data(), cues, model_->sloped_cues, gains_.mid);
  find_gains(outputs.data() + model_->last.outputs / 2, cues, model_->sloped_cues, gains_.side);
}

void Network::reset() {
  state_ = {};
  gains_ = {};
}

}  // namespace soundstage::dialogue
