#include <soundstage/ambidecode.h>
#include <soundstage/audio_buffer.h>
#include <soundstage/autostage.h>
#include <soundstage/downmix.h>
#include <soundstage/upmix.h>
#include <soundstage/virtualsurround.h>

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "core/control_clock.h"
#include "core/fixed_mix.h"
#include "core/history.h"
#include "core/routing.h"
#include "core/validation.h"
#include "effects/autostage/itinerary.h"
#include "effects/autostage/polarity_guard.h"

namespace soundstage {
namespace {

using S = AutostageSettings;
using Step = Itinerary::Step;

// Each of these hands an effect the settings that glide.

void pass_on(const S& from, DialogueEnhanceSettings& to) {
  to.speech_db = from.dialogue_db;
  to.night = from.night;
  to.target_lufs = from.target_lufs;
  to.volume_db = from.volume_db;
}

void pass_on(const S& from, DownmixSettings& to) {
  to.center_level_db = held_to(DownmixSettings::kLevelDb, from.center_level_db);
  to.surround_level_db = held_to(DownmixSettings::kLevelDb, from.surround_level_db);
}

void pass_on(const S& from, UpmixSettings& to) {
  to.matrix_surround = from.matrix_surround ? MatrixSurround::kOn : MatrixSurround::kAuto;
}

template <class Turning>
requires requires(Turning settings) {
  settings.yaw_degrees;
}
void pass_on(const S& from, Turning& to) {
  to.yaw_degrees = from.yaw_degrees;
  to.pitch_degrees = from.pitch_degrees;
  to.roll_degrees = from.roll_degrees;
}

VirtualSurroundSettings virtual_speakers(const S& settings) {
  const bool television = settings.listen == Listening::kTelevision;
  return {.output = television ? VirtualOutput::kTransaural : VirtualOutput::kBinaural,
          .sofa = settings.sofa};
}

AmbidecodeSettings decoder(const S& settings) {
  AmbidecodeSettings decoding{.method = DecodeMethod::kParametric};
  if (settings.listen == Listening::kHeadphones) decoding.output = FieldOutput::kBinaural;
  if (settings.listen == Listening::kTelevision) decoding.output = FieldOutput::kTransaural;
  if (decoding.output != FieldOutput::kSpeakers) decoding.sofa = settings.sofa;
  return decoding;
}

/// Other feeds have this much more latency, so these wait as long. Then a live stream can change
/// its layout without a hole.
std::size_t wait_for(const std::vector<Step>& skipped, int rate) {
  std::size_t frames = 0;
  for (const Step step : skipped) {
    if (step == Step::kRepair) frames += make_repair(rate)->latency();
    if (step == Step::kVirtualSurround) frames += binaural_latency(rate);
    if (step == Step::kUpmix)
      frames += make_upmix({}, {rate, Layout::named("mono"), Layout::named("stereo")})->latency();
  }
  return frames;
}

bool plays_lfe(const Itinerary::Leg& last) {
  return last.step == Step::kVirtualSurround || !channels_in(last.output, Zone::kLfe).empty();
}

/// The effects of an itinerary, one after the other.
class Series final : public Autostage {
 public:
  Series(const S& settings, const Itinerary& itinerary, int rate)
      : route_(itinerary.text()),
        route_of_mono_(itinerary.text("mono")),
        route_of_stereo_(itinerary.text("stereo")),
        sounding_(itinerary.legs.back().output.size()),
        plays_lfe_(plays_lfe(itinerary.legs.back())),
        wait_(itinerary.legs.front().input.size(), wait_for(itinerary.skipped, rate)) {
    for (const Itinerary::Leg& leg : itinerary.legs) {
      if (!effects_.empty()) between_.emplace_back(leg.input.size(), kBlockFrames);
      effects_.push_back(design(leg.step, settings, {rate, leg.input, leg.output}));
    }
  }

  void process(Input in, Output out) noexcept override {
    for (std::size_t done = 0; done < in.frames(); done += kBlockFrames) {
      const std::size_t frames = std::min(in.frames() - done, kBlockFrames);
      Input from = wait_.process(in.slice(done, frames));
      for (std::size_t i = 0; i < between_.size(); ++i) {
        effects_[i]->process(from, between_[i].view(frames));
        from = between_[i].view(frames);
      }
      effects_.back()->process(from, out.slice(done, frames).select(0, sounding_));
    }
    for (std::size_t c = sounding_; c < out.channels(); ++c) std::fill_n(out[c], out.frames(), 0);
  }

  std::size_t latency() const noexcept override {
    std::size_t frames = wait_.frames();
    for (const auto& effect : effects_) frames += effect->latency();
    return frames;
  }

  void reset() noexcept override {
    wait_.reset();
    for (const auto& effect : effects_) effect->reset();
  }

  void update(const S& settings) noexcept override {
    for (auto& follow : followers_) follow(settings);
  }

  std::string_view reading() const noexcept override {
    if (expander_ == nullptr || expander_->reading() == UpmixProgramme::kSurround) return route_;
    return expander_->reading() == UpmixProgramme::kMono ? route_of_mono_ : route_of_stereo_;
  }

 private:
  std::unique_ptr<Processor> design(Step step, const S& settings, const Format& format) {
    switch (step) {
      case Step::kPickSide:
        return std::make_unique<FixedMix<S>>(
            settings.dual_mono == DualMono::kLeft ? Matrix{{1, 0}} : Matrix{{0, 1}}, format.rate);
      case Step::kPolarity:
        return make_polarity_guard(format.rate);
      case Step::kRepair:
        return make_repair(format.rate);
      case Step::kDialogue:
        return following(make_dialogueenhance, DialogueEnhanceSettings{.lfe_is_played = plays_lfe_},
                         settings, format);
      case Step::kUpmix: {
        const bool expand = format.input.size() > 2;
        std::unique_ptr<Processor> upmix =
            following(make_metered_upmix, UpmixSettings{.expand = expand}, settings, format);
        if (expand) expander_ = static_cast<const Upmix*>(upmix.get());
        return upmix;
      }
      case Step::kCrossfeed:
        return make_virtualsurround({.output = VirtualOutput::kCrossfeed}, format);
      case Step::kVirtualSurround:
        return following(make_virtualsurround, virtual_speakers(settings), settings, format);
      case Step::kAmbidecode:
        return following(make_ambidecode, decoder(settings), settings, format);
      case Step::kPlace:
      case Step::kDownmix:
        break;
    }
    return following(make_downmix, DownmixSettings{}, settings, format);
  }

  /// Designs an effect that update() will reach.
  template <class Factory, class Own>
  std::unique_ptr<Processor> following(Factory make, Own own, const S& settings,
                                       const Format& format) {
    pass_on(settings, own);
    auto effect = make(own, format);
    followers_.emplace_back([own, follower = effect.get()](const S& moved) mutable {
      pass_on(moved, own);
      follower->update(own);
    });
    return effect;
  }

  std::string route_;
  std::string route_of_mono_;
  std::string route_of_stereo_;
  std::size_t sounding_;  // channels of the output; the rest are silent
  bool plays_lfe_;
  Delay wait_;
  std::vector<std::unique_ptr<Processor>> effects_;
  std::vector<AudioBuffer> between_;
  std::vector<std::function<void(const S&)>> followers_;
  const Upmix* expander_ = nullptr;  // if an upmix watches for mono or stereo in a wider input
};

}  // namespace

Intake intake_of(const S& settings) {
  return {Intake::Takes::kEither, settings.content};
}

std::unique_ptr<Autostage> make_autostage(const S& settings, const Format& stated) {
  require_valid(stated);
  const Format format = read_channels(stated, intake_of(settings)).format;
  require_in_range("dialogue", settings.dialogue_db, S::kDialogueDb);
  require_in_range("night", settings.night, S::kNight);
  require_in_range("target", settings.target_lufs, S::kTargetLufs);
  require_in_range("yaw", settings.yaw_degrees, S::kAngleDegrees);
  require_in_range("pitch", settings.pitch_degrees, S::kAngleDegrees);
  require_in_range("roll", settings.roll_degrees, S::kAngleDegrees);
  // A broken file is reported now, not when headphones or a film first come along. The head is
  // kept.
  if (!settings.sofa.empty()) {
    make_virtualsurround({.sofa = settings.sofa},
                         {format.rate, Layout::named("mono"), Layout::named("stereo")});
  }
  S fitted = settings;
  if (format.output.size() == 1) fitted.listen = Listening::kSpeakers;  // the ears need a pair
  return std::make_unique<Series>(fitted, Itinerary(fitted, format.input, format.output),
                                  format.rate);
}

}  // namespace soundstage
