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
using separation::Directions;
using separation::Gains;
using separation::Powers;

/// Keeps a ratio of powers defined in silence.
constexpr float kTinyPower = 1e-30F;
/// The ambience is cleared of this many times the estimated centre, to keep dialogue in front.
constexpr float kCentreRejection = 4;

/// A Covariance, with one bin in each lane.
struct Products {
  Floats left;
  Floats right;
  Complexes cross;
};

HWY_INLINE Products products(Spectrum left, Spectrum right, std::ptrdiff_t k) {
  const Complexes l{load(left.re + k), load(left.im + k)};
  const Complexes r{load(right.re + k), load(right.im + k)};
  return {power(l), power(r), {in_phase(l, r), hn::NegMulAdd(l.re, r.im, l.im * r.re)}};
}

void find_covariance(Spectrum left, Spectrum right, Covariance now, std::size_t bins) {
  for (std::size_t k = 0; k < bins; k += kLanes) {
    const Products bin = products(left, right, static_cast<std::ptrdiff_t>(k));
    store(bin.left, now.left + k);
    store(bin.right, now.right + k);
    store(bin.cross, {now.in_phase, now.quadrature}, k);
  }
}

HWY_INLINE void store_direction(const Products& bin, Directions directions, std::size_t k) {
  const Floats total = bin.left + bin.right;
  const Floats scale = splat(1) / (total + splat(kTinyPower));
  const Floats leftward = scale * (bin.left - bin.right);
  const Complexes cross = (scale + scale) * bin.cross;
  const Floats radius = hn::Sqrt(hn::MulAdd(leftward, leftward, power(cross)));
  store(total, directions.power + k);
  store(hn::NegMulAdd(radius, total, total), directions.diffuse_power + k);
  store(leftward, directions.leftward + k);
  store(cross, {directions.forward, directions.lead}, k);
}

HWY_INLINE Products follow_products(Spectrum left, Spectrum right, Covariance smooth,
                                    float approach, std::size_t k) {
  // To find each product three times costs less than to store it and load it again.
  const auto middle = static_cast<std::ptrdiff_t>(k);
  Products sum = products(left, right, middle - 1);
  for (const std::ptrdiff_t bin : {middle, middle + 1}) {
    const Products next = products(left, right, bin);
    sum = {sum.left + next.left, sum.right + next.right, sum.cross + next.cross};
  }
  return {follow_mean(sum.left, approach, smooth.left + k),
          follow_mean(sum.right, approach, smooth.right + k),
          {follow_mean(sum.cross.re, approach, smooth.in_phase + k),
           follow_mean(sum.cross.im, approach, smooth.quadrature + k)}};
}

void track(Spectrum left, Spectrum right, Covariance smooth, float approach, Directions directions,
           std::size_t bins) {
  for (std::size_t k = 0; k < bins; k += kLanes)
    store_direction(follow_products(left, right, smooth, approach, k), directions, k);
}

void sum_phases(Covariance covariance, float width, std::size_t band_bins,
                std::span<separation::PhaseSums> bands) {
  // Gains that take the width back out of the difference signal's power, and of the quadrature.
  const Floats narrowing = splat((1 / (width * width) - 1) / 4);
  const float turning = 1 / width;
  for (std::size_t b = 0; b < bands.size(); ++b) {
    Floats heard = splat(0);
    Floats antiphase = heard;
    Floats quadrature = heard;
    Floats lead = heard;
    for (std::size_t i = 0; i < band_bins; i += kLanes) {
      const auto inside = hn::FirstN(Wide(), band_bins - i);
      const auto take = [=](const float* row) HWY_ATTR {
        return hn::IfThenElseZero(inside, load(row + (b + 1) * band_bins + i));
      };
      const Floats total = take(covariance.left) + take(covariance.right);
      const Complexes cross{take(covariance.in_phase), take(covariance.quadrature)};
      const Floats difference = narrowing * hn::NegMulAdd(splat(2), cross.re, total);
      heard += hn::MulAdd(splat(2), difference, total);
      antiphase += positive(difference - cross.re);
      quadrature += hn::Abs(cross.im);
      lead += cross.im;
    }
    bands[b] = {sum_of(heard), sum_of(antiphase), turning * sum_of(quadrature),
                turning * sum_of(lead)};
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

HWY_INLINE Floats make_up_gain(Floats wanted, Floats power) {
  const Floats tiny = splat(kTinyPower);
  return hn::Sqrt(hn::Min((wanted + tiny) / (power + tiny), splat(16)));
}

template <bool Steers, bool HasAxis>
void split_bins(Spectrum left_in, Spectrum right_in, Gains gains, Axis axis,
                const Extraction& extraction, const Spectrum* stems, const Powers* powers,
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
    const Floats input_power = power(left) + power(right);
    [[maybe_unused]] Steered steered{left, left, left, left};
    if constexpr (Steers) {
      steered = steer(left, right, load(gains.steered + k), load(gains.balance + k),
                      extraction.rear_pair);
    }

    // What lies across the one source's axis holds none of it, however coherent the bin is.
    [[maybe_unused]] Complexes across = left;
    if constexpr (HasAxis) {
      across = blended(gains.off_axis + k) * mul_add(across_left, left, across_right * right);
      left = mul_add(hn::Neg(across_left), across, left);
      right = mul_add(hn::Neg(across_right), across, right);
    }

    const Floats from_left = blended(gains.centre_from_left + k);
    const Floats from_right = blended(gains.centre_from_right + k);
    const Complexes centre = mul_add(from_left, left, from_right * right);
    // The estimate that kCentreRejection times the centre's power would have given.
    const Floats rejection = splat(-kCentreRejection) /
                             hn::MulAdd(splat(kCentreRejection - 1), from_left + from_right, one);

    const Floats take_left = blended(gains.ambience_left + k);
    const Floats take_right = blended(gains.ambience_right + k);
    Complexes ambience_left = take_left * mul_add(rejection, centre, left);
    Complexes ambience_right = take_right * mul_add(rejection, centre, right);
    const auto rest = [=](Floats taken)
                          HWY_ATTR { return hn::Sqrt(positive(hn::NegMulAdd(taken, taken, one))); };
    const Complexes phantom = to_phantom * centre;
    left = mul_add(rest(take_left), left - centre, phantom);
    right = mul_add(rest(take_right), right - centre, phantom);
    if constexpr (HasAxis) {
      ambience_left = mul_add(all_taken * across_left, across, ambience_left);
      ambience_right = mul_add(all_taken * across_right, across, ambience_right);
      left = mul_add(all_kept * across_left, across, left);
      right = mul_add(all_kept * across_right, across, right);
    }

    Floats total = power(to_centre * centre) + power(ambience_left) + power(ambience_right);
    if constexpr (Steers) {
      left = left + steered.left;
      right = right + steered.right;
      total += power(steered.rear_left) + power(steered.rear_right);
    }
    total += power(left) + power(right);
    Floats gain = one;
    if (powers == nullptr) {
      gain = make_up_gain(input_power, total);
    } else {
      store(input_power, powers->input + k);
      store(total, powers->stems + k);
    }

    store(gain * mul_add(dialogue - one, phantom, left), stems[stem::kLeft], k);
    store(gain * mul_add(dialogue - one, phantom, right), stems[stem::kRight], k);
    store((gain * (dialogue * to_centre)) * centre, stems[stem::kCentre], k);
    store(gain * ambience_left, stems[stem::kAmbienceLeft], k);
    store(gain * ambience_right, stems[stem::kAmbienceRight], k);
    if constexpr (Steers) {
      store(gain * steered.rear_left, stems[stem::kRearLeft], k);
      store(gain * steered.rear_right, stems[stem::kRearRight], k);
    }
  }
}

void split(Spectrum left, Spectrum right, Gains gains, Axis axis, const Extraction& extraction,
           const Spectrum* stems, const Powers* powers, std::size_t bins) {
  for (float* const gain : {gains.centre_from_left, gains.centre_from_right, gains.ambience_left,
                            gains.ambience_right, gains.off_axis}) {
    gain[-1] = gain[0];
    gain[bins] = gain[bins - 1];
  }
  const auto variant = extraction.steering > 0
                           ? (axis.found ? split_bins<true, true> : split_bins<true, false>)
                           : (axis.found ? split_bins<false, true> : split_bins<false, false>);
  variant(left, right, gains, axis, extraction, stems, powers, bins);
}

void make_up(Powers powers, std::span<float* const> signals, std::size_t bins) {
  for (std::size_t k = 0; k < bins; k += kLanes) {
    const Floats gain = make_up_gain(load(powers.input + k), load(powers.stems + k));
    for (float* const signal : signals) store(gain * load(signal + k), signal + k);
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(find_covariance);
HWY_EXPORT(track);
HWY_EXPORT(sum_phases);
HWY_EXPORT(blur);
HWY_EXPORT(split);
HWY_EXPORT(make_up);

void separation::find_covariance(Spectrum left, Spectrum right, Covariance now, std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(find_covariance)(left, right, now, bins);
}
void separation::track(Spectrum left, Spectrum right, Covariance smooth, float approach,
                       Directions directions, std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(track)(left, right, smooth, approach, directions, bins);
}
void separation::sum_phases(Covariance covariance, float width, std::size_t band_bins,
                            std::span<PhaseSums> bands) {
  HWY_DYNAMIC_DISPATCH(sum_phases)(covariance, width, band_bins, bands);
}
void separation::blur(float* values, std::size_t radius, float amount, float* scratch,
                      std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(blur)(values, radius, amount, scratch, bins);
}
void separation::split(Spectrum left, Spectrum right, Gains gains, Axis axis,
                       const Extraction& extraction, const Spectrum* stems, const Powers* powers,
                       std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(split)(left, right, gains, axis, extraction, stems, powers, bins);
}
void separation::make_up(Powers powers, std::span<float* const> signals, std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(make_up)(powers, signals, bins);
}

}  // namespace soundstage
#endif
