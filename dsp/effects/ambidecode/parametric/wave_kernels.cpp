#include "effects/ambidecode/parametric/wave_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "effects/ambidecode/parametric/wave_kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"
#include "effects/ambidecode/parametric/bins-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

// The rows of the covariances. A vector takes three.
constexpr std::size_t kPressure = 0;
constexpr std::size_t kIntensity = 1;
constexpr std::size_t kVelocity = 4;
/// For plane waves, each velocity times the next. For a phased one, the reactive intensity.
constexpr std::size_t kCross = 7;

/// Keeps a ratio of powers defined in silence.
constexpr float kSilentPower = 1e-20F;

/// The rows that both models share.
HWY_INLINE void store_powers(const FieldBins& bins, AudioBuffer& rows, std::size_t k) {
  store(power(bins.w), rows[kPressure] + k);
  store(in_phase(bins.v, bins.w), rows, kIntensity, k);
  store(Vectors{power(bins.v.y), power(bins.v.z), power(bins.v.x)}, rows, kVelocity, k);
}

/// Moves the means toward this frame's products, each summed with the bins on either side.
HWY_INLINE void follow(waves::Covariances& covariances, std::size_t quick_rows) {
  const std::size_t bins = covariances.now.frames();
  const float quick_approach = covariances.quick_approach;
  const float slow_approach = covariances.slow_approach;
  for (std::size_t row = 0; row < waves::Covariances::kRows; ++row) {
    float* const now = covariances.now[row];
    float* const quick = covariances.quick[row];
    float* const slow = covariances.slow[row];
    now[bins] = 0;
    for (std::size_t k = 0; k < bins; k += kLanes) {
      const Floats three = three_bins(now + k);
      follow_mean(three, slow_approach, slow + k);
      if (row < quick_rows) follow_mean(three, quick_approach, quick + k);
    }
  }
}

/// The chord of the unit sphere between two sources.
struct Chord {
  Vectors middle;
  Vectors along;
  Floats half_length;
  Floats trust;  ///< 0 to 1: how surely the bin holds those two and nothing else.
};

HWY_INLINE void store(const Chord& chord, AudioBuffer& rows, std::size_t k) {
  store(chord.middle, rows, 0, k);
  store(chord.along, rows, 3, k);
  store(chord.half_length, rows[6] + k);
  store(chord.trust, rows[7] + k);
}

HWY_INLINE Chord load_chord(const AudioBuffer& rows, std::size_t k) {
  return {load(rows, 0, k), load(rows, 3, k), load(rows[6] + k), load(rows[7] + k)};
}

/// With two sources, the intensity over the pressure's power is a point on the chord between them,
/// and the velocity that the pressure does not explain swings along that chord alone. With more,
/// or in a diffuse field, it swings every way.
HWY_INLINE Chord find_chord(const AudioBuffer& means, std::size_t k) {
  const Vectors velocity = load(means, kVelocity, k);
  const Floats scale =
      splat(1) / (load(means[kPressure] + k) + sum(velocity) + splat(kSilentPower));
  const Floats pressure = hn::MulAdd(scale, load(means[kPressure] + k), splat(1e-6F));
  const Vectors intensity = scale * load(means, kIntensity, k);
  const Vectors point = (splat(1) / pressure) * intensity;

  // The covariance of what is unexplained: its diagonal, and yz, zx and xy.
  const Vectors own = scale * velocity - point * intensity;
  const Vectors cross = scale * load(means, kCross, k) - point * rolled(intensity);
  const Vectors y{own.y, cross.y, cross.x};
  const Vectors z{cross.y, own.z, cross.z};
  const Vectors x{cross.x, cross.z, own.x};
  const Floats swing = sum(own);
  const Floats straightness = hn::MulAdd(splat(2), dot(cross, cross), dot(own, own)) /
                              hn::MulAdd(swing, swing, splat(1e-12F));

  // One step of the power method, from the longest column.
  const Vectors start = choose(own.y > hn::Max(own.z, own.x), y, choose(own.z > own.x, z, x));
  const Vectors along = unit({dot(y, start), dot(z, start), dot(x, start)});
  const Floats offset = dot(point, along);
  const Vectors middle = point - offset * along;
  const Floats half_squared = hn::Max(splat(1) - dot(middle, middle), splat(1e-3F));

  // Two waves that nearly cancel can explain anything, and would be too loud once they are apart.
  const Floats loudness = pressure + hn::MulAdd(pressure, offset * offset, swing) / half_squared;
  const Floats trust = ramp(straightness, 0.8F, 0.95F) * ramp(swing, 2e-4F, 1e-3F) *
                       ramp(half_squared, 0.01F, 0.03F) * ramp(loudness, 2.5F, 1.5F);
  return {hn::IfThenElseZero(trust > splat(0), splat(1)) * middle, along, hn::Sqrt(half_squared),
          trust};
}

/// The intensity over the energy, whose length is 1 for a plane wave and 0 for a diffuse field.
/// The quick means count where the level changes. Where it holds, they would only follow the beats
/// among steady tones.
HWY_INLINE Vectors find_flow(const waves::Covariances& covariances, std::size_t k) {
  const auto energy = [k](const AudioBuffer& means) HWY_ATTR {
    return splat(0.5F) * (load(means[kPressure] + k) + sum(load(means, kVelocity, k))) +
           splat(kSilentPower);
  };
  const Floats quick = energy(covariances.quick);
  const Floats slow = energy(covariances.slow);
  const Floats change = ramp(hn::Abs(quick - slow) / (quick + slow), 0.1F, 0.25F);
  return (change / quick) * load(covariances.quick, kIntensity, k) +
         ((splat(1) - change) / slow) * load(covariances.slow, kIntensity, k);
}

/// The beam that passes a plane wave from there whole, and least of a diffuse field, times 4.
HWY_INLINE Complexes beam(const FieldBins& bins, Vectors toward) {
  return bins.w + splat(3) * dot(toward, bins.v);
}

HWY_INLINE void store_wave(Complexes signal, Vectors direction, const waves::Wave& wave,
                           std::size_t k) {
  store(signal, wave.signal, k);
  store(direction.y, wave.direction[0] + k);
  store(direction.z, wave.direction[1] + k);
  store(direction.x, wave.direction[2] + k);
}

void take_plane_waves(waves::Field field, waves::Covariances& covariances,
                      std::span<const waves::Wave> found) {
  const std::size_t count = covariances.now.frames();
  for (std::size_t k = 0; k < count; k += kLanes) {
    const FieldBins bins = load(field, k);
    const auto& [y, z, x] = bins.v;
    store_powers(bins, covariances.now, k);
    store(Vectors{in_phase(y, z), in_phase(z, x), in_phase(x, y)}, covariances.now, kCross, k);
  }
  follow(covariances, kCross);

  // In short loops, the processor works on the next bins while these wait for a root or a ratio.
  AudioBuffer& chords = covariances.now;
  for (std::size_t k = 0; k < count; k += kLanes) store(find_chord(covariances.slow, k), chords, k);

  for (std::size_t k = 0; k < count; k += kLanes) {
    const Vectors flow = find_flow(covariances, k);
    const Vectors toward = unit(flow);
    const Floats share =
        ramp(dot(flow, toward), 0.5F, 0.9F) * (splat(1) - load_chord(chords, k).trust);
    store_wave((splat(0.25F) * share) * beam(load(field, k), toward), toward, found[0], k);
  }

  for (std::size_t k = 0; k < count; k += kLanes) {
    // The pair's signals by least squares, in which the sum and the difference come apart.
    const FieldBins bins = load(field, k);
    const auto [middle, along, half, trust] = load_chord(chords, k);
    const Complexes mean = (trust / (splat(8) - splat(6) * half * half)) * beam(bins, middle);
    const Complexes apart = (trust / (half + half)) * dot(along, bins.v);
    store_wave(mean + apart, middle + half * along, found[1], k);
    store_wave(mean - apart, middle - half * along, found[2], k);

    const auto& [y, z, x] = found[0].direction;
    const Vectors toward{load(y + k), load(z + k), load(x + k)};
    const Complexes strongest = load(found[0].signal, k);
    const Complexes pair = mean + mean;
    store(FieldBins{bins.w - strongest - pair,
                    bins.v - toward * strongest - middle * pair - along * ((half + half) * apart)},
          field, k);
  }
}

void take_phased_wave(waves::Field field, waves::Covariances& covariances,
                      const waves::Wave& found) {
  const std::size_t count = covariances.now.frames();
  for (std::size_t k = 0; k < count; k += kLanes) {
    const FieldBins bins = load(field, k);
    store_powers(bins, covariances.now, k);
    store(in_phase(bins.v, Complexes{hn::Neg(bins.w.im), bins.w.re}), covariances.now, kCross, k);
  }
  follow(covariances, 0);

  const AudioBuffer& slow = covariances.slow;
  for (std::size_t k = 0; k < count; k += kLanes) {
    const Floats velocities = sum(load(slow, kVelocity, k));
    const Floats scale = splat(1) / (load(slow[kPressure] + k) + velocities + splat(kSilentPower));
    const Floats pressure = hn::MulAdd(scale, load(slow[kPressure] + k), splat(1e-6F));
    const Vectors active = scale * load(slow, kIntensity, k);
    const Vectors reactive = scale * load(slow, kCross, k);

    // One source makes the velocity follow the pressure, whatever its phase. With next to no
    // active intensity, though, it has no direction.
    const Floats coherence = (dot(active, active) + dot(reactive, reactive)) /
                             hn::MulAdd(pressure, scale * velocities, splat(1e-6F));
    const Floats share = ramp(coherence, 0.5F, 0.85F) * ramp(dot(active, active), 0.01F, 0.04F);

    // The wave has the pressure's phase, and the energy of the whole bin.
    const FieldBins bins = load(field, k);
    store_wave((share * hn::Sqrt(splat(0.5F) / pressure)) * bins.w, unit(active), found, k);
    const Floats kept = splat(1) - share;
    store(FieldBins{kept * bins.w, {kept * bins.v.y, kept * bins.v.z, kept * bins.v.x}}, field, k);
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(take_plane_waves);
HWY_EXPORT(take_phased_wave);

void waves::take_plane_waves(Field field, Covariances& covariances, std::span<const Wave> waves) {
  HWY_DYNAMIC_DISPATCH(take_plane_waves)(field, covariances, waves);
}
void waves::take_phased_wave(Field field, Covariances& covariances, const Wave& wave) {
  HWY_DYNAMIC_DISPATCH(take_phased_wave)(field, covariances, wave);
}

}  // namespace soundstage
#endif
