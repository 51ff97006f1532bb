#include "effects/virtualsurround/room.h"

#include <algorithm>
#include <cmath>

#include "design/units.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "effects/virtualsurround/room.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

/// `loops` are where the next frames go, and `delays` are no shorter than a vector.
void scatter(Input in, std::array<float*, 2> loops, std::array<std::size_t, 2> delays,
             float feedback, Output out) {
  const std::array from{in[0], in[1]};
  const std::array to{out[0], out[1]};
  for_each_vector(in.frames(), [=](auto tag, std::size_t i) HWY_ATTR {
    const auto turn = hn::Set(tag, static_cast<float>(kRootHalf));
    const auto left = hn::LoadU(tag, loops[0] - delays[0] + i);
    const auto right = hn::LoadU(tag, loops[1] - delays[1] + i);
    const auto pass = [&](std::size_t ear, auto echo) HWY_ATTR {
      const auto loop = hn::MulAdd(hn::Set(tag, feedback), echo, hn::LoadU(tag, from[ear] + i));
      hn::StoreU(loop, tag, loops[ear] + i);
      hn::StoreU(hn::NegMulAdd(hn::Set(tag, feedback), loop, echo), tag, to[ear] + i);
    };
    pass(0, turn * (right + left));
    pass(1, turn * (right - left));
  });
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(scatter);

namespace {

/// The band that reverberates. Below it, a room would only add its modes to the bass.
constexpr double kLowHertz = 400;
constexpr double kHighHertz = 12000;
constexpr double kFirstReflectionSeconds = 0.006;
/// With this feedback, the longest pair dies away by 60 dB in 0.2 s.
constexpr std::array<std::array<double, 2>, 4> kLoopSeconds{
    {{0.0019, 0.0029}, {0.0037, 0.0053}, {0.0071, 0.0097}, {0.0127, 0.0163}}};
constexpr float kFeedback = 0.6F;
/// The amplitude of the reverberation against the direct sound, at an amount of 1.
constexpr double kFullRatio = 1.3;

}  // namespace

Room::Scatterer::Scatterer(std::size_t left_frames, std::size_t right_frames)
    : lines_{History(std::max(left_frames, AudioBuffer::kMargin)),
             History(std::max(right_frames, AudioBuffer::kMargin))} {}

void Room::Scatterer::process(Input in, Output out) {
  const std::array loops{lines_[0].extend(in.frames()), lines_[1].extend(in.frames())};
  HWY_DYNAMIC_DISPATCH(scatter)(in, loops, {lines_[0].depth(), lines_[1].depth()}, kFeedback, out);
}

void Room::Scatterer::reset() {
  for (History& line : lines_) line.reset();
}

Room::Room(int rate) : band_(4, 1), first_reflection_(2, frames_in(kFirstReflectionSeconds, rate)) {
  const double low = Section::warp(kLowHertz, rate);
  const double high = Section::warp(kHighHertz, rate);
  const double middle = std::sqrt(low * high);
  for (std::size_t c = 0; c < bands_.channels(); ++c)
    band_.set(c, 0, Section::bandpass(middle, (high - low) / middle));
  for (const auto& [left, right] : kLoopSeconds)
    scatterers_.emplace_back(frames_in(left, rate), frames_in(right, rate));
}

// The real part of a band-pass B is its power. So 1 - (1 - cos) B and sin B add up to a power of 1
// at every frequency.
void Room::glide_to(double amount, std::size_t frames) {
  const double angle = std::atan(kFullRatio * amount);
  direct_loss_.glide_to(std::cos(angle) - 1, frames);
  reverberation_.glide_to(std::sin(angle), frames);
}

void Room::process(Input sides, Output ears) {
  const std::size_t frames = ears.frames();
  const auto mix_in = [&](Input part, Glide& glide) {
    const Line gain = glide.advance(frames);
    for (const std::size_t ear : {0, 1}) kernels::accumulate(part[ear], gain, ears[ear], frames);
  };
  const Output direct = bands_.view(frames).select(0, 2);
  const Output sound = bands_.view(frames).select(2, 2);
  const std::array<const float*, 4> signals{ears[0], ears[1], sides[0], sides[1]};
  band_.process({signals.data(), signals.size(), frames}, bands_.view(frames));
  mix_in(direct, direct_loss_);
  Input from = first_reflection_.process(sound);
  for (Scatterer& scatterer : scatterers_) {
    scatterer.process(from, sound);
    from = sound;
  }
  mix_in(sound, reverberation_);
}

void Room::reset() {
  band_.reset();
  first_reflection_.reset();
  for (Scatterer& scatterer : scatterers_) scatterer.reset();
}

}  // namespace soundstage
#endif
