#pragma once

#include <soundstage/chain.h>

#include "core/fixed_mix.h"
#include "support/measures.h"

namespace soundstage::test {

/// Feeds through a chain whose effect does nothing.
inline Audio corrected(const Audio& feeds, const ChainSettings& settings, const Layout& speakers,
                       int rate = kRate) {
  auto wire = std::make_unique<FixedMix<ChainSettings>>(Matrix::identity(speakers.size()), rate);
  return render(*make_chain(std::move(wire), settings, {rate, speakers, speakers}), feeds,
                speakers.size());
}

/// The impulse responses from one feed.
inline Audio corrected_click(std::size_t feed, ChainSettings settings, const Layout& speakers,
                             int rate = kRate) {
  Audio feeds = silent(speakers.size(), rate / 2);
  feeds[feed][0] = 1;
  settings.limit = false;
  return corrected(feeds, settings, speakers, rate);
}

}  // namespace soundstage::test
