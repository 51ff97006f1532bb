// The plan of dialogueenhance. What is in brackets is left out where it has nothing to do.
//
//   channels ─► auto-volume ─► finder ─► enhancer ─► spectral remix ─► [nearest loudspeakers]
//
// With low-latency, the finder and the enhancer listen on the side:
//
//   channels ─► auto-volume ─┬─────────────────────► filter remix ───► [nearest loudspeakers]
//                            └► finder ─► enhancer ───┘

#include <soundstage/dialogueenhance.h>

#include "design/settings_table.h"
#include "effects/dialogueenhance/auto_volume.h"
#include "effects/dialogueenhance/enhancer.h"
#include "effects/dialogueenhance/filter_remix.h"
#include "effects/dialogueenhance/spectral_remix.h"
#include "route/plans.h"
#include "speech/model_file.h"

namespace soundstage {
namespace {

using S = DialogueEnhanceSettings;

}  // namespace

void plan_auto_volume(Plan<S>& plan, const Layout& input) {
  plan.add<dialogue::AutoVolume>(input, plan.clock());
}

PlannedEnhancer plan_dialogueenhance(Plan<S>& plan, const S& settings, const Format& format) {
  using namespace dialogue;
  if (settings.low_latency) plan.stages().open_side_chain(usual_window(format.rate));
  auto& finder =
      plan.add<SpeechFinder>(load_model(settings.model), speech_groups(format.input), format.rate);
  const auto& enhancer = plan.add<Enhancer>(finder, format, plan.clock());
  plan.stages().close_side_chain();
  if (settings.low_latency) {
    plan.add<FilterRemix>(enhancer, format.input);
  } else {
    plan.add<SpectralRemix>(enhancer, format.input);
  }
  return {&finder, [&enhancer] { return enhancer.presence(); }};
}

std::string missing_dialogue_model() try {
  dialogue::installed_model();
  return {};
} catch (const DesignError& error) {
  return error.what();
}

Intake intake_of(const S& /*settings*/) {
  return {Intake::Takes::kEither};
}

std::unique_ptr<DialogueEnhance> make_dialogueenhance(const S& settings, const Format& stated) {
  require_valid(stated);
  const Format format = read_channels(stated, intake_of(settings)).format;
  require_in_ranges(settings);
  require_routable(format.input, format.output);
  return std::make_unique<Route<S, double>>(settings, format, [&](Plan<S>& plan) {
    plan_auto_volume(plan, format.input);
    auto presence = plan_dialogueenhance(plan, settings, format).presence;
    plan.place(format.input, format.output);
    return presence;
  });
}

}  // namespace soundstage
