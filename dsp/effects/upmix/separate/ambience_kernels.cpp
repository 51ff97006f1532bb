#include "effects/upmix/separate/ambience_kernels.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "effects/upmix/separate/ambience_kernels.cpp"
#include <hwy/foreach_target.h>

#include "filters/spectra-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

using separation::Covariance;
using separation::Directions;
using separation::Gains;
using separation::Moments;

/// Keeps a ratio of powers defined in silence.
constexpr float kLeastPower = 1e-30F;
/// Between these squared distances from the ball's middle, a bin comes to count as coherent.
constexpr float kBlurredDirection = 0.7F;
constexpr float kSharpDirection = 0.95F;
/// The same for a bin's mean direction, which keeps a soft note in front of loud noise.
constexpr float kLostDirection = 0.15F;
constexpr float kKeptDirection = 0.36F;
/// Between these parts of what noise gives, a stretch of bins turns into pure ambience. Talkers who
/// overlap stay below the first.
constexpr float kPartlyDiffuse = 0.53F;
constexpr float kWhollyDiffuse = 0.82F;
/// Between these multiples of the room's scatter, a bin is too far along the equator from the one
/// source to be put down to reverberation.
constexpr float kWithinScatter = 4;
constexpr float kBeyondScatter = 8;

void find_directions(Covariance smooth, Directions directions, std::size_t bins) {
  for (std::size_t k = 0; k < bins; k += kLanes) {
    const Floats left = load(smooth.left + k);
    const Floats right = load(smooth.right + k);
    const Floats total = left + right;
    const Floats scale = splat(1) / (total + splat(kLeastPower));
    const Floats leftward = scale * (left - right);
    const Complexes cross =
        (scale + scale) * Complexes{load(smooth.in_phase + k), load(smooth.quadrature + k)};
    const Floats radius = hn::Sqrt(hn::MulAdd(leftward, leftward, power(cross)));
    store(total, directions.power + k);
    store(hn::NegMulAdd(radius, total, total), directions.diffuse_power + k);
    store(leftward, directions.leftward + k);
    store(cross.re, directions.forward + k);
    store(cross.im, directions.lead + k);
  }
}

Moments sum_moments(Directions directions, std::size_t bins) {
  Floats sums[10];
  for (Floats& sum : sums) sum = splat(0);
  for (std::size_t k = 0; k < bins; k += kLanes) {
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

/// Over 27 bins, since each value stands for three.
HWY_INLINE Floats sum_round(const float* middle) {
  Floats sum = load(middle);
  for (const std::size_t away : {3, 6, 9, 12}) sum += load(middle - away) + load(middle + away);
  return sum;
}

void pool(Directions directions, separation::Means means, float* diffuse, std::size_t bins) {
  const auto follow = [approach = means.approach](Floats now, float* mean)
                          HWY_ATTR { return follow_mean(now, approach, mean); };
  for (std::size_t k = 0; k < bins; k += kLanes) {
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

/// How far a bin may be the room's one source and its reverberation, and nothing else.
HWY_INLINE Floats near_source(Directions directions, const separation::Room& room, std::size_t k) {
  const Complexes turned = Complexes{load(directions.leftward + k), load(directions.forward + k)} *
                           Complexes{splat(room.leftward), splat(-room.forward)};
  const Floats lead = load(directions.lead + k);
  const Floats distance = turned.im * turned.im / hn::MulAdd(lead, lead, splat(room.scatter));
  return ramp(distance, kBeyondScatter, kWithinScatter) * ramp(turned.re, -0.5F, 0);
}

void overrule(Directions directions, const separation::Verdict& given, Gains gains,
              std::size_t bins) {
  const separation::Verdict verdict = given;  // a copy, which the stores cannot alias
  const Floats one = splat(1);
  const Floats ambience = splat(std::sqrt(verdict.ambience));
  const Floats scale = splat(1 / verdict.noise_diffuse);
  for (std::size_t k = 0; k < bins; k += kLanes) {
    const Floats trust = hn::NegMulAdd(splat(verdict.treble_doubt), load(verdict.treble + k), one);
    const Floats diffuse =
        trust * hn::Max(ramp(scale * load(verdict.diffuse + k), kPartlyDiffuse, kWhollyDiffuse),
                        splat(verdict.room.reverberant));
    const Floats direct = one - diffuse;
    for (float* const placed : {gains.centre_from_left, gains.centre_from_right, gains.steered}) {
      store(direct * load(placed + k), placed + k);
    }
    for (float* const taken : {gains.ambience_left, gains.ambience_right}) {
      store(hn::MulAdd(trust * direct, load(taken + k), diffuse * ambience), taken + k);
    }
    if (verdict.room.one_source == 0) continue;
    store(
        splat(verdict.room.one_source) * trust * direct * near_source(directions, verdict.room, k),
        gains.off_axis + k);
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(find_directions);
HWY_EXPORT(sum_moments);
HWY_EXPORT(pool);
HWY_EXPORT(overrule);

void separation::find_directions(Covariance smooth, Directions directions, std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(find_directions)(smooth, directions, bins);
}
separation::Moments separation::sum_moments(Directions directions, std::size_t bins) {
  return HWY_DYNAMIC_DISPATCH(sum_moments)(directions, bins);
}
void separation::pool(Directions directions, Means means, float* diffuse, std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(pool)(directions, means, diffuse, bins);
}
void separation::overrule(Directions directions, const Verdict& verdict, Gains gains,
                          std::size_t bins) {
  HWY_DYNAMIC_DISPATCH(overrule)(directions, verdict, gains, bins);
}

}  // namespace soundstage
#endif
