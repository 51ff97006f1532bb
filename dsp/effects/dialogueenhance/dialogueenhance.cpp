#include <soundstage/dialogueenhance.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "core/clocked_effect.h"
#include "core/glide.h"
#include "core/history.h"
#include "core/level.h"
#include "core/matrix_mixer.h"
#include "core/routing.h"
#include "core/smoother.h"
#include "core/validation.h"
#include "effects/dialogueenhance/background_meter.h"
#include "effects/dialogueenhance/leveller.h"
#include "effects/dialogueenhance/model_file.h"
#include "effects/dialogueenhance/remix.h"
#include "effects/dialogueenhance/speech_extractor.h"

namespace soundstage::dialogue {
namespace {

using S = DialogueEnhanceSettings;

/// A step in the volume lies in this many hops' frames.
constexpr int kHopsOfAStep = 3;

/// The plan has the LFEs last.
std::size_t played_channels(const S& settings, const Format& format) {
  const bool dropped = !settings.lfe_is_played || channels_in(format.output, Zone::kLfe).empty();
  const bool has_mains =
      format.input.has_places() && !channels_in(format.input, Zone::kFront).empty();
  return dropped && has_mains ? full_range_count(format.input) : format.input.size();
}

/// Mixes the delayed input with the speech that was found in it. Channels are kept in the plan's
/// order. The settings' gains move on the clock's ticks, and those of night mode once a hop.
class Enhancer final : public ClockedEffect<S, DialogueEnhance> {
 public:
  Enhancer(const S& settings, const Format& format)
      : ClockedEffect(format.rate),
        plan_(format.input),
        extractor_(load_model(settings.model), plan_, format.rate),
        metered_(played_channels(settings, format) - plan_.searched()),
        meter_(metered_, format.rate),
        presence_(static_cast<double>(extractor_.hop()) / format.rate),
        leveller_(static_cast<double>(extractor_.hop()) / format.rate),
        past_(format.input.size(), History(extractor_.latency())),
        taps_(format.input.size()),
        found_(plan_.searched(), kBlockFrames) {
    if (format.input != format.output) {
      router_.emplace(route(format.input, format.output));
      unrouted_ = AudioBuffer(format.input.size(), kBlockFrames);
    }
    start(settings);
  }

  std::size_t latency() const noexcept override { return extractor_.latency(); }
  double reading() const noexcept override { return presence_.held(); }

 private:
  void aim(const S& settings) noexcept override {
    speech_.aim(gain_of_level(settings.speech_db, S::kSpeechDb));
    background_.aim(gain_of_level(settings.background_db, S::kBackgroundDb));
    night_.aim(held_to(S::kNight, settings.night));
    const double scale = square(amplitude_from_db(Leveller::kAnchorLufs -
                                                  held_to(S::kTargetLufs, settings.target_lufs) -
                                                  held_to(S::kVolumeDb, settings.volume_db)));
    constexpr double kStep = 1.25;  // 1 dB
    if (scale > kStep * to_anchor_ || to_anchor_ > kStep * scale) unsure_hops_ = kHopsOfAStep;
    to_anchor_ = scale;
  }

  void restart() noexcept override {
    settle_all(speech_, background_, night_);
    speech_gain_.jump_to(speech_.value());
    background_gain_.jump_to(background_.value());
    lift_.jump_to(1);
    cut_.jump_to(1);
    for (History& each : past_) each.reset();
    forget();
    listening_ = has_work();
  }

  bool tick() noexcept override {
    const bool moved = step_all(speech_, background_, night_);
    speech_gain_.glide_to(speech_.value(), clock().period());
    background_gain_.glide_to(background_.value(), clock().period());
    const bool night_lingers = !lift_.rests_at(1) || !cut_.rests_at(1);
    if (has_work()) {
      if (!listening_) catch_up();
    } else if (listening_ && !moved && !night_lingers) {
      listening_ = false;
      forget();
    }
    return moved || listening_ != has_work();
  }

  bool has_work() const { return speech_.value() != background_.value() || night_.value() != 0; }

  void forget() {
    extractor_.reset();
    presence_.reset();
    levelling_ = false;
    unsure_hops_ = 0;
    filled_ = 0;
  }

  /// Hears the input that is still to come out, so that its speech is ready at once.
  void catch_up() {
    for (std::size_t left = latency(); left != 0;) {
      const std::size_t frames = std::min(left, kBlockFrames);
      extractor_.process(past(left, frames).select(0, plan_.searched()), found_.view(frames));
      left -= frames;
    }
    listening_ = true;
  }

  void render(Input in, Output out) noexcept override {
    const Output mixed = router_ ? unrouted_.view(out.frames()) : out;
    for (std::size_t done = 0; done < in.frames();) {
      const std::size_t frames = std::min(in.frames() - done, extractor_.hop() - filled_);
      mix(in.slice(done, frames), mixed.slice(done, frames));
      done += frames;
      if (listening_ && (filled_ += frames) == extractor_.hop()) end_hop();
    }
    if (router_) router_->process(mixed, out);
  }

  void mix(Input in, Output out) {
    const std::size_t frames = in.frames();
    for (std::size_t i = 0; i < past_.size(); ++i) {
      taps_[i] = past_[i].push(in[plan_.order[i]], frames);
    }
    const std::size_t searched = listening_ ? plan_.searched() : 0;
    if (listening_) extractor_.process({taps_.data(), searched, frames}, found_.view(frames));

    const bool untouched = !listening_ && background_gain_.rests_at(1);
    const RemixGains gains{speech_gain_.advance(frames), background_gain_.advance(frames),
                           lift_.advance(frames), cut_.advance(frames)};
    for (std::size_t i = 0; i < past_.size(); ++i) {
      const float* const whole = taps_[i] - latency();
      if (untouched) {
        std::copy_n(whole, frames, out[plan_.order[i]]);
      } else {
        remix(whole, i < searched ? found_[i] : nullptr, gains, out[plan_.order[i]], frames);
      }
    }
  }

  /// The gains arrive at the middle of the frame that has just been heard, and so ahead of a sound
  /// that starts in its second half.
  void end_hop() {
    filled_ = 0;
    if (unsure_hops_ > 0) {
      --unsure_hops_;
      return;
    }
    StemPowers powers = extractor_.powers();
    powers = {to_anchor_ * powers.speech, to_anchor_ * powers.background};
    presence_.hear(powers);
    const Levelling full = level(powers);
    lift_.glide_to(amplitude_from_db(night_.value() * full.lift_db), extractor_.hop());
    cut_.glide_to(amplitude_from_db(-night_.value() * full.cut_db), extractor_.hop());
  }

  Levelling level(StemPowers powers) {
    const bool was_levelling = std::exchange(levelling_, night_.value() != 0);
    if (!levelling_) return {};
    if (!was_levelling) {
      meter_.reset();
      leveller_.reset();
    }
    const Input hop = past(extractor_.hop(), extractor_.hop());
    powers.background += to_anchor_ * meter_.measure(hop.select(plan_.searched(), metered_));
    return leveller_.step(powers, presence_, speech_.value(), background_.value());
  }

  /// The input from `ago` frames back. It is valid until the next call, or the next block.
  Input past(std::size_t ago, std::size_t frames) {
    for (std::size_t i = 0; i < past_.size(); ++i) taps_[i] = past_[i].newest(ago);
    return {taps_.data(), taps_.size(), frames};
  }

  SpeechPlan plan_;
  SpeechExtractor extractor_;
  std::size_t metered_;  // channels beyond those that are searched
  BackgroundMeter meter_;
  Presence presence_;
  Leveller leveller_;
  std::vector<History> past_;
  std::vector<const float*> taps_;
  AudioBuffer found_;
  std::optional<MatrixMixer> router_;
  AudioBuffer unrouted_;

  Smoother speech_{clock().seconds()};
  Smoother background_{clock().seconds()};
  Smoother night_{clock().seconds()};
  Glide speech_gain_;
  Glide background_gain_;
  Glide lift_;
  Glide cut_;
  bool listening_ = false;
  bool levelling_ = false;
  double to_anchor_ = 1;  // on powers: brings the target, at this volume, to the leveller's own
  int unsure_hops_ = 0;
  std::size_t filled_ = 0;  // of the extractor's hop
};

}  // namespace
}  // namespace soundstage::dialogue

namespace soundstage {

Intake intake_of(const DialogueEnhanceSettings& /*settings*/) {
  return {Intake::Takes::kEither};
}

std::unique_ptr<DialogueEnhance> make_dialogueenhance(const DialogueEnhanceSettings& settings,
                                                      const Format& stated) {
  require_valid(stated);
  const Format format = read_channels(stated, intake_of(settings)).format;
  require_in_range("speech", settings.speech_db, DialogueEnhanceSettings::kSpeechDb);
  require_in_range("background", settings.background_db, DialogueEnhanceSettings::kBackgroundDb);
  require_in_range("night", settings.night, DialogueEnhanceSettings::kNight);
  require_in_range("target", settings.target_lufs, DialogueEnhanceSettings::kTargetLufs);
  require_routable(format.input, format.output);
  return std::make_unique<dialogue::Enhancer>(settings, format);
}

}  // namespace soundstage
