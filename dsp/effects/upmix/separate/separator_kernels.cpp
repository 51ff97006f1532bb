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
using separation::Cells;
using separation::Covariance;
using separation::Directions;
using separation::Gains;
using separation::Mix;
using separation::Powers;
using separation::Weights;

/// Keeps a ratio of powers defined in silence.
constexpr float kTinyPower = 1e-30F;
/// The ambience is cleared of this many times the estimated centre, to keep dialogue in front.
constexpr float kCentreRejection = 4;

/// A Covariance, with one bin or cell in each lane.
struct Products {
  Floats left;
  Floats right;
  Complexes cross;
};

HWY_INLINE Products products(Spectrum left, Spectrum right, std::size_t k) {
  const Complexes l = load(left, k);
  const Complexes r = load(right, k);
  return {power(l), power(r), {in_phase(l, r), hn::NegMulAdd(l.re, r.im, l.im * r.re)}};
}

/// In each lane, the sum of the four that it is one of.
HWY_INLINE Floats in_fours(Floats x) {
  const Floats pairs = x + hn::Reverse2(Wide(), x);
  return pairs + hn::Reverse4(Wide(), pairs);
}

HWY_INLINE Floats coherent_part(const Products& bins) {
  return hn::Sqrt(power({in_fours(bins.cross.re), in_fours(bins.cross.im)}));
}

void find_covariance(Spectrum left, Spectrum right, Cells cells, Covariance now) {
  for (std::size_t k = 0; k < cells.singles(); k += kLanes) {
    const Products bin = products(left, right, k);
    store(bin.left, now.left + k);
    store(bin.right, now.right + k);
    store(bin.cross, {now.in_phase, now.quadrature}, k);
  }
  for (std::size_t c = cells.singles(); c < cells.size(); ++c) {
    Products sum = products(left, right, cells.first_bin(c));
    Floats coherent = coherent_part(sum);
    for (std::size_t i = kLanes; i < Cells::kGroupBins; i += kLanes) {
      const Products next = products(left, right, cells.first_bin(c) + i);
      sum = {sum.left + next.left, sum.right + next.right, sum.cross + next.cross};
      coherent += coherent_part(next);
    }
    now.left[c] = sum_of(sum.left) / Cells::kGroupBins;
    now.right[c] = sum_of(sum.right) / Cells::kGroupBins;
    now.in_phase[c] = sum_of(sum.cross.re) / Cells::kGroupBins;
    now.quadrature[c] = sum_of(sum.cross.im) / Cells::kGroupBins;
    now.coherent[c] = sum_of(coherent) / (4 * Cells::kGroupBins);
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

/// `follow(row)` gives each part.
template <class Follow>
HWY_INLINE Products followed(Follow&& follow) {
  return {follow(&Covariance::left),
          follow(&Covariance::right),
          {follow(&Covariance::in_phase), follow(&Covariance::quadrature)}};
}

void track(Covariance now, Covariance smooth, float approach, Directions directions, Cells cells) {
  for (std::size_t k = 0; k < cells.singles(); k += kLanes) {
    const auto follow = [&](float* Covariance::*row) HWY_ATTR {
      return follow_mean(three_bins(now.*row + k), approach, smooth.*row + k);
    };
    store_direction(followed(follow), directions, k);
  }
  for (std::size_t k = cells.singles(); k < cells.size(); k += kLanes) {
    const auto follow = [&](float* Covariance::*row) HWY_ATTR {
      return follow_mean(splat(3) * load(now.*row + k), approach, smooth.*row + k);
    };
    Products group = followed(follow);
    // Scaled first, since the square of a faint power would vanish.
    const Complexes phase = splat(1) / (group.left + group.right + splat(kTinyPower)) * group.cross;
    group.cross =
        follow(&Covariance::coherent) / hn::Sqrt(power(phase) + splat(kTinyPower)) * phase;
    store_direction(group, directions, k);
  }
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

void blur(float* values, std::size_t radius, float amount, float* scratch, std::size_t cells) {
  std::copy_n(values, cells, scratch);
  std::fill_n(scratch - radius, radius, values[0]);
  std::fill_n(scratch + cells, radius, values[cells - 1]);
  const Floats each = splat(amount / static_cast<float>(2 * radius + 1));
  for (std::size_t k = 0; k < cells; k += kLanes) {
    Floats sum = load(scratch + k);
    for (std::size_t away = 1; away <= radius; ++away) {
      sum += load(scratch + k - away) + load(scratch + k + away);
    }
    store(hn::MulAdd(each, sum, splat(1 - amount) * load(scratch + k)), values + k);
  }
}

/// A signal, as its Weights on left and right. They add and scale as a complex number's parts do.
using Signal = Complexes;

/// Sums the powers of signals.
struct PowerSum {
  Floats left;
  Floats right;
  Floats both;

  HWY_INLINE void add(Signal weights) {
    left = hn::MulAdd(weights.re, weights.re, left);
    right = hn::MulAdd(weights.im, weights.im, right);
    both = hn::MulAdd(weights.re, weights.im, both);
  }
  HWY_INLINE Floats at(Covariance now, std::size_t k) const {
    const Floats apart = hn::MulAdd(left, load(now.left + k), right * load(now.right + k));
    return positive(hn::MulAdd(both + both, load(now.in_phase + k), apart));
  }
};

/// A source in antiphase, on the four loudspeakers round the rear.
struct Steered {
  Signal left, rear_left, rear_right, right;
};

/// Takes the steered share of the principal component out of `left` and `right`. As the balance
/// goes from 1 to -1, twice the axis's angle goes from 0 to 180 degrees, and the loudspeakers stand
/// every 60 degrees along it: that is where Dolby Surround and Pro Logic II encode them.
HWY_INLINE Steered steer(Signal& left, Signal& right, Floats share, Floats balance,
                         bool rear_pair) {
  const Floats from_left = hn::Sqrt(positive(splat(0.5F) + splat(0.5F) * balance));
  const Floats from_right = hn::Sqrt(positive(splat(0.5F) - splat(0.5F) * balance));
  const Signal principal = from_left * left - from_right * right;
  const Signal taken = (splat(1) - hn::Sqrt(positive(splat(1) - share))) * principal;
  left = left - from_left * taken;
  right = right + from_right * taken;

  const Floats half_sine = from_left * from_right;
  const Floats across = splat(0.8660254F) * balance;
  const Floats to_left = positive(across - half_sine);
  const Floats to_right = positive(hn::Neg(across) - half_sine);
  Complexes to_rear{positive(hn::Min(half_sine + half_sine, half_sine + across)),
                    positive(hn::Min(half_sine + half_sine, half_sine - across))};
  if (!rear_pair) to_rear = {hn::Sqrt(power(to_rear)), splat(0)};
  const Signal sent = hn::Sqrt(share / (power({to_left, to_right}) + power(to_rear))) * principal;
  return {to_left * sent, to_rear.re * sent, to_rear.im * sent, hn::Neg(to_right) * sent};
}

/// A gain with a quarter of each neighbour's, which shortens its impulse response.
HWY_INLINE Floats blended(const float* gain) {
  return hn::MulAdd(splat(0.25F), load(gain - 1) + load(gain + 1), splat(0.5F) * load(gain));
}

template <bool Steers, bool HasAxis>
void split_cells(Covariance now, Gains gains, Axis axis, const Extraction& extraction,
                 const Weights* stems, Powers powers, std::size_t cells) {
  const Floats one = splat(1);
  Floats to_centre = splat(std::sqrt(2 * extraction.centre));
  Floats to_phantom = splat(std::sqrt(1 - extraction.centre));
  const Floats dialogue = splat(extraction.dialogue_gain);
  const Floats all_taken = splat(std::sqrt(extraction.ambience));
  const Floats all_kept = splat(std::sqrt(1 - extraction.ambience));
  const Floats across_left = splat(std::sqrt((1 - axis.leftward) / 2));
  const Floats across_right =
      splat(-std::copysign(std::sqrt((1 + axis.leftward) / 2), axis.forward));
  for (std::size_t k = 0; k < cells; k += kLanes) {
    if (gains.centre_factor != nullptr) {
      const Floats share = splat(extraction.centre) * load(gains.centre_factor + k);
      to_centre = hn::Sqrt(positive(share + share));
      to_phantom = hn::Sqrt(positive(one - share));
    }
    Signal left{one, splat(0)};
    Signal right{splat(0), one};
    [[maybe_unused]] Steered steered{left, left, left, left};
    if constexpr (Steers) {
      steered = steer(left, right, load(gains.steered + k), load(gains.balance + k),
                      extraction.rear_pair);
    }

    // What lies across the one source's axis holds none of it, however coherent the cell is.
    [[maybe_unused]] Signal across = left;
    if constexpr (HasAxis) {
      across = blended(gains.off_axis + k) * mul_add(across_left, left, across_right * right);
      left = mul_add(hn::Neg(across_left), across, left);
      right = mul_add(hn::Neg(across_right), across, right);
    }

    const Floats from_left = blended(gains.centre_from_left + k);
    const Floats from_right = blended(gains.centre_from_right + k);
    const Signal centre = mul_add(from_left, left, from_right * right);
    // The estimate that kCentreRejection times the centre's power would have given.
    const Floats rejection = splat(-kCentreRejection) /
                             hn::MulAdd(splat(kCentreRejection - 1), from_left + from_right, one);

    const Floats take_left = blended(gains.ambience_left + k);
    const Floats take_right = blended(gains.ambience_right + k);
    Signal ambience_left = take_left * mul_add(rejection, centre, left);
    Signal ambience_right = take_right * mul_add(rejection, centre, right);
    const auto rest = [=](Floats taken)
                          HWY_ATTR { return hn::Sqrt(positive(hn::NegMulAdd(taken, taken, one))); };
    const Signal phantom = to_phantom * centre;
    left = mul_add(rest(take_left), left - centre, phantom);
    right = mul_add(rest(take_right), right - centre, phantom);
    if constexpr (HasAxis) {
      ambience_left = mul_add(all_taken * across_left, across, ambience_left);
      ambience_right = mul_add(all_taken * across_right, across, ambience_right);
      left = mul_add(all_kept * across_left, across, left);
      right = mul_add(all_kept * across_right, across, right);
    }

    PowerSum total{splat(0), splat(0), splat(0)};
    const auto write = [&](std::size_t stem, Signal plain, Signal with_dialogue) HWY_ATTR {
      total.add(plain);
      store(with_dialogue, {stems[stem].left, stems[stem].right}, k);
    };
    if constexpr (Steers) {
      left = left + steered.left;
      right = right + steered.right;
      write(stem::kRearLeft, steered.rear_left, steered.rear_left);
      write(stem::kRearRight, steered.rear_right, steered.rear_right);
    }
    write(stem::kLeft, left, mul_add(dialogue - one, phantom, left));
    write(stem::kRight, right, mul_add(dialogue - one, phantom, right));
    write(stem::kCentre, to_centre * centre, (dialogue * to_centre) * centre);
    write(stem::kAmbienceLeft, ambience_left, ambience_left);
    write(stem::kAmbienceRight, ambience_right, ambience_right);
    store(load(now.left + k) + load(now.right + k), powers.input + k);
    store(total.at(now, k), powers.stems + k);
  }
}

void split(Covariance now, Gains gains, Axis axis, const Extraction& extraction,
           const Weights* stems, Powers powers, std::size_t cells) {
  for (float* const gain : {gains.centre_from_left, gains.centre_from_right, gains.ambience_left,
                            gains.ambience_right, gains.off_axis}) {
    gain[-1] = gain[0];
    gain[cells] = gain[cells - 1];
  }
  const auto variant = extraction.steering > 0
                           ? (axis.found ? split_cells<true, true> : split_cells<true, false>)
                           : (axis.found ? split_cells<false, true> : split_cells<false, false>);
  variant(now, gains, axis, extraction, stems, powers, cells);
}

void make_up(Powers powers, float* gains, std::size_t cells) {
  const Floats tiny = splat(kTinyPower);
  for (std::size_t k = 0; k < cells; k += kLanes) {
    const Floats ratio = (load(powers.input + k) + tiny) / (load(powers.stems + k) + tiny);
    store(hn::Sqrt(hn::Min(ratio, splat(16))), gains + k);
  }
}

/// A vector of bins from `k` on. `value_in(row)` gives their cells' values in a row.
template <class ValueIn>
HWY_INLINE void mix_bins(Spectrum left_in, Spectrum right_in, const float* gains,
                         std::span<const Mix> mixes, std::size_t k, ValueIn&& value_in) {
  const Complexes left = value_in(gains) * load(left_in, k);
  const Complexes right = value_in(gains) * load(right_in, k);
  for (const auto [weights, out] : mixes)
    store(mul_add(value_in(weights.left), left, value_in(weights.right) * right), out, k);
}

void mix(Spectrum left, Spectrum right, const float* gains, std::span<const Mix> mixes,
         Cells cells) {
  for (std::size_t k = 0; k < cells.singles(); k += kLanes)
    mix_bins(left, right, gains, mixes, k,
             [k](const float* row) HWY_ATTR { return load(row + k); });
  for (std::size_t c = cells.singles(); c < cells.size(); ++c) {
    const auto of_group = [c](const float* row) HWY_ATTR { return splat(row[c]); };
    for (std::size_t i = 0; i < Cells::kGroupBins; i += kLanes)
      mix_bins(left, right, gains, mixes, cells.first_bin(c) + i, of_group);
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
HWY_EXPORT(mix);

void separation::find_covariance(Spectrum left, Spectrum right, const Cells& cells,
                                 Covariance now) {
  HWY_DYNAMIC_DISPATCH(find_covariance)(left, right, cells, now);
}
void separation::track(Covariance now, Covariance smooth, float approach, Directions directions,
                       const Cells& cells) {
  HWY_DYNAMIC_DISPATCH(track)(now, smooth, approach, directions, cells);
}
void separation::sum_phases(Covariance covariance, float width, std::size_t band_bins,
                            std::span<PhaseSums> bands) {
  HWY_DYNAMIC_DISPATCH(sum_phases)(covariance, width, band_bins, bands);
}
void separation::blur(float* values, std::size_t radius, float amount, float* scratch,
                      std::size_t cells) {
  HWY_DYNAMIC_DISPATCH(blur)(values, radius, amount, scratch, cells);
}
void separation::split(Covariance now, Gains gains, Axis axis, const Extraction& extraction,
                       const Weights* stems, Powers powers, std::size_t cells) {
  HWY_DYNAMIC_DISPATCH(split)(now, gains, axis, extraction, stems, powers, cells);
}
void separation::make_up(Powers powers, float* gains, std::size_t cells) {
  HWY_DYNAMIC_DISPATCH(make_up)(powers, gains, cells);
}
void separation::mix(Spectrum left, Spectrum right, const float* gains, std::span<const Mix> mixes,
                     const Cells& cells) {
  HWY_DYNAMIC_DISPATCH(mix)(left, right, gains, mixes, cells);
}

}  // namespace soundstage
#endif
