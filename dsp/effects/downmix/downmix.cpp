// The plan of downmix. What is in brackets is left out where it has nothing to do.
//
//   channels ─► [power keeper] ─► fold ─► [surround encoder] ─► loudspeakers
//                method=active            encoding
//
// The fold mixes the channels to buses, and adds the keeper's correction to each. Without an
// encoder, the buses are the output.

#include <soundstage/channels.h>
#include <soundstage/downmix.h>

#include <algorithm>

#include "design/settings_table.h"
#include "effects/downmix/fold_gains.h"
#include "effects/downmix/power_keeper.h"
#include "route/plans.h"

namespace soundstage {
namespace {

using S = DownmixSettings;

class FoldStage final : public Remix {
 public:
  FoldStage(const FoldGains& gains, const RouteClock& clock)
      : Remix(gains.now().rows()),
        gains_(gains),
        clock_(clock),
        mixer_(gains.now().rows(), gains.now().columns()) {}

  void restart() noexcept override { mixer_.jump_to(gains_.now()); }

  Ticks tick() noexcept override {
    if (gains_.moved()) mixer_.glide_to(gains_.now(), clock_.period());
    return Ticks::kNone;
  }

  Input process(Input in, Output buses) noexcept override {
    const std::size_t channels = gains_.now().columns();
    mixer_.process(in.select(0, channels), buses);
    if (in.channels() > channels) add(in.select(channels, buses.channels()), buses);
    return buses;
  }

 private:
  const FoldGains& gains_;
  const RouteClock& clock_;
  MatrixMixer mixer_;
};

}  // namespace

void plan_downmix(Plan<S>& plan, const S& settings, const Format& format) {
  const bool active = settings.method == DownmixMethod::kActive;
  plan.stages().wait_for_window(active ? usual_window(format.rate) : 0);
  const bool placed = format.input.has_places() && format.output.has_places();
  if (!placed || can_hold(format.output, format.input))
    return plan.place(format.input, format.output);

  const bool encodes =
      settings.encoding != SurroundEncoding::kNone && std::ranges::any_of(format.input, is_behind);
  const FoldGains& gains = plan.add<FoldGains>(
      format, encodes ? settings.encoding : SurroundEncoding::kNone, plan.clock());
  if (active)
    plan.add<PowerKeeper>(gains, encodes ? pair_of(format.output) : std::nullopt, format.rate);
  plan.add<FoldStage>(gains, plan.clock());
  if (encodes) plan.add<SurroundEncoder>(format);
}

std::unique_ptr<Effect<S>> make_downmix(const S& settings, const Format& stated) {
  require_valid(stated);
  const Format format = read_channels(stated, {}).format;
  require_in_ranges(settings);
  require_routable(format.input, format.output);
  if (settings.encoding != SurroundEncoding::kNone && !pair_of(format.output)) {
    refuse(
        "encoding needs a left and a right loudspeaker in front and no others, but the output "
        "is ",
        format.output.name(), "; set encoding=none or speakers=stereo");
  }
  return std::make_unique<Route<S>>(settings, format,
                                    [&](Plan<S>& plan) { plan_downmix(plan, settings, format); });
}

}  // namespace soundstage
