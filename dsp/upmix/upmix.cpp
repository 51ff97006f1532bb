#include <soundstage/upmix.h>

#include "core/fixed_mix.h"
#include "core/routing.h"
#include "core/validation.h"
#include "filters/real_fft.h"
#include "upmix/mono_upmix.h"
#include "upmix/spectral_separator.h"
#include "upmix/stereo_upmix.h"

namespace soundstage {
namespace {

void require_valid(const UpmixSettings& settings) {
  using S = UpmixSettings;
  require_in_range("center", settings.center, S::kCenter);
  require_in_range("dialogue", settings.dialogue_db, S::kDialogueDb);
  require_in_range("surround", settings.surround, S::kSurround);
  require_in_range("height", settings.height, S::kHeight);
  require_in_range("surround-delay", settings.surround_delay_ms, S::kSurroundDelayMs);
  require_in_range("width", settings.width, S::kWidth);
  require_in_range("window", settings.window_ms, S::kWindowMs);
}

std::size_t full_range_count(const Layout& layout) {
  return layout.size() - channels_in(layout, Zone::kLfe).size();
}

}  // namespace

std::unique_ptr<Effect<UpmixSettings>> make_upmix(const UpmixSettings& settings,
                                                  const Format& format) {
  require_valid(format);
  require_valid(settings);
  require_routable(format.input, format.output);

  const std::size_t window = RealFft::fast_size_near(settings.window_ms / 1000 * format.rate);
  const std::size_t speakers = full_range_count(format.output);
  if (speakers > 1 && format.output.has_places()) {
    if (format.input.size() == 1) return make_mono_upmix(settings, format, window);
    if (format.input == Layout::named("stereo")) {
      const bool front_pair_only =
          speakers == 2 && channels_in(format.output, Zone::kFront).size() == 2;
      return make_stereo_upmix(
          std::make_unique<SpectralSeparator>(window, format.rate, front_pair_only), settings,
          format);
    }
  }
  return std::make_unique<FixedMix<UpmixSettings>>(route(format.input, format.output), format.rate,
                                                   window);
}

}  // namespace soundstage
