#include "effects/upmix/separate/ambience_kernels.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "effects/upmix/separate/ambience_kernels.cpp"
#include <hwy/foreach_target.h>

#include "filters/spectra-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

using separation::Directions;
using separation::Gains;
using separation::Moments;

/// Keeps a ratio of powers defined in silence.
constexpr float kLeastPower = 1e-30F;
/// The same for powers that have been scaled to a sum of 1.
constexpr float kTinyShare = 1e-6F;
/// An average over a few cells finds some centre in any noise, so the estimate is discounted.
constexpr float kCentreTrust = 0.7F;
/// The same short average makes pure ambience look lopsided; this gives most of it back.
constexpr float kAmbienceBias = 1.25F;
/// Between these squared coherences, a cell turns from ambience into a direct sound.
constexpr float kDiffuseCoherence = 0.55F;
constexpr float kDirectCoherence = 0.85F;
/// Between these squared distances from the ball's middle, a cell comes to count as coherent.
constexpr float kBlurredDirection = 0.7F;
constexpr float kSharpDirection = 0.95F;
/// The same for a cell's mean direction, which keeps a soft note in front of loud noise.
constexpr float kLostDirection = 0.15F;
constexpr float kKeptDirection = 0.36F;
/// Between these parts of what noise gives, a stretch of cells turns into pure ambience. Talkers
/// who overlap stay below the first.
constexpr float kPartlyDiffuse = 0.53F;
constexpr float kWhollyDiffuse = 0.82F;
/// Between these multiples of the room's scatter, a cell is too far along the equator from the one
/// source to be put down to reverberation.
constexpr float kWithinScatter = 4;
constexpr float kBeyondScatter = 8;

Moments sum_moments(Directions directions, std::size_t cells) {
  Floats sums[10];
  for (Floats& sum : sums) sum = splat(0);
  for (std::size_t k = 0; k < cells; k += kLanes) {
    const Floats x = load(directions.leftward + k);
    const Floats y = load(directions.forward + k);
    const Floats z = load(directions.lead + k);
    const Floats amplitude = hn::Sqrt(load(directions.power + k));
    const Floats weight =
        amplitude * ramp(hn::MulAdd(x, x, power({y, z})), kBlurredDirection, kSharpDirection);
    sums[0] += amplitude;
    sums[1] += weight;
    sums[2] += weight * x;
    sums[3] += weight * y;
    sums[4] += weight * z;
    sums[5] = hn::MulAdd(weight * x, x, sums[5]);
    sums[6] = hn::MulAdd(weight * y, y, sums[6]);
    sums[7] = hn::MulAdd(weight * z, z, sums[7]);
    sums[8] = hn::MulAdd(weight * x, y, sums[8]);
    sums[9] = hn::MulAdd(weight * x, z, sums[9]);
  }
  return {sum_of(sums[0]), sum_of(sums[1]), sum_of(sums[2]), sum_of(sums[3]), sum_of(sums[4]),
          sum_of(sums[5]), sum_of(sums[6]), sum_of(sums[7]), sum_of(sums[8]), sum_of(sums[9])};
}

/// Over 27 cells, since each value stands for three.
HWY_INLINE Floats sum_round(const float* middle) {
  Floats sum = load(middle);
  for (const std::size_t away : {3, 6, 9, 12}) sum += load(middle - away) + load(middle + away);
  return sum;
}

void pool(Directions directions, separation::Means means, float* diffuse, std::size_t cells) {
  const auto follow = [approach = means.approach](Floats now, float* mean)
                          HWY_ATTR { return follow_mean(now, approach, mean); };
  for (std::size_t k = 0; k < cells; k += kLanes) {
    const Floats now = sum_round(directions.diffuse_power + k) /
                       (sum_round(directions.power + k) + splat(kLeastPower));
    const Floats lately = follow(now, means.diffuse + k);
    const Floats x = follow(load(directions.leftward + k), means.leftward + k);
    const Floats y = follow(load(directions.forward + k), means.forward + k);
    const Floats z = follow(load(directions.lead + k), means.lead + k);
    const Floats wanders = ramp(hn::MulAdd(x, x, power({y, z})), kKeptDirection, kLostDirection);
    store(wanders * hn::Min(now, lately), diffuse + k);
  }
}

/// How far a cell may be the room's one source and its reverberation, and nothing else.
HWY_INLINE Floats near_source(Directions directions, const separation::Room& room, std::size_t k) {
  const Complexes turned = Complexes{load(directions.leftward + k), load(directions.forward + k)} *
                           Complexes{splat(room.leftward), splat(-room.forward)};
  const Floats lead = load(directions.lead + k);
  const Floats distance = turned.im * turned.im / hn::MulAdd(lead, lead, splat(room.scatter));
  return ramp(distance, kBeyondScatter, kWithinScatter) * ramp(turned.re, -0.5F, 0);
}

/// Some of the Gains, with one cell in each lane.
struct OwnGains {
  Floats centre_from_left, centre_from_right, ambience_left, ambience_right;
};

/// The model: one source in the centre, and an unrelated one in each channel. Powers are shares of
/// the whole, doubled. `direct` is how far the cell is kept from the ambience.
HWY_INLINE OwnGains own_gains(Floats left, Floats right, Floats forward, Floats direct) {
  // The centre's least-squares estimate leans on the channel with less else in it, which nulls a
  // side talker.
  const Floats weaker = hn::Min(left, right);
  const Floats common = hn::Min(positive(forward), weaker);
  const Floats left_only = left - common + splat(2 * kTinyShare);
  const Floats right_only = right - common + splat(2 * kTinyShare);
  const Floats trusted = splat(kCentreTrust) * common;
  const Floats weight =
      trusted / hn::MulAdd(trusted, left_only + right_only, left_only * right_only);
  // Ambience is as loud on both sides.
  const Floats ambient = splat(kAmbienceBias) * (splat(1) - direct) * (weaker - common);
  return {weight * right_only, weight * left_only, hn::Min(ambient / left_only, splat(1)),
          hn::Min(ambient / right_only, splat(1))};
}

void find_gains(Directions directions, const separation::Verdict& given,
                const Extraction& extraction, Gains gains, std::size_t cells) {
  const separation::Verdict verdict = given;  // a copy, which the stores cannot alias
  const float steering = extraction.steering;
  const Floats one = splat(1);
  const Floats tiny = splat(4 * kTinyShare * kTinyShare);
  const Floats ambience = splat(std::sqrt(extraction.ambience));
  const Floats scale = splat(1 / verdict.noise_diffuse);
  for (std::size_t k = 0; k < cells; k += kLanes) {
    const Floats trust = hn::NegMulAdd(splat(verdict.treble_doubt), load(verdict.treble + k), one);
    const Floats diffuse =
        trust * hn::Max(ramp(scale * load(verdict.diffuse + k), kPartlyDiffuse, kWhollyDiffuse),
                        splat(verdict.room.reverberant));
    const Floats placed = one - diffuse;

    const Floats leftward = load(directions.leftward + k);
    const Floats left = positive(one + leftward);
    const Floats right = positive(one - leftward);
    const Complexes cross = load({directions.forward, directions.lead}, k);
    // A source that is late in one channel looks like ambience to the model, but is coherent.
    Floats direct = ramp(power(cross) / hn::MulAdd(left, right, splat(4 * kTinyShare)),
                         kDiffuseCoherence, kDirectCoherence);
    if (steering > 0) {
      const Floats opposed = positive(hn::Neg(cross.re));
      const Floats antiphase = ramp(opposed / hn::Sqrt(power(cross) + tiny), 0, 0.5F);
      store(placed * splat(steering) * antiphase, gains.steered + k);
      store(leftward / hn::Sqrt(power({leftward, opposed}) + tiny), gains.balance + k);
      // An encoded surround under a louder centre cannot be steered, but can go with the ambience.
      direct *= one - splat(steering) * (one - antiphase);
    }

    const OwnGains own = own_gains(left, right, cross.re, direct);
    const Floats trusted = trust * placed;
    store(placed * own.centre_from_left, gains.centre_from_left + k);
    store(placed * own.centre_from_right, gains.centre_from_right + k);
    store(ambience * hn::MulAdd(trusted, own.ambience_left, diffuse), gains.ambience_left + k);
    store(ambience * hn::MulAdd(trusted, own.ambience_right, diffuse), gains.ambience_right + k);
    if (verdict.room.one_source == 0) continue;
    store(splat(verdict.room.one_source) * trusted * near_source(directions, verdict.room, k),
          gains.off_axis + k);
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(sum_moments);
HWY_EXPORT(pool);
HWY_EXPORT(find_gains);

separation::Moments separation::sum_moments(Directions directions, std::size_t cells) {
  return HWY_DYNAMIC_DISPATCH(sum_moments)(directions, cells);
}
void separation::pool(Directions directions, Means means, float* diffuse, std::size_t cells) {
  HWY_DYNAMIC_DISPATCH(pool)(directions, means, diffuse, cells);
}
void separation::find_gains(Directions directions, const Verdict& verdict,
                            const Extraction& extraction, Gains gains, std::size_t cells) {
  HWY_DYNAMIC_DISPATCH(find_gains)(directions, verdict, extraction, gains, cells);
}

}  // namespace soundstage
#endif
