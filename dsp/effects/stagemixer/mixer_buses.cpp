#include <soundstage/audio_buffer.h>
#include <soundstage/stagemixer.h>

#include "core/history.h"
#include "core/matrix_mixer.h"
#include "design/units.h"
#include "design/validation.h"
#include "effects/stagemixer/bus_plan.h"
#include "effects/stagemixer/reflections.h"
#include "filters/allpass_poles.h"
#include "filters/spreader.h"

namespace soundstage {
namespace {

/// From each reflection to the pairs. They are not spread.
Matrix reflection_gains(const BusPlan& plan) {
  Matrix gains(plan.reflection_bus(), kReflections.size());
  for (std::size_t r = 0; r < kReflections.size(); ++r) {
    const BusPlan::Gains panned = plan.pan(kReflections[r].azimuth_degrees, 0);
    for (std::size_t bus = 0; bus < gains.rows(); ++bus)
      gains(bus, r) = panned[bus] / kReflections[r].metres;
  }
  return gains;
}

class Buses final : public Processor {
 public:
  Buses(const BusPlan& plan, int rate)
      : clock_(rate),
        room_(frames_in(kReflections.back().metres / kSpeedOfSound, rate)),
        reflector_(reflection_gains(plan)),
        pairs_(plan.reflection_bus(), kBlockFrames),
        to_output_(plan.to_output()) {
    for (std::size_t r = 0; r < kReflections.size(); ++r)
      delays_[r] = frames_in(kReflections[r].metres / kSpeedOfSound, rate);
    for (const std::vector<int>& turns : plan.turns()) {
      spreaders_.push_back(make_unitary_spreader(spreading_poles(kPatentPoles), rate, turns,
                                                 plan.allpass_copies(), false));
      spreaders_.back()->glide_to({BusPlan::kSpreadStepDegrees, BusPlan::kSpreadStepDegrees}, 0);
    }
  }

  void process(Input in, Output out) noexcept override {
    clock_.run(
        in, out, [] { return false; }, [this](Input from, Output to) { render(from, to); });
  }

  std::size_t latency() const noexcept override { return 0; }

  void reset() noexcept override {
    room_.reset();
    for (const auto& spreader : spreaders_) spreader->reset();
  }

 private:
  void render(Input buses, Output out) {
    const Output pairs = pairs_.view(out.frames());
    const float* const sent = room_.push(buses[pairs.channels()], out.frames());
    std::array<const float*, kReflections.size()> taps;
    for (std::size_t r = 0; r < taps.size(); ++r) taps[r] = sent - delays_[r];
    reflector_.process({taps.data(), taps.size(), out.frames()}, pairs);
    add(buses, pairs);
    for (const auto& spreader : spreaders_) spreader->process(pairs);
    to_output_.process(pairs, out);
  }

  ControlClock clock_;
  History room_;
  std::array<std::size_t, kReflections.size()> delays_{};
  MatrixMixer reflector_;
  AudioBuffer pairs_;
  std::vector<std::unique_ptr<Spreader>> spreaders_;
  MatrixMixer to_output_;
};

}  // namespace

Format mixer_format(MixerOutput output, int rate) {
  const BusPlan plan(output);
  return {rate, Layout::unpositioned(plan.buses()), plan.layout()};
}

std::unique_ptr<Processor> make_mixer_buses(MixerOutput output, int rate) {
  require_valid(mixer_format(output, rate));
  return std::make_unique<Buses>(BusPlan(output), rate);
}

}  // namespace soundstage
