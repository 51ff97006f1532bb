#include <soundstage/stagemixer.h>

#include <algorithm>
#include <cmath>

#include "core/clocked_effect.h"
#include "core/glide.h"
#include "core/sample_guard.h"
#include "core/smoother.h"
#include "design/settings_table.h"
#include "effects/stagemixer/bus_plan.h"
#include "effects/stagemixer/reflections.h"
#include "filters/variable_delay.h"

namespace soundstage {
namespace {

using S = SourceSettings;

constexpr double kTickSeconds = 0.002;
constexpr double kStereoHalfWidthDegrees = 30;
/// For the spreading all-passes to ring out after the last reflection.
constexpr double kRingSeconds = 0.06;

class Source final : public ClockedEffect<S, MixerSource> {
 public:
  Source(const S& settings, std::size_t channels, MixerOutput output, int rate)
      : ClockedEffect(rate, kTickSeconds),
        plan_(output),
        rate_(rate),
        guard_(channels),
        channels_(channels, {VariableDelay(frames_for(kFarthestMetres), rate), {}}) {
    start(settings);
  }

  std::size_t latency() const noexcept override { return 0; }
  std::uint64_t bad_samples() const noexcept override { return guard_.count(); }
  std::size_t tail_frames() const noexcept override {
    return distance_.value() > 0
               ? frames_for(kReflections.back().metres) + frames_in(kRingSeconds, rate_)
               : 0;
  }

 private:
  struct Channel {
    VariableDelay flight;
    std::array<Glide, BusPlan::kMostBuses> sends;
  };

  std::size_t frames_for(double metres) const { return frames_in(metres / kSpeedOfSound, rate_); }

  void aim(const S& settings) noexcept override {
    const double azimuth = std::remainder(settings.azimuth_degrees, 360);
    const double farthest = plan_.reach_degrees() + kStereoHalfWidthDegrees;
    // Round a field it takes the short way; between loudspeakers there is no way behind.
    azimuth_.aim(plan_.is_field()
                     ? azimuth_.value() + std::remainder(azimuth - azimuth_.value(), 360)
                     : std::clamp(azimuth, -farthest, farthest));
    const double metres = settings.distance_metres;
    const double size = settings.size_metres;
    // Half of the patent's equation 63.
    spread_.aim(held_to(S::kSpreadDegrees, metres > 0 && size > 0
                                               ? degrees(std::atan(size / 2 / metres))
                                               : settings.spread_degrees));
    distance_.aim(std::min(metres, kFarthestMetres));
    level_.aim(settings.mute ? 0 : settings.volume / std::max(metres, 1.0));
    for (Channel& channel : channels_) channel.flight.aim(frames_for(distance_.target()));
  }

  void restart() noexcept override {
    settle_all(azimuth_, spread_, distance_, level_);
    follow(0);
    for (Channel& channel : channels_) channel.flight.reset();
  }

  bool tick() noexcept override {
    const bool moving = step_all(azimuth_, spread_, distance_, level_);
    if (moving) follow(clock().period());
    return moving;
  }

  void follow(std::size_t frames) {
    for (std::size_t c = 0; c < channels_.size(); ++c) {
      const double aside = channels_.size() == 1 ? 0
                           : c == 0              ? kStereoHalfWidthDegrees
                                                 : -kStereoHalfWidthDegrees;
      BusPlan::Gains gains = plan_.pan(azimuth_.value() + aside, spread_.value());
      gains[plan_.reflection_bus()] = distance_.value();
      for (std::size_t bus = 0; bus < plan_.buses(); ++bus)
        channels_[c].sends[bus].glide_to(level_.value() * gains[bus], frames);
    }
  }

  void render(Input raw, Output buses) noexcept override {
    const Input in = guard_.clean(raw);
    const std::size_t frames = in.frames();
    for (std::size_t c = 0; c < channels_.size(); ++c) {
      const float* const direct = channels_[c].flight.process(in[c], faded_[0], frames);
      const std::size_t room = plan_.reflection_bus();
      std::array<Send, BusPlan::kMostBuses> steady;
      std::size_t count = 0;
      for (std::size_t bus = 0; bus <= room; ++bus) {
        Glide& send = channels_[c].sends[bus];
        if (send.rests_at(0)) continue;
        const Line gain = send.advance(frames);
        if (bus != room && gain.slope == 0) {
          steady[count++] = {buses[bus], gain.start};
        } else {
          kernels::accumulate(bus == room ? in[c] : direct, gain, buses[bus], frames);
        }
      }
      kernels::distribute(direct, {steady.data(), count}, frames);
    }
  }

  BusPlan plan_;
  int rate_;
  SampleGuard guard_;
  std::vector<Channel> channels_;
  AudioBuffer faded_{1, kBlockFrames};
  Smoother azimuth_{clock().seconds(), 0.015};
  Smoother spread_{clock().seconds(), 0.015};
  Smoother distance_{clock().seconds(), 0.015};
  Smoother level_{clock().seconds(), 0.012};
};

}  // namespace

std::unique_ptr<MixerSource> make_mixer_source(const S& settings, std::size_t channels,
                                               MixerOutput output, int rate) {
  require_valid(mixer_format(output, rate));
  require_in_range("a source's channel count", static_cast<double>(channels), {1, 2});
  require_in_ranges(settings);
  return std::make_unique<Source>(settings, channels, output, rate);
}

}  // namespace soundstage
