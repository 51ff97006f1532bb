#include <soundstage/audio_buffer.h>
#include <soundstage/crossfade.h>
#include <soundstage/smoothstep.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

#include "core/history.h"
#include "core/matrix_mixer.h"
#include "design/routing.h"
#include "design/units.h"
#include "design/validation.h"

namespace soundstage {
namespace {

/// A signal that started at full level would ring in the new processor's filters.
constexpr double kOnsetSeconds = CrossfadeSettings::kLeastListeningSeconds;
constexpr double kFadeSeconds = 0.05;

/// Goes from 0 to 1 with no corner at either end.
struct Ramp {
  std::uint64_t start;
  std::uint64_t length;

  std::uint64_t end() const { return start + length; }
  float at(std::uint64_t frame) const {
    const auto x = static_cast<float>(std::clamp(frame, start, end()) - start) / length;
    return static_cast<float>(smoothstep(x));
  }
};

/// Unlike route(), it leaves every channel that has its own loudspeaker there.
Matrix route_in_place(const Layout& from, const Layout& to) {
  Matrix gains = route(from, to);
  for (std::size_t c = 0; c < from.size(); ++c) {
    const std::optional<std::size_t> own = to.find(from[c].role);
    if (!own || from[c].role == Role::kNone) continue;
    for (std::size_t row = 0; row < to.size(); ++row) gains(row, c) = row == *own ? 1 : 0;
  }
  return gains;
}

/// Holds a ceiling with no look-ahead. That is rough, but a fade lasts only a moment.
class PeakGuard {
 public:
  PeakGuard(double ceiling, int rate)
      : ceiling_(static_cast<float>(ceiling)),
        release_(static_cast<float>(1 / (kFadeSeconds * rate))) {}

  void process(Output audio) {
    for (std::size_t i = 0; i < audio.frames(); ++i) {
      float peak = 0;
      for (std::size_t c = 0; c < audio.channels(); ++c)
        peak = std::max(peak, std::abs(audio[c][i]));
      gain_ = std::min({gain_ + release_, 1.0F, peak > ceiling_ ? ceiling_ / peak : 1});
      for (std::size_t c = 0; gain_ < 1 && c < audio.channels(); ++c)
        audio[c][i] = std::clamp(gain_ * audio[c][i], -ceiling_, ceiling_);
    }
  }

 private:
  float ceiling_;
  float release_;
  float gain_ = 1;
};

/// A linear fade between signals that differ dips, by 3 dB if they are unrelated. This makes up
/// for as much as it finds missing, and leaves alone signals that are the same.
class SteadyMix {
 public:
  explicit SteadyMix(int rate) : approach_(approach(1.0 / rate, kFadeSeconds / 2)) {}

  /// Brings `from` into `to`.
  void process(Input from, Output to, const Ramp& fade, std::uint64_t position) {
    for (std::size_t i = 0; i < to.frames(); ++i) {
      // Until then `to` is only starting, and would seem to differ.
      if (position + i < fade.start) {
        for (std::size_t c = 0; c < to.channels(); ++c) to[c][i] = from[c][i];
        continue;
      }
      Powers now;
      for (std::size_t c = 0; c < to.channels(); ++c) {
        now.from += square(from[c][i]);
        now.to += square(to[c][i]);
        now.difference += square(to[c][i] - from[c][i]);
      }
      for (double Powers::*each : {&Powers::from, &Powers::to, &Powers::difference})
        powers_.*each += approach_ * (now.*each - powers_.*each);

      const float mix = fade.at(position + i);
      const double wanted = std::lerp(powers_.from, powers_.to, double{mix});
      const double missing = std::min(mix * (1.0 - mix) * powers_.difference, wanted / 2);
      const auto gain =
          static_cast<float>(missing > 0 ? std::sqrt(wanted / (wanted - missing)) : 1);
      for (std::size_t c = 0; c < to.channels(); ++c)
        to[c][i] = gain * std::lerp(from[c][i], to[c][i], mix);
    }
  }

 private:
  struct Powers {
    double from = 0;
    double to = 0;
    double difference = 0;
  };

  double approach_;
  Powers powers_;
};

/// One of the two processors, brought to the common latency and loudspeakers.
class Lane {
 public:
  Lane(const Feed& feed, std::size_t latency, const Format& format)
      : processor_(feed.processor),
        own_(feed.output.size(), kBlockFrames),
        delay_(feed.output.size(), latency - processor_.latency()),
        route_(route_in_place(feed.output, format.output)) {
    if (feed.input.size() == 0) return;
    entry_.emplace(route(format.input, feed.input));
    entered_ = AudioBuffer(feed.input.size(), kBlockFrames);
  }

  void process(Input in, Output out) {
    const std::size_t frames = in.frames();
    if (entry_) entry_->process(in, entered_.view(frames));
    processor_.process(entry_ ? entered_.view(frames) : in, own_.view(frames));
    route_.process(delay_.process(own_.view(frames)), out);
  }

  void release(Output out) { copy(delay_.process(own_.view(out.frames())), out); }
  std::size_t delay() const { return delay_.frames(); }

  void reset() {
    processor_.reset();
    delay_.reset();
  }

 private:
  Processor& processor_;
  std::optional<MatrixMixer> entry_;
  AudioBuffer entered_;
  AudioBuffer own_;
  Delay delay_;
  MatrixMixer route_;
};

/// Calls `render(in, out)` for each block, and counts the frames.
template <class Render>
void in_blocks(Input in, Output out, std::uint64_t& position, Render&& render) {
  const FlushDenormals flush;
  for (std::size_t done = 0; done < out.frames(); done += kBlockFrames) {
    const std::size_t frames = std::min(out.frames() - done, kBlockFrames);
    render(in.slice(done, frames), out.slice(done, frames));
    position += frames;
  }
}

class LaneChange final : public Crossfade {
 public:
  LaneChange(const Feed& from, const Feed& to, const Format& format,
             const CrossfadeSettings& settings)
      : latency_(std::max(from.processor.latency(), to.processor.latency())),
        from_(from, latency_, format),
        to_(to, latency_, format),
        onset_{0, frames_in(kOnsetSeconds, format.rate)},
        fade_{
            latency_ + frames_in(std::max(settings.listening_seconds, kOnsetSeconds), format.rate),
            frames_in(kFadeSeconds, format.rate)},
        mix_(format.rate),
        guard_(settings.ceiling, format.rate),
        eased_(format.input.size(), kBlockFrames),
        old_(format.output.size(), kBlockFrames) {}

  void process(Input in, Output out) noexcept override {
    in_blocks(in, out, position_, [this](Input from, Output to) { render(from, to); });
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
    if (!finished()) {
      from_.process(in, old_.view(out.frames()));
      mix_.process(old_.view(out.frames()), out, fade_, position_);
    }
    guard_.process(out);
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
  SteadyMix mix_;
  PeakGuard guard_;
  AudioBuffer eased_;
  AudioBuffer old_;
  std::uint64_t position_ = 0;
};

class FoldOver final : public Crossfade {
 public:
  FoldOver(const Feed& from, const Layout& shared, int rate, double ceiling)
      : processor_(from.processor),
        fold_(route_in_place(shared, from.output) * route_in_place(from.output, shared)),
        fade_{0, frames_in(kFadeSeconds, rate)},
        mix_(rate),
        guard_(ceiling, rate),
        own_(from.output.size(), kBlockFrames) {}

  void process(Input in, Output out) noexcept override {
    in_blocks(in, out, position_, [this](Input from, Output to) {
      const Output own = own_.view(to.frames());
      processor_.process(from, own);
      fold_.process(own, to);
      mix_.process(own, to, fade_, position_);
      guard_.process(to);
    });
  }

  void reset() noexcept override {
    processor_.reset();
    position_ = fade_.end();
  }

  std::size_t latency() const noexcept override { return processor_.latency(); }
  std::size_t lead_in() const noexcept override { return 0; }
  std::size_t held() const noexcept override { return 0; }
  void release(Output /*out*/) noexcept override {}
  bool finished() const noexcept override { return position_ >= fade_.end(); }

 private:
  Processor& processor_;
  MatrixMixer fold_;
  Ramp fade_;
  SteadyMix mix_;
  PeakGuard guard_;
  AudioBuffer own_;
  std::uint64_t position_ = 0;
};

}  // namespace

std::unique_ptr<Crossfade> make_crossfade(const Feed& from, const Feed& to, const Format& format,
                                          const CrossfadeSettings& settings) {
  require_valid(format);
  return std::make_unique<LaneChange>(from, to, format, settings);
}

bool needs_fold_over(const Layout& from, const Layout& to) {
  const std::uint64_t shared = from.mask() & to.mask();
  const bool relabelled = can_hold(from, to) && can_hold(to, from);
  return shared != from.mask() && shared != to.mask() && !relabelled &&
         full_range_count(Layout::from_mask(shared)) != 0;
}

std::unique_ptr<Crossfade> make_fold_over(const Feed& from, const Layout& next, int rate,
                                          const CrossfadeSettings& settings) {
  const Layout shared = Layout::from_mask(from.output.mask() & next.mask());
  require_valid({rate, from.output, shared});
  return std::make_unique<FoldOver>(from, shared, rate, settings.ceiling);
}

}  // namespace soundstage
