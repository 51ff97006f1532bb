#include "effects/upmix/carried_upmix.h"

#include <soundstage/audio_buffer.h>

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "analysis/carriage_detector.h"
#include "core/clocked_effect.h"
#include "core/kernels.h"
#include "core/units.h"
#include "effects/upmix/discrete_upmix.h"
#include "effects/upmix/two_channel_upmix.h"

namespace soundstage {
namespace {

using S = UpmixSettings;

constexpr double kFadeInSeconds = 0.2;
/// The fade out fits into the look-ahead if there is one, and ends before the surround arrives.
constexpr Range kFadeOutSeconds{0.005, 0.05};
constexpr Range kTickSeconds{0.002, 0.01};

/// A cross-fade with no corner at either end. It leaves alone the samples on which both sides
/// agree.
class Fade {
 public:
  bool is_heading_in() const { return to_ == 1; }
  bool is_out() const { return to_ == 0 && position_ == length_; }

  /// Starts from where it is.
  void head_for(float mix, std::size_t frames) {
    from_ = mix_at(position_);
    to_ = mix;
    length_ = frames;
    position_ = 0;
  }

  /// Brings `in` into `out`.
  void process(Input in, Output out) {
    const std::size_t frames = std::min(out.frames(), length_ - position_);
    for (std::size_t i = 0; i < frames; ++i) {
      const float mix = mix_at(++position_);
      for (std::size_t c = 0; c < out.channels(); ++c) out[c][i] += mix * (in[c][i] - out[c][i]);
    }
    const std::size_t rest = out.frames() - frames;
    if (is_heading_in()) copy(in.slice(frames, rest), out.slice(frames, rest));
  }

 private:
  float mix_at(std::size_t position) const {
    if (position == length_) return to_;
    const float x = static_cast<float>(position) / static_cast<float>(length_);
    return from_ + (to_ - from_) * x * x * (3 - 2 * x);
  }

  float from_ = 0;
  float to_ = 0;
  std::size_t length_ = 0;
  std::size_t position_ = 0;
};

S without_expand(S settings) {
  settings.expand = false;
  return settings;
}

/// One programme that the stream might carry, and its upmix, which runs only when it may be needed.
struct Passenger {
  std::vector<std::size_t> channels;
  std::unique_ptr<Upmix> upmix;
  CarriageDetector detector;
};

class CarriedUpmix final : public ClockedEffect<S, Upmix> {
 public:
  CarriedUpmix(std::unique_ptr<Upmix> surround, const S& settings, const Format& format)
      : ClockedEffect(format.rate,
                      std::clamp(static_cast<double>(surround->latency()) / format.rate / 4,
                                 kTickSeconds.min, kTickSeconds.max)),
        surround_(std::move(surround)),
        plain_(make_discrete_upmix(without_expand(settings), format)),
        fade_in_frames_(frames_in(kFadeInSeconds, format.rate)),
        fade_out_frames_(std::clamp(latency() - std::min(latency(), clock().period()),
                                    frames_in(kFadeOutSeconds.min, format.rate),
                                    frames_in(kFadeOutSeconds.max, format.rate))),
        period_(format.input.size(), clock().period()),
        upmixed_(format.output.size(), kBlockFrames),
        others_(format.output.size(), kBlockFrames) {
    for (const char* const name : {"mono", "stereo"}) admit(Layout::named(name), settings, format);
    start(settings);
  }

  std::size_t latency() const noexcept override { return surround_->latency(); }

  UpmixProgramme reading() const noexcept override {
    return (fade_.is_heading_in() ? running_->upmix : surround_)->reading();
  }

 private:
  void admit(const Layout& programme, const S& settings, const Format& format) {
    std::vector<std::size_t> channels;
    for (const Loudspeaker& speaker : programme) {
      const auto channel = format.input.find(speaker.role);
      if (!channel) return;
      channels.push_back(*channel);
    }
    const Format alone{format.rate, programme, format.output};
    passengers_.push_back({std::move(channels),
                           is_two_channel_upmix(alone) ? make_two_channel_upmix(settings, alone)
                                                       : make_discrete_upmix(settings, alone),
                           CarriageDetector(clock().seconds())});
  }

  void aim(const S& settings) noexcept override {
    surround_->update(settings);
    plain_->update(settings);
    for (Passenger& each : passengers_) each.upmix->update(settings);
  }

  void restart() noexcept override {
    surround_->reset();
    period_.clear();
    for (Passenger& each : passengers_) each.detector.reset();
    running_ = nullptr;
    fade_ = {};
  }

  bool tick() noexcept override {
    std::array<float, kMaxChannels> powers{};
    for (std::size_t c = 0; c < period_.channels(); ++c) {
      powers[c] = kernels::dot(period_[c], period_[c], period_.frames()) /
                  static_cast<float>(period_.frames());
    }
    filled_ = 0;
    for (Passenger& each : passengers_) {
      std::array<float, 2> loudest{};  // of the others, and of its own channels
      for (std::size_t c = 0; c < period_.channels(); ++c) {
        float& group = loudest[std::ranges::count(each.channels, c)];
        group = std::max(group, powers[c]);
      }
      each.detector.update(loudest[1], loudest[0]);
      follow_detector(each);
    }
    return true;
  }

  /// One passenger runs at a time, and the others' evidence starts when it has gone.
  void follow_detector(Passenger& passenger) {
    if (running_ == nullptr && passenger.detector.is_likely()) {
      running_ = &passenger;
      passenger.upmix->reset();
      plain_->reset();
    }
    if (running_ == nullptr) return;
    if (running_ != &passenger) return passenger.detector.reset();

    const bool carried = passenger.detector.is_carried();
    if (carried != fade_.is_heading_in()) {
      fade_.head_for(carried ? 1 : 0, carried ? fade_in_frames_ : fade_out_frames_);
    }
    if (fade_.is_out() && !passenger.detector.is_likely()) running_ = nullptr;
  }

  void render(Input in, Output out) noexcept override {
    copy(in, period_.view().slice(filled_, in.frames()));
    filled_ += in.frames();
    surround_->process(in, out);  // also while unheard, so that it is warm when it comes back
    if (running_ != nullptr) fade_.process(upmix(*running_, in), out);
  }

  Input upmix(Passenger& passenger, Input in) {
    const std::size_t frames = in.frames();
    std::array<const float*, 2> own{};
    std::array<const float*, kMaxChannels> others{};
    for (std::size_t c = 0; c < in.channels(); ++c) others[c] = in[c];
    for (std::size_t i = 0; i < passenger.channels.size(); ++i) {
      own[i] = std::exchange(others[passenger.channels[i]], silence_[0]);
    }
    passenger.upmix->process({own.data(), passenger.channels.size(), frames},
                             upmixed_.view(frames));
    plain_->process({others.data(), in.channels(), frames}, others_.view(frames));
    add(others_.view(frames), upmixed_.view(frames));
    return upmixed_.view(frames);
  }

  std::unique_ptr<Upmix> surround_;
  /// Plays the channels that an upmixed passenger leaves, so that none waits for the detector.
  std::unique_ptr<Upmix> plain_;
  std::size_t fade_in_frames_;
  std::size_t fade_out_frames_;
  std::vector<Passenger> passengers_;
  Passenger* running_ = nullptr;
  Fade fade_;
  AudioBuffer period_;  // gathered whole, so that its powers do not depend on how it was cut
  std::size_t filled_ = 0;
  AudioBuffer upmixed_;
  AudioBuffer others_;
  AudioBuffer silence_{1, kBlockFrames};
};

}  // namespace

std::unique_ptr<Upmix> with_carried_upmix(std::unique_ptr<Upmix> surround, const S& settings,
                                          const Format& format) {
  if (!format.input.has_places() || !format.output.has_places()) return surround;
  return std::make_unique<CarriedUpmix>(std::move(surround), settings, format);
}

}  // namespace soundstage
