#pragma once

#include <soundstage/audio_buffer.h>
#include <soundstage/stagemixer.h>

#include <algorithm>
#include <vector>

#include "core/control_clock.h"

namespace soundstage::test {

/// The mixer as an ordinary effect: each input channel is a source, and all have the same settings.
class WholeMixer final : public Effect<SourceSettings> {
 public:
  WholeMixer(const SourceSettings& settings, std::size_t sources, MixerOutput output, int rate)
      : buses_(mixer_format(output, rate).input.size(), kBlockFrames),
        player_(make_mixer_buses(output, rate)) {
    while (sources_.size() < sources)
      sources_.push_back(make_mixer_source(settings, 1, output, rate));
  }

  void process(Input in, Output out) noexcept override {
    for (std::size_t done = 0; done < in.frames(); done += kBlockFrames) {
      const std::size_t frames = std::min(in.frames() - done, kBlockFrames);
      for (std::size_t bus = 0; bus < buses_.channels(); ++bus)
        std::fill_n(buses_[bus], frames, 0.0F);
      for (std::size_t s = 0; s < sources_.size(); ++s)
        sources_[s]->process(in.slice(done, frames).select(s, 1), buses_.view(frames));
      player_->process(buses_.view(frames), out.slice(done, frames));
    }
  }

  std::size_t latency() const noexcept override { return 0; }

  void reset() noexcept override {
    for (const auto& source : sources_) source->reset();
    player_->reset();
  }

  void update(const SourceSettings& settings) noexcept override {
    for (const auto& source : sources_) source->update(settings);
  }

 private:
  std::vector<std::unique_ptr<MixerSource>> sources_;
  AudioBuffer buses_;
  std::unique_ptr<Processor> player_;
};

}  // namespace soundstage::test
