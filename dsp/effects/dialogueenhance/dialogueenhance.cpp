// The plan of dialogueenhance. What is in brackets is left out where it has nothing to do.
//
//   channels ─► enhancer ─► [nearest loudspeakers] ─► loudspeakers

#include <soundstage/dialogueenhance.h>

#include "design/settings_table.h"
#include "effects/dialogueenhance/enhancer.h"
#include "route/plans.h"

namespace soundstage {
namespace {

using S = DialogueEnhanceSettings;

}  // namespace

std::function<double()> plan_dialogueenhance(Plan<S>& plan, const S& settings,
                                             const Format& format) {
  const auto& enhancer = plan.add<dialogue::Enhancer>(settings, format, plan.clock());
  return [&enhancer] { return enhancer.presence(); };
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
    auto presence = plan_dialogueenhance(plan, settings, format);
    plan.place(format.input, format.output);
    return presence;
  });
}

}  // namespace soundstage
