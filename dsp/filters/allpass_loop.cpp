#include "filters/allpass_loop.h"

#include <soundstage/interleave.h>

#include "core/kernels.h"
#include "design/units.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/allpass_loop.cpp"
#include <hwy/foreach_target.h>

#include "filters/allpass_chain-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

constexpr std::size_t kPorts = AllpassLoop::kPorts;

/// An all-pass gives nothing back until the next frame. So a frame goes through all the junctions
/// first, and then through all the chains at once. Each channel of `out` holds interleaved frames.
template <class Runner>
HWY_INLINE void run_lanes(Runner chains, AllpassLoop::Parts& parts, std::size_t lane,
                          const float* in, Output out) {
  using Vector = hn::Vec<typename Runner::Tag>;
  constexpr std::size_t kCopies = Runner::kCopies;
  const typename Runner::Tag tag;
  const auto fetch = [&](const AudioBuffer& from, std::size_t first, auto& rows) HWY_ATTR {
    for (Vector& row : rows) row = hn::LoadU(tag, from[first++] + lane);
  };
  const auto keep = [&](const auto& rows, AudioBuffer& to, std::size_t first) HWY_ATTR {
    for (const Vector& row : rows) hn::StoreU(row, tag, to[first++] + lane);
  };
  Vector turns[2 * kCopies + 2];
  Vector gains[kCopies * kPorts * kPorts];
  Vector steps[std::size(gains)];
  Vector own[kCopies];
  Vector circling[kCopies];
  fetch(parts.turns, 0, turns);
  fetch(parts.junctions, 0, gains);
  fetch(parts.states, 0, own);
  fetch(parts.states, kCopies, circling);
  const auto turned = [&](Vector x, std::size_t t) HWY_ATTR {
    return hn::MulAdd(turns[2 * t + 1], hn::Reverse2(tag, x), turns[2 * t] * x);
  };

  const bool gliding = parts.gliding > 0;
  if (gliding) fetch(parts.steps, 0, steps);
  const bool tapped = out.channels() > 1;
  float* const last = out[out.channels() - 1];
  const std::size_t channels = parts.states.frames();
  for (std::size_t at = lane; at < out.frames() * channels; at += channels) {
    for (std::size_t g = 0; gliding && g < std::size(gains); ++g) gains[g] += steps[g];
    Vector x = hn::LoadU(tag, in + at);
#pragma GCC unroll 4
    for (std::size_t c = 0; c < kCopies; ++c) {
      const Vector arriving[kPorts] = {x, own[c], circling[c]};
      // What arrives at a port is the last to be ready for it, and so is added last.
      const auto leaving = [&](std::size_t port) HWY_ATTR {
        const Vector* const row = &gains[(c * kPorts + port) * kPorts];
        const std::size_t first =
            port == AllpassLoop::kState ? AllpassLoop::kOutside : AllpassLoop::kState;
        const std::size_t second = kPorts - port - first;
        return hn::MulAdd(row[port], arriving[port],
                          hn::MulAdd(row[second], arriving[second], row[first] * arriving[first]));
      };
      x = leaving(AllpassLoop::kOutside);
      own[c] = leaving(AllpassLoop::kState);
      circling[c] = turned(leaving(AllpassLoop::kAllpass), c);
      if (tapped && c + 1 < kCopies) hn::StoreU(x, tag, out[c] + at);
    }
    hn::StoreU(turned(x, kCopies), tag, last + at);
    chains.next(circling);
  }
  if (gliding) keep(gains, parts.junctions, 0);
  keep(own, parts.states, 0);
  keep(circling, parts.states, kCopies);
}

/// The last vector of a frame may spill zeros into the next frame, so it goes first.
template <std::size_t Copies>
void run_vectors(AllpassLoop::Parts& parts, const float* in, Output out) {
  for (std::size_t vector = (parts.states.frames() + kLanes - 1) / kLanes; vector-- > 0;) {
    const std::size_t lane = vector * kLanes;
    run_lanes(LaneRunner<Copies>(std::get<LaneChains>(parts.chains), lane, parts.frames_so_far),
              parts, lane, in, out);
  }
}

void run_loop(AllpassLoop::Parts& parts, const float* in, Output out) {
  if (auto* const chain = std::get_if<BlockChain>(&parts.chains))
    return run_lanes(BlockRunner(*chain, parts.frames_so_far), parts, 0, in, out);
  constexpr std::array kByCopies{run_vectors<1>, run_vectors<2>, run_vectors<3>, run_vectors<4>};
  kByCopies[parts.states.channels() / 2 - 1](parts, in, out);
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(run_loop);

namespace {

constexpr std::size_t kChunkFrames = 128;
constexpr std::size_t kGainRows = AllpassLoop::kPorts * AllpassLoop::kPorts;

std::variant<LaneChains, BlockChain> chains_for(const std::vector<double>& pole_hertz, int rate,
                                                std::size_t copies, std::size_t pairs) {
  std::vector<double> poles;
  for (const double hertz : pole_hertz) {
    if (hertz <= 0.45 * rate) poles.push_back(std::tan(kPi / 4 - kPi * hertz / rate));
  }
  if (copies == 1 && pairs == 1) return BlockChain(poles);
  return LaneChains(poles, copies, 2 * pairs);
}

/// The real part multiplies a pair as it is, and the imaginary part the pair exchanged.
AudioBuffer turns_for(std::vector<std::complex<double>> directions, std::size_t pairs) {
  std::complex<double> back = 1;
  for (const std::complex<double> direction : directions) back *= std::conj(direction);
  directions.push_back(back);
  AudioBuffer turns(2 * directions.size(), 2 * pairs);
  for (std::size_t t = 0; t < directions.size(); ++t) {
    const std::complex<float> turn(directions[t]);
    for (std::size_t c = 0; c < turns.frames(); ++c) {
      turns[2 * t][c] = turn.real();
      turns[2 * t + 1][c] = c % 2 == 0 ? -turn.imag() : turn.imag();
    }
  }
  return turns;
}

}  // namespace

AllpassLoop::AllpassLoop(const std::vector<double>& pole_hertz, int rate, std::size_t pairs,
                         const std::vector<std::complex<double>>& directions)
    : parts_{.chains = chains_for(pole_hertz, rate, directions.size(), pairs),
             .turns = turns_for(directions, pairs),
             .junctions = {kGainRows * directions.size(), 2 * pairs},
             .steps = {kGainRows * directions.size(), 2 * pairs},
             .states = {2 * directions.size(), 2 * pairs}},
      targets_(kGainRows * directions.size(), 2 * pairs),
      interleaved_(1 + directions.size(), 2 * pairs * kChunkFrames) {
  for (std::size_t copy = 0; copy < directions.size(); ++copy) {
    for (std::size_t pair = 0; pair < pairs; ++pair) aim(copy, pair, kOpen);
  }
  glide(0);
}

void AllpassLoop::aim(std::size_t copy, std::size_t pair, const Junction& junction) {
  std::size_t row = kGainRows * copy;
  for (const auto& gains : junction) {
    for (const double gain : gains)
      std::fill_n(targets_[row++] + 2 * pair, 2, static_cast<float>(gain));
  }
}

void AllpassLoop::glide(std::size_t frames) {
  parts_.gliding = frames;
  if (frames == 0) return copy(targets_.view(), parts_.junctions.view());
  const float each = 1.0F / static_cast<float>(frames);
  for (std::size_t row = 0; row < targets_.channels(); ++row) {
    for (std::size_t c = 0; c < targets_.frames(); ++c)
      parts_.steps[row][c] = each * (targets_[row][c] - parts_.junctions[row][c]);
  }
}

void AllpassLoop::process(Input in, Output out) {
  for (std::size_t done = 0; done < in.frames(); done += kChunkFrames) {
    const std::size_t frames = std::min(in.frames() - done, kChunkFrames);
    interleave(in.slice(done, frames), interleaved_[0]);
    const Output taps = interleaved_.view(frames).select(1, out.channels() / in.channels());
    HWY_DYNAMIC_DISPATCH(run_loop)(parts_, interleaved_[0], taps);
    for (std::size_t t = 0; t < taps.channels(); ++t)
      deinterleave(taps[t], out.select(t * in.channels(), in.channels()).slice(done, frames));
    // Both kinds of chain come round in two blocks.
    parts_.frames_so_far = (parts_.frames_so_far + frames) % (2 * BlockChain::kFrames);
  }
  if (parts_.gliding == 0) return;
  parts_.gliding -= in.frames();
  if (parts_.gliding == 0) glide(0);
}

void AllpassLoop::reset() {
  std::visit([](auto& chains) { chains.signals.clear(); }, parts_.chains);
  parts_.states.clear();
  parts_.frames_so_far = 0;
}

}  // namespace soundstage
#endif
