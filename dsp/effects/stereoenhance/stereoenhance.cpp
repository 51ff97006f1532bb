#include <soundstage/channels.h>
#include <soundstage/stereoenhance.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/mono_probe.h"
#include "analysis/pair_meter.h"
#include "core/clocked_effect.h"
#include "core/fixed_mix.h"
#include "design/routing.h"
#include "design/settings_table.h"
#include "effects/stereoenhance/side_maker.h"
#include "effects/stereoenhance/widener.h"

namespace soundstage {
namespace {

using S = StereoEnhanceSettings;

constexpr double kTickSeconds = 0.002;
constexpr double kAverageSeconds = 0.2;
/// A `mono-bass` of 0 puts the corner here, under the audio band.
constexpr double kLowestBassHertz = 2;
/// The bands keep the loudness nearly; what is left over stays within this gain.
constexpr Range kMakeUp{0.8, 1.25};
constexpr MonoPolicy kMonoPolicy{.least_seconds = 0.7,
                                 .most_seconds = 2,
                                 .most_panned_seconds = 2,
                                 .stereo_share = 2e-3,
                                 .tolerance = 10};

/// Twice the cross power over the total: 1 for equal channels, and 0 for unrelated or opposed ones
/// or for one alone.
double similarity_of(const PairPowers& powers) {
  return ramp(2 * powers.cross / (powers.total() + 1e-30), 0, 1);
}

/// What the meters have averaged of a pair.
struct Average {
  explicit Average(std::size_t period) : meter(period) {}
  PairMeter meter;
  PairPowers powers;
};

class StereoEnhanceEffect final : public ClockedEffect<S, StereoEnhance> {
 public:
  StereoEnhanceEffect(const S& settings, const Format& format)
      : ClockedEffect(format.rate, kTickSeconds),
        method_(settings.method),
        match_(settings.match),
        average_approach_(approach(clock().seconds(), kAverageSeconds)),
        to_pair_(route(format.input, Layout::named("stereo"))),
        mono_input_(format.input.size() == 1),
        probe_(kMonoPolicy, format.rate),
        side_maker_(format.rate, clock()),
        widener_((match_ ? make_matched_widener : make_raw_widener)(format.rate, clock())),
        to_output_(route(Layout::named("stereo"), format.output)) {
    start(settings);
  }

  std::size_t latency() const noexcept override { return 0; }
  double reading() const noexcept override { return similarity_of(input_.powers); }

 private:
  void aim(const S& settings) noexcept override {
    amount_.aim(settings.amount);
    direct_.aim(settings.direct);
    mono_bass_hertz_ = settings.mono_bass_hertz;
    bass_corner_.aim(std::max(mono_bass_hertz_, kLowestBassHertz));
    mono_ = settings.mono;
  }

  void restart() noexcept override {
    for (Average* average : {&input_, &output_}) {
      average->meter.reset();
      average->powers = {};
    }
    probe_.reset();
    similarity_.aim(0);
    make_up_.aim(1);
    settle_all(amount_, direct_, bass_corner_, similarity_, make_up_);
    make_up_glide_.jump_to(1);
    aim_side_maker();
    side_maker_.restart();
    widener_->restart(widening());
  }

  bool tick() noexcept override {
    input_.powers.follow(input_.meter.take(), average_approach_);
    output_.powers.follow(output_.meter.take(), average_approach_);
    similarity_.aim(similarity_of(input_.powers));
    if (match_) {
      make_up_.aim(held_to(
          kMakeUp, std::sqrt((input_.powers.total() + 1e-20) / (output_.powers.total() + 1e-20))));
    }
    step_all(amount_, direct_, bass_corner_, similarity_, make_up_);
    make_up_glide_.glide_to(make_up_.value(), clock().period());
    aim_side_maker();
    side_maker_.tick();
    widener_->tick(widening());
    return true;
  }

  void aim_side_maker() {
    const bool is_mono = mono_input_ || probe_.verdict().is_centred();
    const bool wanted = mono_ == MonoMode::kOn || (mono_ == MonoMode::kAuto && is_mono);
    side_maker_.aim(wanted ? ramp(amount_.target(), 0, 0.25) : 0, mono_bass_hertz_);
  }

  Widening widening() const {
    return {
        lattice_gains(method_, direct_.value(), similarity_.value(), similarity_of(output_.powers)),
        amount_.value(), bass_corner_.value()};
  }

  // The change is added to left and right, so that with none they pass bit for bit.
  void render(Input in, Output out) noexcept override {
    constexpr auto kHalf = static_cast<float>(kRootHalf);
    const std::size_t frames = in.frames();
    const Output pair = signals_.view(frames).select(0, 2);
    const Output parts = signals_.view(frames).select(2, 2);
    const Output changes = signals_.view(frames).select(4, 2);
    float* const made_side = signals_[6];
    to_pair_.process(in, pair);
    input_.meter.add(pair);
    probe_.add(pair);

    kernels::weighted_sum(std::array<Term, 2>{{{pair[0], kHalf}, {pair[1], kHalf}}}, parts[0],
                          frames);
    side_maker_.process(parts[0], made_side, frames);
    kernels::weighted_sum(
        std::array<Term, 3>{{{pair[0], kHalf}, {pair[1], -kHalf}, {made_side, 1}}}, parts[1],
        frames);
    widener_->process(parts, changes);
    for (const std::size_t c : {0, 1}) {
      const float sign = c == 0 ? kHalf : -kHalf;
      kernels::weighted_sum(
          std::array<Term, 4>{
              {{pair[c], 1}, {changes[0], kHalf}, {changes[1], sign}, {made_side, sign}}},
          pair[c], frames);
    }

    output_.meter.add(pair);
    const Line make_up = make_up_glide_.advance(frames);
    for (const std::size_t c : {0, 1}) kernels::scale(pair[c], make_up, pair[c], frames);
    to_output_.process(pair, out);
  }

  EnhanceMethod method_;
  bool match_;
  MonoMode mono_ = MonoMode::kAuto;
  double mono_bass_hertz_ = 0;
  double average_approach_;
  Smoother amount_{clock().seconds(), 0.02};
  Smoother direct_{clock().seconds(), 0.02};
  Smoother bass_corner_{clock().seconds(), 0.25};
  Smoother similarity_{clock().seconds(), 0.02};
  Smoother make_up_{clock().seconds(), 0.03};
  Glide make_up_glide_;
  MatrixMixer to_pair_;
  Average input_{clock().period()};
  Average output_{clock().period()};
  bool mono_input_;
  MonoProbe probe_;
  SideMaker side_maker_;
  std::unique_ptr<Widener> widener_;
  MatrixMixer to_output_;
  AudioBuffer signals_{7, kBlockFrames};
};

}  // namespace

std::unique_ptr<StereoEnhance> make_stereoenhance(const S& settings, const Format& stated) {
  require_valid(stated);
  const Format format = read_channels(stated, {}).format;
  require_in_ranges(settings);
  require_routable(format.input, format.output);
  const bool widenable = format.input.size() == 1 || format.input == Layout::named("stereo");
  if (widenable && format.output.size() > 1)
    return std::make_unique<StereoEnhanceEffect>(settings, format);
  return std::make_unique<FixedMix<S, StereoEnhance>>(route(format.input, format.output),
                                                      format.rate);
}

}  // namespace soundstage
