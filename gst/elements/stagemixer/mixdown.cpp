#include "elements/stagemixer/mixdown.h"

#include <algorithm>

#include "elements/stagemixer/mixer_pad.h"

namespace soundstage::gst {

Mixdown::Mixdown(MixerOutput output, int rate, const ChainSettings& settings)
    : Mixdown(output, mixer_format(output, rate), settings) {}

Mixdown::Mixdown(MixerOutput output, const Format& format, const ChainSettings& settings)
    : output_(output),
      chain_(make_chain(make_mixer_buses(output, format.rate), settings, format)),
      buses_(format.input.size(), kBlockFrames),
      mix_(format.output.size(), kBlockFrames) {}

void Mixdown::start(const MixerPads& pads, std::size_t past_frames) {
  chain_->reset();
  for (const Owned<GstPad>& pad : pads) MixerPad::of(pad.get()).forget_design();
  while (past_frames > 0) {
    const std::size_t frames = std::min(past_frames, kBlockFrames);
    render(pads, -static_cast<std::ptrdiff_t>(past_frames), frames);
    past_frames -= frames;
  }
}

Output Mixdown::render(const MixerPads& pads, std::ptrdiff_t first, std::size_t frames) {
  const Output buses = buses_.view(frames);
  for (std::size_t bus = 0; bus < buses.channels(); ++bus) std::fill_n(buses[bus], frames, 0.0F);
  for (const Owned<GstPad>& pad : pads) MixerPad::of(pad.get()).mix_into(buses, first, output_);
  chain_->process(buses, mix_.view(frames));
  return mix_.view(frames);
}

}  // namespace soundstage::gst
