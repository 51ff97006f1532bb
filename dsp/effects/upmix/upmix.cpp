#include <soundstage/channels.h>
#include <soundstage/upmix.h>

#include "core/routing.h"
#include "core/validation.h"
#include "effects/upmix/bass_feed.h"
#include "effects/upmix/multichannel_upmix.h"
#include "effects/upmix/two_channel_upmix.h"

namespace soundstage {
namespace {

using S = UpmixSettings;

void require_in_ranges(const S& settings) {
  require_in_range("center", settings.center, S::kCenter);
  require_in_range("dialogue", settings.dialogue_db, S::kDialogueDb);
  require_in_range("surround", settings.surround, S::kSurround);
  require_in_range("height", settings.height, S::kHeight);
  require_in_range("surround-delay", settings.surround_delay_ms, S::kSurroundDelayMs);
  require_in_range("width", settings.width, S::kWidth);
  require_in_range("lfe-cutoff", settings.lfe_cutoff_hertz, S::kLfeCutoffHertz);
  require_in_range("window", settings.window_ms, S::kWindowMs);
  require_in_range("angle", settings.angle_degrees, S::kAngleDegrees);
  require_in_range("treble-angle", settings.treble_angle_degrees, S::kAngleDegrees);
  require_in_range("bass-angle", settings.bass_angle_degrees, S::kAngleDegrees);
  require_in_range("bass-crossover", settings.bass_crossover_hertz, S::kBassCrossoverHertz);
}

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
  if (settings.dialogue_db != 0) conflict("dialogue=", settings.dialogue_db, "; leave it at 0");
  if (settings.width != 1) conflict("width=", settings.width, "; leave it at 1");
}

}  // namespace

std::unique_ptr<Effect<S>> make_upmix(const S& settings, const Format& format) {
  return make_metered_upmix(settings, format);
}

std::unique_ptr<Upmix> make_metered_upmix(const S& settings, const Format& stated) {
  require_valid(stated);
  const Format format = read_channels(stated, {}).format;
  require_in_ranges(settings);
  require_routable(format.input, format.output);
  if (settings.exact_downmix) require_exact_downmix_possible(settings);
  if (settings.lfe != LfeMode::kOff && channels_in(format.output, Zone::kLfe).empty()) {
    refuse("lfe needs an output with an LFE channel, and ", format.output.name(),
           " has none; set lfe=off or choose other speakers");
  }

  std::unique_ptr<Upmix> mains;
  if (is_two_channel_upmix(format)) {
    mains = make_two_channel_upmix(settings, format);
  } else {
    mains = make_multichannel_upmix(settings, format);
  }
  if (settings.lfe == LfeMode::kOff) return mains;
  return with_bass_feed(std::move(mains), settings, format);
}

}  // namespace soundstage
