// The plan of upmix. What is in brackets is left out where it has nothing to do.
//
//             prepare/                  separate/      place/                      bass/
//
//   stereo ─► [repair] ─► widener ────► separator ───► [diffusion] ─► placement ─► [handover]
//                 ▲                                                    ▲  ▲  ▲     ─► [bass feed]
//                 │ a copy of the front pair, if it is all there is    │  │  │
//   surround ─► [carriage] ─┬─ pairs ─► [separator] ─► [diffusion] ────┘  │  │
//                           └─ all channels ──────────────────────────────┘  │
//   mono ────────────────────────────────────────────────────────────────────┘
//
// A separator puts the stems left and right in place of its pair, and adds the others. The spectral
// ones share one transform, and what they leave alone only waits there. Surround meets the stages
// in brackets with `expand`. With `music-center`, a speech finder hears stereo ahead of its
// separator.

#include <soundstage/channels.h>
#include <soundstage/dialogueenhance.h>
#include <soundstage/upmix.h>

#include <functional>
#include <optional>
#include <vector>

#include "design/routing.h"
#include "design/settings_table.h"
#include "effects/upmix/bass/bass_feed.h"
#include "effects/upmix/bass/bass_handover.h"
#include "effects/upmix/place/diffusion.h"
#include "effects/upmix/place/loudspeakers.h"
#include "effects/upmix/place/placement.h"
#include "effects/upmix/prepare/mono_watch.h"
#include "effects/upmix/prepare/pair_stages.h"
#include "effects/upmix/prepare/repair.h"
#include "effects/upmix/separate/matrix_separator.h"
#include "effects/upmix/separate/spectral_separator.h"
#include "effects/upmix/separate/steered_separator.h"
#include "route/plans.h"
#include "speech/model_file.h"

namespace soundstage {
namespace {

using S = UpmixSettings;

void require_exact_downmix_possible(const S& settings) {
  const auto conflict = [](const auto&... what) {
    refuse("exact-downmix cannot work with ", what...);
  };
  if (settings.method == UpmixMethod::kMatrix) {
    conflict("method=matrix, whose fold-down is narrower than its input; use spectral or steered");
  }
  if (settings.lfe == LfeMode::kRedirect) {
    conflict("lfe=redirect, because the fold-down leaves the LFE out; use lfe=copy");
  }
  if (settings.centers == Centers::kAll) conflict("centers=all; leave it at one");
  if (settings.dialogue_db != 0) conflict("dialogue=", settings.dialogue_db, "; leave it at 0");
  if (settings.width != 1) conflict("width=", settings.width, "; leave it at 1");
}

std::optional<SignalPair> front_pair_of(const Layout& layout) {
  const auto left = layout.find(Role::kFrontLeft);
  const auto right = layout.find(Role::kFrontRight);
  return left && right ? std::optional(SignalPair{*left, *right}) : std::nullopt;
}

/// Delays all the signals as the repair of a pair does.
const Repair* add_repair(Plan<S>& plan, std::optional<SignalPair> pair) {
  const Repair* repair = nullptr;
  if (pair) {
    repair = &plan.add<Repair>(*pair, plan.signals(), plan.clock());
  } else {
    plan.delay(repair_latency(plan.clock().rate()));
  }
  plan.stages().start_rest_late();
  return repair;
}

/// Adds the stages in the order in which the audio meets them.
class Planner {
 public:
  /// Unless it `has_time_stages`, it adds none ahead of the transform.
  Planner(Plan<S>& plan, const S& settings, const Format& format, bool has_time_stages,
          dialogue::SpeechFinder* finder = nullptr)
      : plan_(plan),
        settings_(settings),
        format_(format),
        has_time_stages_(has_time_stages),
        finder_(finder),
        window_(settings.method == UpmixMethod::kSpectral
                    ? RealFft::fast_size_near(settings.window_ms / 1000 * format.rate)
                    : 0),
        spreads_(format.output.has_places() && full_range_count(format.output) > 1),
        expands_(settings.expand && format.input.has_places() && format.output.has_places()) {}

  /// Returns how to read what the input is taken for.
  std::function<UpmixProgramme()> make() {
    prepare();
    if (programme_ && spreads_) add_programme(*programme_);
    if (expands_ && !is_stereo()) add_expansion();
    plan_.stages().wait_for_window(window_);
    place();
    if (settings_.method == UpmixMethod::kMatrix && !is_stereo() && format_.output.has_places() &&
        has_real_centre(format_.output))
      plan_.add<BassHandover>(format_.output, *stereo_, plan_.clock());
    if (settings_.lfe != LfeMode::kOff) plan_bass_feed(plan_, settings_, format_);
    return meter();
  }

 private:
  bool is_stereo() const { return format_.input == Layout::named("stereo"); }
  bool may_carry() const { return expands_ && format_.input.size() > 2; }

  void prepare() {
    if (is_stereo() || may_carry()) programme_ = front_pair_of(format_.input);
    if (programme_ && may_carry() && (has_time_stages_ || window_ == 0)) {
      const std::size_t first = plan_.signals();
      plan_.add<PairCopy>(*programme_, first);
      programme_ = {first, first + 1};
    }
    if (settings_.repair) repair_ = add_repair(plan_, programme_);

    if (may_carry()) {
      const Carriage& carriage = plan_.add<Carriage>(format_.input, window_, plan_.clock());
      mono_ = &carriage.mono();
      stereo_ = &carriage.stereo();
    } else if (programme_) {
      stereo_ = &kAlways;
    } else if (format_.input.size() == 1) {
      mono_ = &kAlways;
    }
    if (programme_ && (has_time_stages_ || may_carry()))
      watch_ = &plan_.add<MonoWatch>(*programme_, *stereo_, settings_.repair, format_.rate);
  }

  void add_programme(SignalPair signals) {
    const SignalPair channels = *front_pair_of(format_.input);
    PairControl& control = add_control(plan_programme(channels, format_.output));
    if (has_time_stages_) plan_.add<PairWidener>(signals, plan_.signals(), control);
    TalkCentre* const talk = add_talk_centre(signals, channels);
    if (talk != nullptr && window_ == 0) control.follow(*talk);
    if (may_carry() && signals == channels) {
      const std::size_t first = plan_.signals();
      plan_.add<SpectralPairCopy>(signals, first, window_, *stereo_);
      signals = {first, first + 1};
    }
    decodes_ = [&control, heard = add_separator(control, signals, talk)] {
      return control.decodes(heard());
    };
  }

  /// The model has a window of its own. Unless that is the separator's, it listens on the side.
  TalkCentre* add_talk_centre(SignalPair signals, SignalPair channels) {
    using namespace dialogue;
    if (settings_.music_center == 1 || !has_real_centre(format_.output)) return nullptr;
    for (std::size_t g = 0; finder_ != nullptr && g < finder_->groups().size(); ++g) {
      if (std::ranges::equal(finder_->groups()[g].signals, channels))
        return &plan_.add<TalkCentre>(*finder_, g, *stereo_, plan_.clock());
    }
    if (!missing_dialogue_model().empty()) return nullptr;
    if (window_ != usual_window(format_.rate))
      plan_.stages().open_side_chain(usual_window(format_.rate));
    const Group pair{{signals[0], signals[1]}, Group::Kind::kPair};
    auto& finder = plan_.add<SpeechFinder>(load_model(""), std::vector{pair}, format_.rate);
    plan_.stages().close_side_chain();
    return &plan_.add<TalkCentre>(finder, 0, *stereo_, plan_.clock());
  }

  void add_expansion() {
    for (PairPlan& pair :
         plan_expansion(format_.input, format_.output, plain_routing(settings_, format_))) {
      const PairControl& control = add_control(std::move(pair));
      add_separator(control, control.plan().channels);
    }
  }

  PairControl& add_control(PairPlan pair) {
    return plan_.add<PairControl>(std::move(pair), format_.output, settings_.exact_downmix,
                                  *stereo_, plan_.clock());
  }

  /// Returns how to ask whether it hears a surround encoder. A matrix cannot tell ambience from a
  /// surround mix's direct sound, so `method=matrix` steers the pairs of that.
  std::function<bool()> add_separator(const PairControl& control, SignalPair signals,
                                      const TalkCentre* talk = nullptr) {
    const StemSignals stems{signals, plan_.signals()};
    pairs_.push_back({&control, stems});
    const auto ask = [](const auto& separator) {
      return [&separator] { return separator.hears_encoder(); };
    };
    const std::optional<CentreSteering> centres =
        control.plan().is_programme ? CentreSteering::of(settings_, format_.output) : std::nullopt;
    if (window_ != 0) {
      auto& separator =
          plan_.add<SpectralSeparator>(control, stems, window_, spectral_fronts(control), centres);
      if (talk != nullptr) separator.follow(*talk);
      return ask(separator);
    }
    if (settings_.method == UpmixMethod::kSteered || !control.plan().is_programme)
      return ask(plan_.add<SteeredSeparator>(control, stems, settings_.exact_downmix, centres));
    plan_.add<MatrixSeparator>(control, stems, settings_, format_.output);
    return [] { return false; };
  }

  SpectralSeparator::Fronts spectral_fronts(const PairControl& control) const {
    using Fronts = SpectralSeparator::Fronts;
    if (settings_.exact_downmix) return Fronts::kPlain;
    const bool pair_only = full_range_count(format_.output) == 2 &&
                           channels_in(format_.output, Zone::kFront).size() == 2;
    return pair_only && control.plan().is_programme ? Fronts::kPlainWithDialogue
                                                    : Fronts::kSeparated;
  }

  void place() {
    for (SeparatedPair& pair : pairs_) {
      pair.first_branch = plan_.signals();
      if (!settings_.exact_downmix && !pair.control->plan().branches(format_.output).empty())
        plan_.add<Diffusion>(*pair.control, pair.stems, format_.output, plan_.signals());
    }
    plan_.add<Placement>(settings_, format_, pairs_, spreads_ ? *mono_ : kNever, *stereo_,
                         plan_.signals(), plan_.clock());
  }

  std::function<UpmixProgramme()> meter() const {
    const auto otherwise =
        format_.input.size() > 2 ? UpmixProgramme::kSurround : UpmixProgramme::kStereo;
    return [otherwise, mono = mono_, stereo = stereo_, repair = repair_, watch = watch_,
            decodes = decodes_] {
      if (mono->rising) return UpmixProgramme::kMono;
      if (!stereo->rising) return otherwise;
      if ((repair != nullptr && repair->is_mono()) || (watch != nullptr && watch->is_mono()))
        return UpmixProgramme::kMono;
      if (decodes && decodes()) return UpmixProgramme::kMatrixSurround;
      return watch != nullptr && watch->is_late_mono() ? UpmixProgramme::kMono
                                                       : UpmixProgramme::kStereo;
    };
  }

  Plan<S>& plan_;
  const S& settings_;
  const Format& format_;
  bool has_time_stages_;
  dialogue::SpeechFinder* finder_;
  std::size_t window_;  // 0 without a transform
  bool spreads_;        // over more than one loudspeaker
  bool expands_;

  std::optional<SignalPair> programme_;  // the signals that are, or may be, stereo by themselves
  const Fader* mono_ = &kNever;
  const Fader* stereo_ = &kNever;
  const Repair* repair_ = nullptr;
  const MonoWatch* watch_ = nullptr;
  std::function<bool()> decodes_;
  std::vector<SeparatedPair> pairs_;
};

}  // namespace

void plan_repair(Plan<S>& plan, const Layout& input) {
  add_repair(plan, input.size() == 2 ? std::optional(SignalPair{0, 1}) : std::nullopt);
}

std::function<UpmixProgramme()> plan_plain_upmix(Plan<S>& plan, const S& settings,
                                                 const Format& format,
                                                 dialogue::SpeechFinder* finder) {
  require_routable(format.input, format.output);
  return Planner(plan, settings, format, false, finder).make();
}

std::unique_ptr<Upmix> make_upmix(const S& settings, const Format& stated) {
  require_valid(stated);
  const Format format = read_channels(stated, {}).format;
  require_in_ranges(settings);
  require_routable(format.input, format.output);
  if (settings.exact_downmix) require_exact_downmix_possible(settings);
  if (settings.centers == Centers::kAll && settings.method == UpmixMethod::kMatrix)
    refuse("centers=all needs method=spectral or method=steered, since a matrix steers nothing");
  if (settings.lfe != LfeMode::kOff && channels_in(format.output, Zone::kLfe).empty()) {
    refuse("lfe needs an output with an LFE channel, and ", format.output.name(),
           " has none; set lfe=off or choose other speakers");
  }

  return std::make_unique<Route<S, UpmixProgramme>>(settings, format, [&](Plan<S>& plan) {
    return Planner(plan, settings, format, true).make();
  });
}

}  // namespace soundstage
