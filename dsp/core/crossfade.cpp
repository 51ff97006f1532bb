#include <soundstage/audio_buffer.h>
#include <soundstage/crossfade.h>

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/history.h"
#include "core/matrix_mixer.h"
#include "core/routing.h"
#include "core/validation.h"

namespace soundstage {
namespace {

/// A signal that started at full level would ring in the new processor's filters.
constexpr double kOnsetSeconds = 0.02;
constexpr double kListeningSeconds = 0.1;
constexpr double kFadeSeconds = 0.05;

/// Goes from 0 to 1 with no corner at either end.
struct Ramp {
  std::uint64_t start;
  std::uint64_t length;

  std::uint64_t end() const { return start + length; }
  float at(std::uint64_t frame) const {
    const auto x = static_cast<float>(std::clamp(frame, start, end()) - start) / length;
    return x * x * (3 - 2 * x);
  }
};

Matrix route_without_clipping(const Layout& from, const Layout& to) {
  Matrix gains = route(from, to);
  double most = 1;
  for (std::size_t row = 0; row < to.size(); ++row) {
    double sum = 0;
    for (std::size_t column = 0; column < from.size(); ++column) sum += gains(row, column);
    most = std::max(most, sum);
  }
  for (double& gain : gains.values()) gain /= most;
  return gains;
}

/// One of the two processors, brought to the common latency and loudspeakers.
class Lane {
 public:
  Lane(const Feed& feed, std::size_t latency, const Layout& output)
      : processor_(feed.processor),
        own_(feed.output.size(), kBlockFrames),
        delay_(feed.output.size(), latency - processor_.latency()),
        route_(route_without_clipping(feed.output, output)) {}

  void process(Input in, Output out) {
    processor_.process(in, own_.view(in.frames()));
    route_.process(delay_.process(own_.view(in.frames())), out);
  }

  void release(Output out) { copy(delay_.process(own_.view(out.frames())), out); }
  std::size_t delay() const { return delay_.frames(); }

  void reset() {
    processor_.reset();
    delay_.reset();
  }

 private:
  Processor& processor_;
  AudioBuffer own_;
  Delay delay_;
  MatrixMixer route_;
};

class LaneChange final : public Crossfade {
 public:
  LaneChange(const Feed& from, const Feed& to, const Format& format)
      : latency_(std::max(from.processor.latency(), to.processor.latency())),
        from_(from, latency_, format.output),
        to_(to, latency_, format.output),
        onset_{0, static_cast<std::uint64_t>(kOnsetSeconds * format.rate)},
        fade_{latency_ + static_cast<std::uint64_t>(kListeningSeconds * format.rate),
              static_cast<std::uint64_t>(kFadeSeconds * format.rate)},
        eased_(format.input.size(), kBlockFrames),
        old_(format.output.size(), kBlockFrames) {}

  void process(Input in, Output out) noexcept override {
    const FlushDenormals flush;
    for (std::size_t done = 0; done < out.frames(); done += kBlockFrames) {
      const std::size_t frames = std::min(out.frames() - done, kBlockFrames);
      render(in.slice(done, frames), out.slice(done, frames));
      position_ += frames;
    }
  }

  void release(Output out) noexcept override {
    for (std::size_t done = 0; done < out.frames(); done += kBlockFrames) {
      to_.release(out.slice(done, std::min(out.frames() - done, kBlockFrames)));
    }
  }

  void reset() noexcept override {
    to_.reset();
    position_ = fade_.end();
  }

  std::size_t latency() const noexcept override { return latency_; }
  std::size_t lead_in() const noexcept override { return from_.delay(); }
  std::size_t held() const noexcept override { return to_.delay(); }
  bool finished() const noexcept override { return position_ >= fade_.end(); }

 private:
  void render(Input in, Output out) {
    to_.process(ease_in(in), out);
    if (finished()) return;
    from_.process(in, old_.view(out.frames()));
    for (std::size_t c = 0; c < out.channels(); ++c) {
      for (std::size_t i = 0; i < out.frames(); ++i) {
        out[c][i] = std::lerp(old_[c][i], out[c][i], fade_.at(position_ + i));
      }
    }
  }

  Input ease_in(Input in) {
    if (position_ >= onset_.end()) return in;
    for (std::size_t c = 0; c < in.channels(); ++c) {
      for (std::size_t i = 0; i < in.frames(); ++i) {
        eased_[c][i] = in[c][i] * onset_.at(position_ + i);
      }
    }
    return eased_.view(in.frames());
  }

  std::size_t latency_;
  Lane from_;
  Lane to_;
  Ramp onset_;
  Ramp fade_;
  AudioBuffer eased_;
  AudioBuffer old_;
  std::uint64_t position_ = 0;
};

}  // namespace

std::unique_ptr<Crossfade> make_crossfade(const Feed& from, const Feed& to, const Format& format) {
  require_valid(format);
  return std::make_unique<LaneChange>(from, to, format);
}

}  // namespace soundstage
