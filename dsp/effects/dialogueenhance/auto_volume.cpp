#include "effects/dialogueenhance/auto_volume.h"

#include <vector>

#include "design/units.h"

namespace soundstage::dialogue {
namespace {

constexpr int kHopsOfAStep = 4;

/// As in ITU-R BS.1770, the LFE does not count. A sound field has every source in its first
/// channel.
std::vector<std::size_t> channels_that_count(const Layout& input) {
  if (input.is_field()) return {0};
  std::vector<std::size_t> channels;
  for (std::size_t c = 0; c < input.size(); ++c)
    if (!input.has_places() || !input[c].is_lfe()) channels.push_back(c);
  return channels;
}

}  // namespace

AutoVolume::AutoVolume(const Layout& input, const RouteClock& clock)
    : clock_(clock),
      channels_(input.size()),
      meter_(channels_that_count(input), clock.slow_period(), clock.rate()),
      target_(kHopsOfAStep),
      rider_(clock.slow_seconds()),
      gain_db_(clock.seconds()) {}

void AutoVolume::aim(const DialogueEnhanceSettings& settings) noexcept {
  if (on_ != settings.auto_volume) forget();
  on_ = settings.auto_volume;
  target_.aim(settings);
}

void AutoVolume::restart() noexcept {
  forget();
  gain_db_.settle();
  gain_.jump_to(1);
}

void AutoVolume::forget() {
  meter_.reset();
  rider_.reset();
  target_.forget_step();
  gain_db_.aim(0);
}

Ticks AutoVolume::tick() noexcept {
  if (on_ && clock_.phase() == 0) {
    const double power = meter_.take() / power_of_db(target_.lufs());
    if (!target_.spoils_hop()) gain_db_.aim(rider_.step(power));
  }
  const bool moving = gain_db_.step();
  if (moving) gain_.glide_to(amplitude_from_db(gain_db_.value()), clock_.period());
  return moving ? Ticks::kAll : on_ ? Ticks::kSlow : Ticks::kNone;
}

Input AutoVolume::process(Input in, Output out) noexcept {
  const std::size_t frames = in.frames();
  if (on_) meter_.add(in);
  if (gain_.rests_at(1)) return in;
  const Line gain = gain_.advance(frames);
  for (std::size_t c = 0; c < in.channels(); ++c) kernels::scale(in[c], gain, out[c], frames);
  return out;
}

}  // namespace soundstage::dialogue
