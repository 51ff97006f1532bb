#include "effects/upmix/two_channel_upmix.h"

#include "core/fixed_mix.h"
#include "core/routing.h"
#include "effects/upmix/dual_mono_watch.h"
#include "effects/upmix/matrix_upmix.h"
#include "effects/upmix/mono_upmix.h"
#include "effects/upmix/repair.h"
#include "effects/upmix/spectral_separator.h"
#include "effects/upmix/steered_separator.h"
#include "effects/upmix/stereo_upmix.h"
#include "filters/real_fft.h"

namespace soundstage {
namespace {

bool can_spread_over(const Layout& layout) {
  return layout.has_places() && full_range_count(layout) > 1;
}

std::size_t window_frames(const UpmixSettings& settings, int rate) {
  if (settings.method != UpmixMethod::kSpectral) return 0;
  return RealFft::fast_size_near(settings.window_ms / 1000 * rate);
}

std::unique_ptr<Separator> make_separator(const UpmixSettings& settings, const Format& format) {
  if (settings.method == UpmixMethod::kSteered) {
    return std::make_unique<SteeredSeparator>(format.rate, settings.exact_downmix);
  }
  using Fronts = SpectralSeparator::Fronts;
  const bool pair_only =
      full_range_count(format.output) == 2 && channels_in(format.output, Zone::kFront).size() == 2;
  return std::make_unique<SpectralSeparator>(window_frames(settings, format.rate), format.rate,
                                             settings.exact_downmix ? Fronts::kPlain
                                             : pair_only            ? Fronts::kPlainWithDialogue
                                                                    : Fronts::kSeparated);
}

std::unique_ptr<Upmix> place_stereo(const UpmixSettings& settings, const Format& format) {
  if (!can_spread_over(format.output)) {
    return std::make_unique<FixedMix<UpmixSettings, Upmix>>(
        route(format.input, format.output), format.rate, window_frames(settings, format.rate));
  }
  if (settings.method == UpmixMethod::kMatrix) return make_matrix_upmix(settings, format);
  return make_stereo_upmix(make_separator(settings, format), settings, format);
}

}  // namespace

std::size_t upmix_latency(const UpmixSettings& settings, int rate) {
  return window_frames(settings, rate) + (settings.repair ? repair_latency(rate) : 0);
}

bool is_two_channel_upmix(const Format& format) {
  if (format.input.size() == 1) return can_spread_over(format.output);
  return format.input == Layout::named("stereo");
}

std::unique_ptr<Upmix> make_two_channel_upmix(const UpmixSettings& settings, const Format& format) {
  if (format.input.size() == 1) {
    return make_mono_upmix(settings, format, upmix_latency(settings, format.rate));
  }
  auto upmix = with_dual_mono_watch(place_stereo(settings, format), format.rate);
  if (!settings.repair) return upmix;
  return with_repair(std::move(upmix), format.rate);
}

}  // namespace soundstage
