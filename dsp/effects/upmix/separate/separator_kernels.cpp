#include "effects/upmix/separate/separator_kernels.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "effects/upmix/separate/separator_kernels.cpp"
#include <hwy/foreach_target.h>

#include "filters/spectra-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

using separation::Axis;
using separation::Covariance;
using separation::Gains;

/// Keeps a ratio of powers defined in silence.
constexpr float kTinyPower = 1e-30F;
/// The same for powers that have been scaled to a sum of 1.
constexpr float kTinyShare = 1e-6F;
/// An average over a few bins finds some centre in any noise, so the estimate is discounted.
constexpr float kCentreTrust = 0.7F;
/// The ambience is cleared of this many times the estimated centre, to keep dialogue in front.
constexpr float kCentreRejection = 4;
/// The same short average makes pure ambience look lopsided; this gives most of it back.
constexpr float kAmbienceBias = 1.25F;
/// Between these squared coherences, a bin turns from ambience into a direct sound.
constexpr float kDiffuseCoherence = 0.55F;
constexpr float kDirectCoherence = 0.85F;

HWY_INLINE Floats positive(Floats x) {
  return hn::Max(x, splat(0));
}

void track(Spectrum left, Spectrum right, Covariance now, Covariance smooth, float approach,
           std::size_t bins) {
  for (std::size_t k = 0; k < bins; k += kLanes) {
    const Complexes l = load(left, k);
    const Complexes r = load(right, k);
    store(power(l), now.left + k);
    store(power(r), now.right + k);
    store(l * conjugate(r), {now.in_phase, now.quadrature}, k);
  }
  for (std::size_t k = 0; k < bins; k += kLanes) {
    const auto follow = [=](const float* from, float* average)
                            HWY_ATTR { follow_mean(three_bins(from + k), approach, average + k); };
    follow(now.left, smooth.left);
    follow(now.right, smooth.right);
    follow(now.in_phase, smooth.in_phase);
    follow(now.quadrature, smooth.quadrature);
  }
}

void find_gains(Covariance smooth, const Extraction& extraction, Gains gains, std::size_t bins) {
  const Floats tiny = splat(kTinyShare);
  const Floats ambience = splat(std::sqrt(extraction.ambience));
  const Floats steering = splat(extraction.steering);
  for (std::size_t k = 0; k < bins; k += kLanes) {
    const Floats scale =
        splat(1) / (load(smooth.left + k) + load(smooth.right + k) + splat(kTinyPower));
    const Floats left = scale * load(smooth.left + k);
    const Floats right = scale * load(smooth.right + k);
    const Complexes cross = scale * load({smooth.in_phase, smooth.quadrature}, k);

    // The model: one source in the centre, and an unrelated one in each channel. The centre's
    // least-squares estimate leans on the channel with less else in it, which nulls a side talker.
    const Floats common = hn::Min(positive(cross.re), hn::Min(left, right));
    const Floats left_only = left - common + tiny;
    const Floats right_only = right - common + tiny;
    const Floats trusted = splat(kCentreTrust) * common;
    const Floats weight =
        trusted / hn::MulAdd(trusted, left_only + right_only, left_only * right_only);
    store(weight * right_only, gains.centre_from_left + k);
    store(weight * left_only, gains.centre_from_right + k);

    // Ambience is as loud on both sides. A source that is late in one channel looks the same to
    // the model, but is coherent.
    Floats direct =
        ramp(power(cross) / hn::MulAdd(left, right, tiny), kDiffuseCoherence, kDirectCoherence);
    if (extraction.steering > 0) {
      const Floats opposed = positive(hn::Neg(cross.re));
      const Floats antiphase = ramp(opposed / hn::Sqrt(power(cross) + tiny * tiny), 0, 0.5F);
      store(steering * antiphase, gains.steered + k);
      const Complexes axis{left - right, opposed + opposed};
      store(axis.re / hn::Sqrt(power(axis) + tiny * tiny), gains.balance + k);
      // An encoded surround under a louder centre cannot be steered, but can go with the ambience.
      direct *= splat(1) - steering * (splat(1) - antiphase);
    }
    const Floats ambient =
        splat(kAmbienceBias) * (splat(1) - direct) * (hn::Min(left, right) - common);
    store(ambience * hn::Min(ambient / left_only, splat(1)), gains.ambience_left + k);
    store(ambience * hn::Min(ambient / right_only, splat(1)), gains.ambience_right + k);
  }
}

void blur(float* values, std::size_t radius, float amount, float* scratch, std::size_t bins) {
  std::copy_n(values, bins, scratch);
  std::fill_n(scratch - radius, radius, values[0]);
  std::fill_n(scratch + bins, radius, values[bins - 1]);
  const Floats each = splat(amount / static_cast<float>(2 * radius + 1));
  for (std::size_t k = 0; k < bins; k += kLanes) {
    Floats sum = load(scratch + k);
    for (std::size_t away = 1; away <= radius; ++away) {
      sum += load(scratch + k - away) + load(scratch + k + away);
    }
    store(hn::MulAdd(each, sum, splat(1 - amount) * load(scratch + k)), values + k);
  }
}

/// A source in antiphase, on the four loudspeakers round the rear.
struct Steered {
  Complexes left, rear_left, rear_right, right;
};

/// Takes the steered share of the principal component out of `left` and `right`. As the balance
/// goes from 1 to -1, twice the axis's angle goes from 0 to 180 degrees, and the loudspeakers stand
/// every 60 degrees along it: that is where Dolby Surround and Pro Logic II encode them.
HWY_INLINE Steered steer(Complexes& left, Complexes& right, Floats share, Floats balance,
                         bool rear_pair) {
  const Floats from_left = hn::Sqrt(positive(splat(0.5F) + splat(0.5F) * balance));
  const Floats from_right = hn::Sqrt(positive(splat(0.5F) - splat(0.5F) * balance));
  const Complexes principal = from_left * left - from_right * right;
  const Complexes taken = (splat(1) - hn::Sqrt(positive(splat(1) - share))) * principal;
  left = left - from_left * taken;
  right = right + from_right * taken;

  const Floats half_sine = from_left * from_right;
  const Floats across = splat(0.8660254F) * balance;
  const Floats to_left = positive(across - half_sine);
  const Floats to_right = positive(hn::Neg(across) - half_sine);
  Complexes to_rear{positive(hn::Min(half_sine + half_sine, half_sine + across)),
                    positive(hn::Min(half_sine + half_sine, half_sine - across))};
  if (!rear_pair) to_rear = {hn::Sqrt(power(to_rear)), splat(0)};
  const Complexes sent =
      hn::Sqrt(share / (power({to_left, to_right}) + power(to_rear))) * principal;
  return {to_left * sent, to_rear.re * sent, to_rear.im * sent, hn::Neg(to_right) * sent};
}

/// A gain with a quarter of each neighbour's, which shortens its impulse response.
HWY_INLINE Floats blended(const float* gain) {
  return hn::MulAdd(splat(0.25F), load(gain - 1) + load(gain + 1), splat(0.5F) * load(gain));
}

template <bool Steers, bool HasAxis>
void split_bins(Spectrum left_in, Spectrum right_in, Gains gains, Axis axis,
                const Extraction& extraction, const Spectrum* stems, float* stem_power,
                std::size_t bins) {
  const Floats one = splat(1);
  Floats to_centre = splat(std::sqrt(2 * extraction.centre));
  Floats to_phantom = splat(std::sqrt(1 - extraction.centre));
  const Floats dialogue = splat(extraction.dialogue_gain);
  const Floats all_taken = splat(std::sqrt(extraction.ambience));
  const Floats all_kept = splat(std::sqrt(1 - extraction.ambience));
  const Floats across_left = splat(std::sqrt((1 - axis.leftward) / 2));
  const Floats across_right =
      splat(-std::copysign(std::sqrt((1 + axis.leftward) / 2), axis.forward));
  for (std::size_t k = 0; k < bins; k += kLanes) {
    if (gains.centre_factor != nullptr) {
      const Floats share = splat(extraction.centre) * load(gains.centre_factor + k);
      to_centre = hn::Sqrt(positive(share + share));
      to_phantom = hn::Sqrt(positive(one - share));
    }
    Complexes left = load(left_in, k);
    Complexes right = load(right_in, k);
    [[maybe_unused]] Steered steered{left, left, left, left};
    if constexpr (Steers) {
      steered = steer(left, right, load(gains.steered + k), load(gains.balance + k),
                      extraction.rear_pair);
    }

    // What lies across the one source's axis holds none of it, however coherent the bin is.
    [[maybe_unused]] Complexes across = left;
    if constexpr (HasAxis) {
      across = blended(gains.off_axis + k) * (across_left * left + across_right * right);
      left = left - across_left * across;
      right = right - across_right * across;
    }

    const Floats from_left = blended(gains.centre_from_left + k);
    const Floats from_right = blended(gains.centre_from_right + k);
    const Complexes centre = from_left * left + from_right * right;
    // The estimate that kCentreRejection times the centre's power would have given.
    const Complexes rejected = (splat(kCentreRejection) / hn::MulAdd(splat(kCentreRejection - 1),
                                                                     from_left + from_right, one)) *
                               centre;

    const Floats take_left = blended(gains.ambience_left + k);
    const Floats take_right = blended(gains.ambience_right + k);
    Complexes ambience_left = take_left * (left - rejected);
    Complexes ambience_right = take_right * (right - rejected);
    const Complexes phantom = to_phantom * centre;
    left = hn::Sqrt(positive(one - take_left * take_left)) * (left - centre) + phantom;
    right = hn::Sqrt(positive(one - take_right * take_right)) * (right - centre) + phantom;
    if constexpr (HasAxis) {
      ambience_left = ambience_left + (all_taken * across_left) * across;
      ambience_right = ambience_right + (all_taken * across_right) * across;
      left = left + (all_kept * across_left) * across;
      right = right + (all_kept * across_right) * across;
    }

    Floats total = power(to_centre * centre) + power(ambience_left) + power(ambience_right);
    if constexpr (Steers) {
      left = left + steered.left;
      right = right + steered.right;
      total += power(steered.rear_left) + power(steered.rear_right);
      store(steered.rear_left, stems[stem::kRearLeft], k);
      store(steered.rear_right, stems[stem::kRearRight], k);
    }
    store(total + power(left) + power(right), stem_power + k);

    const Complexes lift = (dialogue - one) * phantom;
    store(left + lift, stems[stem::kLeft], k);
    store(right + lift, stems[stem::kRight], k);
    store((dialogue * to_centre) * centre, stems[stem::kCentre], k);
    store(ambience_left, stems[stem::kAmbienceLeft], k);
    store(ambience_right, stems[stem::kAmbienceRight], k);
  }
}

void split(Spectrum left, Spectrum right, Gains gains, Axis axis, const Extraction& extraction,
           const Spectrum* stems, float* stem_power, std::size_t bins) {
  for (float* const gain : {gains.centre_from_left, gains.centre_from_right, gains.ambience_left,
                            gains.ambience_right, gains.off_axis}) {
    gain[-1] = gain[0];
    gain[bins] = gain[bins - 1];
  }
  const auto variant = extraction.steering > 0
                           ? (axis.found ? split_bins<true, true> : split_bins<true, false>)
                           : (axis.found ? split_bins<false, true> : split_bins<false, false>);
  variant(left, right, gains, axis, extraction, stems, stem_power, bins);
}

void make_up(const float* wanted, const float* power, std::span<float* const> signals,
             std::size_t bins) {
  const Floats tiny = splat(kTinyPower);
  for (std::size_t k = 0; k < bins; k += kLanes) {
    const Floats ratio = (load(wanted + k) + tiny) / (load(power + k) + tiny);
    const Floats gain = hn::Sqrt(hn::Min(ratio, splat(16)));
    for (float* const signal : signals) store(gain * load(signal + k), signal + k);
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(track);
HWY_EXPORT(find_gains);
HWY_EXPORT(blur);
HWY_EXPORT(split);
HWY_EXPORT(make_up);

void separation::track(Spectrum left, Spectrum right, Covariance now, Covariance smooth,
                       float approach, std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(track)(left, right, now, smooth, approach, bins);
}
void separation::find_gains(Covariance smooth, const Extraction& extraction, Gains gains,
                            std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(find_gains)(smooth, extraction, gains, bins);
}
void separation::blur(float* values, std::size_t radius, float amount, float* scratch,
                      std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(blur)(values, radius, amount, scratch, bins);
}
void separation::split(Spectrum left, Spectrum right, Gains gains, Axis axis,
                       const Extraction& extraction, const Spectrum* stems, float* stem_power,
                       std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(split)(left, right, gains, axis, extraction, stems, stem_power, bins);
}
void separation::make_up(const float* wanted, const float* power, std::span<float* const> signals,
                         std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(make_up)(wanted, power, signals, bins);
}

}  // namespace soundstage
#endif
