#pragma once

#include <soundstage/audio_buffer.h>
#include <soundstage/chain.h>
#include <soundstage/stagemixer.h>

#include <memory>
#include <vector>

#include "base/handles.h"

namespace soundstage::gst {

/// Each is a MixerPad's.
using MixerPads = std::vector<Owned<GstPad>>;

/// The design for one output: from what the pads have gathered, through the buses, to the limiter.
class Mixdown {
 public:
  static constexpr std::size_t kBlockFrames = 512;

  Mixdown(MixerOutput output, int rate, const ChainSettings& settings);

  MixerOutput output() const { return output_; }
  /// It depends on the rate alone, so one design can take over from another.
  std::size_t latency() const { return chain_->latency(); }
  void update(const ChainSettings& settings) { chain_->update(settings); }

  /// Jumps to the latest settings and plays that many of the pads' past frames into nothing, so
  /// that the sound in flight, the reflections and the limiter are as if it had been playing.
  void start(const MixerPads& pads, std::size_t past_frames);
  /// At most kBlockFrames, from the pads' frame `first`. The view lasts until the next call.
  Output render(const MixerPads& pads, std::ptrdiff_t first, std::size_t frames);

 private:
  Mixdown(MixerOutput output, const Format& format, const ChainSettings& settings);

  MixerOutput output_;
  std::unique_ptr<Chain> chain_;
  AudioBuffer buses_;
  AudioBuffer mix_;
};

}  // namespace soundstage::gst
