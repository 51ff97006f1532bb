// The plan of autostage. What is in brackets is left out where it has nothing to do.
//
//   feeds ─► [one side] ─► [polarity] ─► [repair] ─► auto-volume ─► [dialogue] ─┐
//            ┌──────────────────────────────────────────────────────────────────┘
//            ├► [upmix or downmix] ─────────────► loudspeakers
//            ├► crossfeed or virtualsurround ───► headphones
//            └► [upmix] ─► virtualsurround ─────► television
//
//   field ─► auto-volume ─► [dialogue] ─► ambidecode ─► any of them
//
// The enhancer and the upmix share one transform, and one finder of speech. All feeds wait as long
// as those with the longest way, so that a live stream can change its layout without a hole.

#include <soundstage/ambidecode.h>
#include <soundstage/autostage.h>
#include <soundstage/upmix.h>
#include <soundstage/virtualsurround.h>

#include <algorithm>
#include <utility>

#include "design/settings_table.h"
#include "effects/autostage/polarity_guard.h"
#include "route/plans.h"

namespace soundstage {
namespace {

using S = AutostageSettings;

/// Not for a television, whose two loudspeakers would add a phantom and a real centre up, and so
/// raise the music against the talk.
constexpr double kMusicCentre = 0.25;

// As in virtualsurround's preset `television`.
constexpr double kTelevisionDegrees = 10;
constexpr double kTelevisionLfeDb = -10;

bool is_for_ears(const S& settings) {
  return settings.listen == Listening::kHeadphones || settings.listen == Listening::kTelevision;
}

/// A mask puts the front pair first.
Layout pair_in(const Layout& output) {
  if (output.size() == 2 && channels_in(output, Zone::kLfe).empty()) return output;
  if (!output.find(Role::kFrontLeft) || !output.find(Role::kFrontRight)) {
    refuse("headphones and a television need a front left and a front right channel, and ",
           output.name(), " lacks them; set speakers=stereo or listen=speakers");
  }
  return Layout::placed({output[0], output[1]});
}

/// What the route makes signals for.
Layout target_of(const S& settings, const Layout& output) {
  if (!is_for_ears(settings)) return output;
  Layout pair = pair_in(output);
  if (settings.listen == Listening::kHeadphones || output.is_measured()) return pair;
  return Layout::placed(
      {{Role::kFrontLeft, kTelevisionDegrees}, {Role::kFrontRight, -kTelevisionDegrees}});
}

/// As many loudspeakers as a surround input has are enough, since it may carry only stereo.
bool has_room_to_upmix(const Layout& feeds, const Layout& output) {
  if (!feeds.has_places() || !output.has_places()) return false;
  return full_range_count(output) >= std::max<std::size_t>(full_range_count(feeds), 3);
}

// Each of these hands an effect the settings that glide.

void pass_on(const S& from, DialogueEnhanceSettings& to) {
  to.speech_db = from.dialogue_db;
  to.night = from.night;
  to.auto_volume = from.auto_volume;
  to.target_lufs = from.target_lufs;
  to.volume_db = from.volume_db;
}

void pass_on(const S& from, DownmixSettings& to) {
  to.center_level_db = from.center_level_db;
  to.surround_level_db = from.surround_level_db;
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
  if (settings.listen != Listening::kTelevision)
    return {.sofa = settings.sofa, .hesuvi = settings.hesuvi};
  return {.output = VirtualOutput::kTransaural,
          .sofa = settings.sofa,
          .room = 0,
          .lfe_level_db = kTelevisionLfeDb};
}

bool has_measured_room(const VirtualSurroundSettings& settings, int rate) {
  return measured_loudspeakers(settings, rate).size() != 0;
}

AmbidecodeSettings decoder(const S& settings) {
  AmbidecodeSettings decoding;
  if (!settings.low_latency) decoding.method = DecodeMethod::kParametric;
  if (settings.listen == Listening::kHeadphones) decoding.output = FieldOutput::kBinaural;
  if (settings.listen == Listening::kTelevision) decoding.output = FieldOutput::kTransaural;
  if (decoding.output != FieldOutput::kSpeakers) decoding.sofa = settings.sofa;
  if (decoding.output == FieldOutput::kBinaural) decoding.hesuvi = settings.hesuvi;
  return decoding;
}

/// Adds the stages in turn, and names them for the user as it goes.
class Planner {
 public:
  Planner(Plan<S>& plan, const S& settings, const Format& format)
      : plan_(plan),
        settings_(settings),
        rate_(format.rate),
        layout_(format.input),
        target_(target_of(settings, format.output)),
        programme_(layout_.name()) {}

  /// Returns how to read the route.
  std::function<std::string_view()> make() {
    if (!layout_.is_field()) mend();
    include(DialogueEnhanceSettings{},
            [&](auto& plan, const auto&) { plan_auto_volume(plan, layout_); });
    if (settings_.enhances_dialogue() && missing_dialogue_model().empty()) enhance();
    if (layout_.is_field()) {
      finish_with("ambidecode", make_ambidecode, decoder(settings_));
    } else if (settings_.listen == Listening::kHeadphones) {
      to_headphones();
    } else if (settings_.listen == Listening::kTelevision) {
      to_television();
    } else {
      to_loudspeakers();
    }
    const std::string effects = effects_ + (upmixes_ ? "" : ", upmix");
    return [carried = carried_, plain = programme_ + effects_,
            mono = "mono in " + programme_ + effects,
            stereo = "stereo in " + programme_ + effects]() -> std::string_view {
      const UpmixProgramme now = carried ? carried() : UpmixProgramme::kSurround;
      return now == UpmixProgramme::kSurround ? plain
             : now == UpmixProgramme::kMono   ? mono
                                              : stereo;
    };
  }

 private:
  void mend() {
    if (settings_.dual_mono != DualMono::kBoth && layout_.size() == 2) {
      const bool left = settings_.dual_mono == DualMono::kLeft;
      plan_.add<MixStage>(left ? Matrix{{1, 0}} : Matrix{{0, 1}});
      layout_ = Layout::named("mono");
      programme_ = left ? "left of stereo" : "right of stereo";
    }
    if (layout_.find(Role::kFrontLeft) == 0 && layout_.find(Role::kFrontRight) == 1)
      plan_.add<PolarityGuard>(plan_.signals(), plan_.clock());
    if (!settings_.repair) return;
    include(UpmixSettings{}, [&](auto& plan, const auto&) { plan_repair(plan, layout_); });
    if (layout_.size() == 2) effects_ += ", repair";
  }

  /// Virtual loudspeakers play the LFE.
  void enhance() {
    const Format format{rate_, layout_, is_for_ears(settings_) ? layout_ : target_};
    include(DialogueEnhanceSettings{.low_latency = settings_.low_latency},
            [&](auto& plan, const auto& own) {
              finder_ = plan_dialogueenhance(plan, own, format).finder;
            });
    effects_ += ", dialogueenhance";
  }

  void to_loudspeakers() {
    if (settings_.upmix && has_room_to_upmix(layout_, target_)) return upmix(target_);
    if (settings_.upmix && has_room_to_upmix(Layout::named("stereo"), target_)) wait_for_upmix();
    if (layout_.size() == 1 && !can_hold(target_, layout_)) {
      if (settings_.upmix) effects_ += ", upmix";
      return plan_.place(layout_, target_);
    }
    if (!can_hold(target_, layout_)) effects_ += ", downmix";
    include(DownmixSettings{}, [&](auto& plan, const auto& own) {
      require_routable(layout_, target_);
      plan_downmix(plan, own, {rate_, layout_, target_});
    });
  }

  void to_headphones() {
    VirtualSurroundSettings speakers = virtual_speakers(settings_);
    if (layout_.size() > 2 || has_measured_room(speakers, rate_))
      return finish_with("virtualsurround", make_virtualsurround, speakers);
    if (settings_.virtual_stereo) {
      // Mono then sounds like the centre of stereo.
      const Layout stereo = Layout::named("stereo");
      if (layout_.size() == 1) plan_.place(std::exchange(layout_, stereo), stereo);
      speakers.even_centre = true;
      return finish_with("virtualsurround", make_virtualsurround, speakers);
    }
    plan_.delay(binaural_latency(rate_));
    finish_with("crossfeed", make_virtualsurround,
                VirtualSurroundSettings{.output = VirtualOutput::kCrossfeed});
  }

  void to_television() {
    if (settings_.upmix) layout_.size() <= 2 ? upmix(Layout::named("5.1")) : wait_for_upmix();
    finish_with("virtualsurround", make_virtualsurround, virtual_speakers(settings_));
  }

  void upmix(const Layout& output) {
    const bool expand = layout_.size() > 2;
    const UpmixSettings design{
        .method = settings_.low_latency ? UpmixMethod::kSteered : UpmixMethod::kSpectral,
        .expand = expand,
        .music_center = is_for_ears(settings_) ? 1 : kMusicCentre};
    include(design, [&](auto& plan, const auto& own) {
      auto programme = plan_plain_upmix(plan, own, {rate_, layout_, output}, finder_);
      if (expand) carried_ = std::move(programme);
    });
    upmixes_ = full_range_count(output) > full_range_count(layout_) || !can_hold(output, layout_);
    if (upmixes_) effects_ += ", upmix";
    layout_ = output;
  }

  void wait_for_upmix() {
    if (!settings_.low_latency) plan_.stages().wait_for_window(usual_window(rate_));
  }

  template <class Own, class Factory>
  void finish_with(const char* name, Factory factory, const Own& settings) {
    include(settings, [&](Plan<Own>& plan, const Own& own) {
      plan.template add<EffectStage<Own>>(factory(own, {rate_, layout_, target_}), target_.size());
    });
    effects_.append(", ").append(name);
  }

  /// Adds the stages of another effect, which has those settings but for the ones that glide.
  template <class Own, class PlanOwn>
  void include(Own own, PlanOwn&& plan_own) {
    pass_on(settings_, own);
    plan_.template include<Own>(own, pass_on, [&](Plan<Own>& plan) { plan_own(plan, own); });
  }

  Plan<S>& plan_;
  const S& settings_;
  int rate_;
  Layout layout_;  // of the signals so far
  Layout target_;
  std::string programme_;
  std::string effects_;
  dialogue::SpeechFinder* finder_ = nullptr;
  bool upmixes_ = false;
  std::function<UpmixProgramme()> carried_;  // if an upmix watches a wider input
};

}  // namespace

Intake intake_of(const S& settings) {
  return {Intake::Takes::kEither, settings.content};
}

std::unique_ptr<Autostage> make_autostage(const S& settings, const Format& stated) {
  require_valid(stated);
  const Format format = read_channels(stated, intake_of(settings)).format;
  require_in_ranges(settings);
  S fitted = settings;
  hold_to_ranges(settings, fitted);
  // A broken file is reported now, not when headphones or a film first come along. Its design is
  // kept. A television stands in a room of its own.
  has_measured_room({.hesuvi = settings.hesuvi}, format.rate);
  if (has_measured_room({.sofa = settings.sofa}, format.rate) &&
      settings.listen == Listening::kTelevision) {
    fitted.sofa.clear();
  }
  if (format.output.size() == 1) fitted.listen = Listening::kSpeakers;  // the ears need a pair
  return std::make_unique<Route<S, std::string_view>>(
      fitted, format, [&](Plan<S>& plan) { return Planner(plan, fitted, format).make(); });
}

Layout autostage_output(const S& settings, const Layout& input) {
  if (is_for_ears(settings)) return Layout::named("stereo");
  const Layout surround = Layout::named("5.1");
  const Layout read = read_channels(input, intake_of(settings));
  return read.is_field() || can_hold(surround, read) ? surround : read;
}

}  // namespace soundstage
