#pragma once

#include <cstddef>

#include "speech/model.h"

/// The network's vector loops. Every count is a multiple of Layer::kPanel.
namespace soundstage::dialogue {

/// out = weights * in + bias
void apply_layer(const Layer& layer, const float* in, float* out);
void apply_tanh(float* values, std::size_t count);
/// One step of a gated recurrent unit (Cho et al., 2014), with the reset gate applied after the
/// state's matrix, as PyTorch has it.
void step_state(const float* from_input, const float* from_state, float* state, std::size_t units);
/// For each band, the logistic of its offset plus the slopes times its cues. `outputs` holds the
/// network's for mid, or those for side.
void find_gains(const float* outputs, const Cues& cues, std::size_t sloped_cues, PerBand& gains);

}  // namespace soundstage::dialogue
