#include "effects/virtualsurround/room.h"

#include <algorithm>
#include <cmath>

#include "design/units.h"

namespace soundstage {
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
    : lines_{History(left_frames), History(right_frames)} {}

void Room::Scatterer::process(Input in, Output out) {
  constexpr auto kTurn = static_cast<float>(kRootHalf);
  const std::array loops{lines_[0].extend(in.frames()), lines_[1].extend(in.frames())};
  const std::size_t shortest = std::min(lines_[0].depth(), lines_[1].depth());
  for (std::size_t done = 0; done < in.frames(); done += shortest) {
    const std::size_t frames = std::min(shortest, in.frames() - done);
    const float* const left = loops[0] + done - lines_[0].depth();
    const float* const right = loops[1] + done - lines_[1].depth();
    for (const std::size_t ear : {0, 1}) {
      const float of_left = ear == 0 ? kTurn : -kTurn;
      float* const loop = loops[ear] + done;
      const std::array into{Term{in[ear] + done, 1}, Term{left, kFeedback * of_left},
                            Term{right, kFeedback * kTurn}};
      kernels::weighted_sum(into, loop, frames);
      const std::array onward{Term{loop, -kFeedback}, Term{left, of_left}, Term{right, kTurn}};
      kernels::weighted_sum(onward, out[ear] + done, frames);
    }
  }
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
  copy(ears, direct);
  copy(sides, sound);
  band_.process(bands_.view(frames), bands_.view(frames));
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
