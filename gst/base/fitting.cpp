#include "base/fitting.h"

#include <cmath>
#include <utility>

#include "base/device/mono_level.h"
#include "base/stream/idle_speakers.h"

namespace soundstage::gst {

Fitting::Fitting(const FilterValues& values, bool headphones_reported)
    : model(values.model->on_headphones(headphones_reported)),
      common(values.common),
      headphones(model != nullptr) {
  if (!headphones) {
    model = values.model->clone();
    return;
  }
  common.positions.clear();  // those are the room's
  // So are these, unless they were set for headphones in the first place.
  if (!values.model->on_headphones(false)) common.cutoffs = common.speaker_eq = "";
}

BuiltEffect Fitting::build(const Format& format, bool for_device) const {
  std::unique_ptr<Processor> effect = model->design(format, for_device);
  BuiltEffect built{.effect = effect.get()};
  if (!headphones && (common.requested_layout() || !common.positions.empty())) {
    Hints hints;
    hints.probing = true;
    model->update(*effect, hints);  // until the design is adopted
    effect->reset();
    built.idle_speakers = describe_idle_speakers(*effect, format);
  }
  built.chain = make_chain(std::move(effect), common, format);
  if (for_device) built.chain = at_device_level(std::move(built.chain), format);
  return built;
}

CrossfadeSettings fade_for(const CommonSettings& common, bool promptly) {
  CrossfadeSettings settings;
  settings.ceiling = common.limit ? std::pow(10, common.ceiling_db / 20) : HUGE_VAL;
  if (promptly) settings.listening_seconds = CrossfadeSettings::kLeastListeningSeconds;
  return settings;
}

}  // namespace soundstage::gst
