#include "effects/dialogueenhance/auto_volume.h"

#include <algorithm>
#include <numeric>
#include <span>
#include <utility>

#include "analysis/k_weighting.h"
#include "design/units.h"

namespace soundstage::dialogue {
namespace {

/// A tick at 48 kHz. The stage is in every route and mostly off, so its buffer is kept small.
constexpr std::size_t kRoomFrames = 96;

/// A larger step in the volume spoils the measure of the hops round it.
constexpr double kVolumeStepDb = 1;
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
      written_(input.size(), kRoomFrames),
      metered_(channels_that_count(input)),
      weighting_(input.size(), 2),
      powers_(clock.slow_period()),
      rider_(clock.slow_seconds()),
      gain_db_(clock.seconds()) {
  const auto [shelf, highpass] = k_weighting(clock.rate());
  for (std::size_t c = 0; c < input.size(); ++c) weighting_.set(c, {shelf, highpass});
}

void AutoVolume::aim(const DialogueEnhanceSettings& settings) noexcept {
  if (on_ != settings.auto_volume) forget();
  on_ = settings.auto_volume;
  const double target_lufs = settings.target_lufs + settings.volume_db;
  if (std::abs(std::exchange(target_lufs_, target_lufs) - target_lufs) > kVolumeStepDb)
    unsure_hops_ = kHopsOfAStep;
}

void AutoVolume::restart() noexcept {
  forget();
  gain_db_.settle();
  gain_.jump_to(1);
}

void AutoVolume::forget() {
  weighting_.reset();
  rider_.reset();
  std::ranges::fill(powers_, 0);
  unsure_hops_ = 0;
  gain_db_.aim(0);
}

Ticks AutoVolume::tick() noexcept {
  if (on_ && clock_.phase() == 0) follow_hop();
  const bool moving = gain_db_.step();
  if (moving) gain_.glide_to(amplitude_from_db(gain_db_.value()), clock_.period());
  return moving ? Ticks::kAll : on_ ? Ticks::kSlow : Ticks::kNone;
}

void AutoVolume::measure(Input in) {
  weighting_.process(in, written_.view(in.frames()));
  const std::span powers = std::span(powers_).subspan(clock_.phase(), in.frames());
  for (const std::size_t c : metered_) {
    const float* const weighted = written_[c];
    for (std::size_t i = 0; i < powers.size(); ++i) powers[i] += weighted[i] * weighted[i];
  }
}

void AutoVolume::follow_hop() {
  const double power =
      std::reduce(powers_.begin(), powers_.end(), 0.0) / static_cast<double>(powers_.size());
  std::ranges::fill(powers_, 0);
  if (unsure_hops_ > 0) {
    --unsure_hops_;
  } else {
    gain_db_.aim(rider_.step(power / power_of_db(target_lufs_)));
  }
}

std::size_t AutoVolume::room() const noexcept {
  return on_ || !gain_.rests_at(1) ? kRoomFrames : kBlockFrames;
}

Input AutoVolume::process(Input in, Output /*out*/) noexcept {
  const std::size_t frames = in.frames();
  if (on_) measure(in);
  if (gain_.rests_at(1)) return in;
  const Line gain = gain_.advance(frames);
  for (std::size_t c = 0; c < in.channels(); ++c) kernels::scale(in[c], gain, written_[c], frames);
  return written_.view(frames);
}

}  // namespace soundstage::dialogue
