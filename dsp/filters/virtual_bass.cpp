#include "filters/virtual_bass.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "design/units.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/virtual_bass.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

#ifndef SOUNDSTAGE_VIRTUAL_BASS_ROWS
#define SOUNDSTAGE_VIRTUAL_BASS_ROWS
namespace soundstage::bass_row {

constexpr std::size_t kOrder = 4;
constexpr std::size_t kHarmonics = 8;  // from the second up

// A complex number takes two rows.
constexpr std::size_t kInputGain = 0;
constexpr std::size_t kPoles = kInputGain + 1;
constexpr std::size_t kWeights = kPoles + 2 * kOrder;
constexpr std::size_t kStates = kWeights + kHarmonics;
constexpr std::size_t kBand = kStates + 2 * (kOrder - 1);  // the last of the states
constexpr std::size_t kTrackingPole = kBand + 2;
constexpr std::size_t kTracked = kTrackingPole + 2;
constexpr std::size_t kGain = kTracked + 2;
constexpr std::size_t kGainStep = kGain + 1;
constexpr std::size_t kCount = kGainStep + 1;

}  // namespace soundstage::bass_row
#endif

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

/// Takes one sample through all bands, and returns the sum of their harmonics.
float next_harmonics(Output lanes, float sample) {
  using namespace bass_row;
  Floats sum = splat(0);
  for (std::size_t lane = 0; lane < lanes.frames(); lane += kLanes) {
    const auto row = [&](std::size_t index) HWY_ATTR { return load(lanes[index] + lane); };
    const auto resonate = [&](Complexes in, std::size_t pole, std::size_t state) HWY_ATTR {
      const Complexes out =
          Complexes{row(pole), row(pole + 1)} * Complexes{row(state), row(state + 1)} + in;
      store(out.re, lanes[state] + lane);
      store(out.im, lanes[state + 1] + lane);
      return out;
    };
    Complexes band{row(kInputGain) * splat(sample), splat(0)};
    for (std::size_t i = 0; i < kOrder; ++i) band = resonate(band, kPoles + 2 * i, kStates + 2 * i);
    // The phase comes through a still narrower filter, since multiplying it multiplies its jitter.
    const Complexes tracked = resonate(band, kTrackingPole, kTracked);

    const Floats gain = row(kGain) + row(kGainStep);
    store(gain, lanes[kGain] + lane);
    if (hn::AllTrue(Wide(), gain == splat(0))) continue;

    // cos (k + 1) x = 2 cos x cos k x - cos (k - 1) x
    Floats cosine = tracked.re / hn::Sqrt(power(tracked) + splat(1e-24F));
    const Floats twice = cosine + cosine;
    Floats before = splat(1);
    Floats harmonics = splat(0);
    for (std::size_t k = 0; k < kHarmonics; ++k) {
      const Floats next = hn::MulSub(twice, cosine, before);
      before = cosine;
      cosine = next;
      harmonics = hn::MulAdd(row(kWeights + k), cosine, harmonics);
    }
    sum = hn::MulAdd(gain * hn::Sqrt(power(band)), harmonics, sum);
  }
  return sum_of(sum);
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(next_harmonics);

namespace {

using namespace bass_row;

constexpr double kLowRateHertz = 3000;
constexpr std::size_t kTaps = 8;         // of the kernel, at the low rate
constexpr std::size_t kLookPeriod = 16;  // likewise

constexpr double kLowestNoteHertz = 27;
/// Higher notes bring enough harmonics of their own.
constexpr double kHighestNoteHertz = 200;
constexpr double kHighestHarmonicHertz = 900;
/// Each side of a band's middle. Narrower bands would part closer notes, but later.
constexpr double kLeastWidthHertz = 9;
constexpr double kRelativeWidth = 0.08;
constexpr double kTrackingWidthHertz = 3;
/// The harmonics that are heard, against the note.
constexpr double kLevel = 0.7;

constexpr double kAverageSeconds = 0.03;
constexpr double kGainSeconds = 0.012;
/// How far the pitch in a band may stray, as a share of the band's width.
constexpr double kSteady = 0.05;
constexpr double kUnsteady = 0.13;
/// From here up, where a pitch may be a voice's, it may stray less and less.
constexpr double kLowestVoiceHertz = 75;

/// A sinc in a Blackman window, which sums to 1.
std::vector<float> resampling_kernel(std::size_t step) {
  std::vector<float> kernel(kTaps * step);
  for (std::size_t i = 0; i < kernel.size(); ++i) {
    const double x =
        kPi * ((static_cast<double>(i) + 0.5) / static_cast<double>(step) - kTaps / 2.0);
    const double window = 0.42 + 0.5 * std::cos(2 * x / kTaps) + 0.08 * std::cos(4 * x / kTaps);
    kernel[i] = static_cast<float>(window * std::sin(x) / x / static_cast<double>(step));
  }
  return kernel;
}

double highpass_gain(double hertz, double cutoff_hertz) {
  return 1 / (1 + square(square(cutoff_hertz / hertz)));
}

void put(std::complex<double> value, AudioBuffer& lanes, std::size_t row, std::size_t lane) {
  lanes[row][lane] = static_cast<float>(value.real());
  lanes[row + 1][lane] = static_cast<float>(value.imag());
}

}  // namespace

VirtualBass::VirtualBass(double cutoff_hertz, int rate)
    : step_(frames_in(1 / kLowRateHertz, rate)),
      low_rate_(rate / static_cast<double>(step_)),
      kernel_(resampling_kernel(step_)),
      input_(kernel_.size()),
      harmonics_(kTaps),
      output_(step_) {
  const double top = std::clamp(1.2 * cutoff_hertz, kLowestNoteHertz, kHighestNoteHertz);
  for (double hertz = kLowestNoteHertz; hertz <= top; hertz += bands_.back().width_hertz * 2 / 3) {
    bands_.push_back({hertz, std::max(kLeastWidthHertz, kRelativeWidth * hertz),
                      std::polar(1.0, 2 * kPi * hertz / low_rate_),
                      std::polar(1.0, -2 * kPi * hertz * kLookPeriod / low_rate_)});
  }
  lanes_ = AudioBuffer(kCount, bands_.size());
  for (std::size_t b = 0; b < bands_.size(); ++b) design_band(b, cutoff_hertz);
}

void VirtualBass::design_band(std::size_t index, double cutoff_hertz) {
  const Band& band = bands_[index];
  // A Butterworth low-pass, moved up to the band. It takes one of a real tone's two halves.
  double input_gain = 2;
  for (std::size_t i = 0; i < kOrder; ++i) {
    const double angle = kPi / 2 + kPi * (static_cast<double>(i) + 0.5) / kOrder;
    const auto pole = std::exp(std::polar(2 * kPi * band.width_hertz / low_rate_, angle));
    put(pole * band.turn, lanes_, kPoles + 2 * i, index);
    input_gain *= std::abs(1.0 - pole);
  }
  lanes_[kInputGain][index] = static_cast<float>(input_gain);

  // They fall by 12 dB an octave from the cutoff. What the crossover will take counts a little, so
  // that a note whose harmonics all lie under it is not raised without end.
  std::array<double, kHarmonics> weights{};
  double power = 0;
  for (std::size_t k = 0; k < kHarmonics; ++k) {
    const double hertz = static_cast<double>(k + 2) * band.hertz;
    if (hertz > kHighestHarmonicHertz) break;
    const double heard = highpass_gain(hertz, cutoff_hertz);
    weights[k] = heard * square(std::min(1.0, std::max(cutoff_hertz, 2 * band.hertz) / hertz));
    power += square(weights[k]) * (square(heard) + 0.05);
  }
  const double lost = 1 - highpass_gain(band.hertz, cutoff_hertz);
  for (std::size_t k = 0; k < kHarmonics; ++k)
    lanes_[kWeights + k][index] = static_cast<float>(kLevel * lost * weights[k] / std::sqrt(power));
}

void VirtualBass::reset() {
  for (Band& band : bands_) band = {band.hertz, band.width_hertz, band.turn, band.unturn};
  silence(lanes_.view().select(kStates, kCount - kStates));
  input_.reset();
  harmonics_.reset();
  std::ranges::fill(output_, 0.0F);
  phase_ = until_look_ = 0;
}

void VirtualBass::process(const float* in, float* out, std::size_t frames) {
  const float* const stored = input_.push(in, frames);
  for (std::size_t done = 0; done < frames;) {
    const std::size_t count = std::min(frames - done, step_ - phase_);
    std::copy_n(&output_[phase_], count, out + done);
    done += count;
    phase_ += count;
    if (phase_ == step_) advance(stored + done);
  }
}

void VirtualBass::advance(const float* end) {
  phase_ = 0;
  if (until_look_-- == 0) choose_notes();
  const float sample = kernels::dot(end - kernel_.size(), kernel_.data(), kernel_.size());
  *harmonics_.extend(1) =
      static_cast<float>(step_) * HWY_DYNAMIC_DISPATCH(next_harmonics)(lanes_.view(), sample);

  const float* const recent = harmonics_.newest(kTaps);
  std::array<Term, kTaps> terms;
  for (std::size_t t = 0; t < kTaps; ++t) terms[t] = {&kernel_[t * step_], recent[kTaps - 1 - t]};
  kernels::weighted_sum(terms, output_.data(), step_);
}

// A second note in the band makes the pitch swing as the two beat, so it counts as unsteady too.
void VirtualBass::measure(std::size_t index) {
  constexpr double kSilence = 1e-18;
  Band& band = bands_[index];
  const double seconds = kLookPeriod / low_rate_;
  const std::complex<double> now(lanes_[kBand][index], lanes_[kBand + 1][index]);
  const std::complex<double> turn = now * std::conj(std::exchange(band.last, now)) * band.unturn;
  const double power = std::sqrt(std::norm(turn)) + kSilence;

  // Loud moments count for more, so a new note soon outweighs the quiet before it.
  const double rate = seconds / (kAverageSeconds + seconds / 2);
  band.power += rate * (power - band.power);
  const double weight = rate * power / band.power;
  const double stray = turn.imag() / (power * 2 * kPi * seconds) - band.offset_hertz;
  band.offset_hertz += weight * stray;
  band.variance += weight * ((1 - weight) * square(stray) - band.variance);

  const double unrest = std::sqrt(band.variance) / band.width_hertz *
                        square(std::max(1.0, band.hertz / kLowestVoiceHertz));
  const double off_middle = square(band.offset_hertz / band.width_hertz);
  const bool holds_note = off_middle < square(0.85) && power > 2 * kSilence;
  band.steadiness = holds_note ? ramp(unrest, kUnsteady, kSteady) : 0;
  band.score = band.power * band.steadiness * (1 - 0.3 * off_middle) * (band.chosen ? 1.5 : 1) /
               (1 + square(unrest / kSteady));

  // The turn that it adds to the band's own is small, so two terms of its series will do.
  const double extra = 2 * kPi * band.offset_hertz / low_rate_;
  const double radius = 1 - 2 * kPi * kTrackingWidthHertz / low_rate_ - square(extra) / 2;
  put(band.turn * std::complex(radius, extra), lanes_, kTrackingPole, index);
}

void VirtualBass::choose_notes() {
  constexpr std::size_t kReach = 2;  // the bands either side that may hold the same note
  until_look_ = kLookPeriod - 1;
  for (std::size_t b = 0; b < bands_.size(); ++b) measure(b);
  const double seconds = kLookPeriod / low_rate_;
  for (std::size_t b = 0; b < bands_.size(); ++b) {
    Band& band = bands_[b];
    band.chosen = true;
    for (std::size_t other = b - std::min(b, kReach); other <= b + kReach; ++other) {
      if (other != b && other < bands_.size() && bands_[other].score >= band.score)
        band.chosen = false;
    }
    const double before = band.gain;
    band.gain +=
        seconds / (kGainSeconds + seconds / 2) * ((band.chosen ? band.steadiness : 0) - before);
    if (band.gain < 1e-4) band.gain = 0;
    lanes_[kGain][b] = static_cast<float>(before);
    lanes_[kGainStep][b] = static_cast<float>((band.gain - before) / kLookPeriod);
  }
}

}  // namespace soundstage
#endif
