#include "effects/upmix/place/placement.h"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "design/routing.h"
#include "effects/upmix/place/loudspeakers.h"

namespace soundstage {
namespace {

using S = UpmixSettings;

std::optional<std::size_t> centre_of(const Layout& layout) {
  if (layout.size() == 1) return 0;
  if (!layout.has_places()) return std::nullopt;
  for (const std::size_t c : channels_in(layout, Zone::kFront)) {
    if (side_of(layout[c]) == 0) return c;
  }
  return std::nullopt;
}

Matrix mono_stem_gains(bool exact_downmix, const Layout& output) {
  Matrix gains = front_stem_gains(output);
  if (!exact_downmix) return gains;
  gains = fold_down_canceller(output) * gains;
  gains.place(route(Layout::named("stereo"), output), 0, stem::kLeft);
  return gains;
}

}  // namespace

Placement::Placement(const S& design, const Format& format, std::span<const SeparatedPair> pairs,
                     const Fader& mono, const Fader& stereo, std::size_t signals,
                     const RouteClock& clock)
    : Remix(format.output.size()),
      exact_downmix_(design.exact_downmix),
      real_centre_(&mono != &kNever && has_real_centre(format.output)),
      mono_(mono),
      stereo_(stereo),
      clock_(clock),
      routing_(plain_routing(design, format)),
      centre_(centre_of(format.input)),
      gains_(format.output.size(), signals),
      mixer_(gains_.rows(), gains_.columns()) {
  if (&mono != &kNever) {
    mono_stems_ = mono_stem_gains(exact_downmix_, format.output);
    mono_steering_ = CentreSteering::of(design, format.output);
  }
  for (const SeparatedPair& pair : pairs) {
    const PairPlan& plan = pair.control->plan();
    if (plan.is_programme) front_pair_.assign(plan.channels.begin(), plan.channels.end());
    std::ranges::move(sends_of(pair, design, format), std::back_inserter(sends_));
  }
}

void Placement::aim(const S& settings) noexcept {
  const double dialogue_db = exact_downmix_ ? 0 : settings.dialogue_db;
  dialogue_.aim(amplitude_from_db(dialogue_db));
  mono_angle_.aim(std::acos(std::sqrt(real_centre_ ? settings.center : 0)));
}

void Placement::restart() noexcept {
  settle_all(dialogue_, mono_angle_);
  follow(&Fader::mix, 0);
  to_midway_ = 0;
}

Ticks Placement::tick() noexcept {
  const bool moving = step_all(dialogue_, mono_angle_);
  const auto has_moved = [](const StemSend& send) { return send.control->moved(); };
  if (mono_.moved || stereo_.moved) {
    to_midway_ = clock_.period() / 2;
    follow(&Fader::midway, to_midway_);
  } else if (moving || std::ranges::any_of(sends_, has_moved)) {
    follow(&Fader::mix, clock_.period());
  }
  return ticks_while(moving);
}

Input Placement::process(Input in, Output out) noexcept {
  mixer_.process(in, out);
  if (to_midway_ == 0) return out;
  to_midway_ -= in.frames();
  if (to_midway_ == 0) follow(&Fader::mix, clock_.period() / 2);
  return out;
}

void Placement::follow(double Fader::*mix, std::size_t frames) {
  gains_.clear();
  gains_.place(routing_, 0, 0);
  if (centre_) place_centre(*centre_, mono_.*mix);
  for (std::size_t row = 0; row < gains_.rows(); ++row) {
    for (const std::size_t channel : front_pair_) gains_(row, channel) *= 1 - stereo_.*mix;
  }
  for (const StemSend& send : sends_) {
    const double level = send.level(stereo_.*mix);
    for (std::size_t row = 0; row < gains_.rows(); ++row)
      gains_(row, send.signal) += level * send.gains(row, 0);
  }
  mixer_.glide_to(gains_, frames);
}

void Placement::place_centre(std::size_t channel, double mono_mix) {
  const double phantom = (exact_downmix_ ? 1 : std::sin(mono_angle_.value())) * kRootHalf;
  const double real = std::cos(mono_angle_.value());
  for (std::size_t row = 0; row < gains_.rows(); ++row) {
    double& gain = gains_(row, channel);
    if (mono_mix > 0) {
      const double sides = mono_stems_(row, stem::kLeft) + mono_stems_(row, stem::kRight);
      gain = std::lerp(gain, phantom * sides + real * mono_stems_(row, stem::kCentre), mono_mix);
    }
    gain *= dialogue_.value();
  }
  if (!mono_steering_ || mono_mix == 0) return;
  const CentreSteering::Source source{{phantom, phantom, real}, 0, 1, square(real)};
  const Matrix& corrections = mono_steering_->corrections(source);
  for (std::size_t f = 0; f < corrections.rows(); ++f) {
    for (std::size_t s = 0; s < source.stems.size(); ++s) {
      gains_(mono_steering_->fronts()[f], channel) +=
          mono_mix * dialogue_.value() * corrections(f, s) * source.stems[s];
    }
  }
}

}  // namespace soundstage
