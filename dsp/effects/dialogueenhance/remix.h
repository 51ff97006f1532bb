#pragma once

#include <cstddef>

#include "core/kernels.h"

namespace soundstage::dialogue {

struct RemixGains {
  Line speech;
  Line background;
  Line lift;  ///< Also on speech.
  Line cut;   ///< Also on both.
};

/// Gives the speech in `whole`, and the rest of it, their gains. `speech` is null if there is none.
void remix(const float* whole, const float* speech, const RemixGains& gains, float* out,
           std::size_t frames);

}  // namespace soundstage::dialogue
