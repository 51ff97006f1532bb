#include "effects/upmix/two_channel_upmix.h"

#include "core/routing.h"
#include "effects/upmix/matrix_separator.h"
#include "effects/upmix/mono_upmix.h"
#include "effects/upmix/spectral_separator.h"
#include "effects/upmix/steered_separator.h"
#include "effects/upmix/stem_renderer.h"
#include "effects/upmix/stereo_upmix.h"
#include "filters/real_fft.h"

namespace soundstage {
namespace {

std::size_t full_range_count(const Layout& layout) {
  return layout.size() - channels_in(layout, Zone::kLfe).size();
}

std::unique_ptr<Separator> make_separator(const UpmixSettings& settings, const Format& format) {
  if (settings.method == UpmixMethod::kSteered) {
    return std::make_unique<SteeredSeparator>(format.rate, settings.exact_downmix);
  }
  if (settings.method == UpmixMethod::kMatrix) {
    return std::make_unique<MatrixSeparator>(format.rate, has_real_centre(format.output));
  }
  using Fronts = SpectralSeparator::Fronts;
  const bool pair_only =
      full_range_count(format.output) == 2 && channels_in(format.output, Zone::kFront).size() == 2;
  return std::make_unique<SpectralSeparator>(upmix_latency(settings, format.rate), format.rate,
                                             settings.exact_downmix ? Fronts::kPlain
                                             : pair_only            ? Fronts::kPlainWithDialogue
                                                                    : Fronts::kSeparated);
}

}  // namespace

std::size_t upmix_latency(const UpmixSettings& settings, int rate) {
  if (settings.method != UpmixMethod::kSpectral) return 0;
  return RealFft::fast_size_near(settings.window_ms / 1000 * rate);
}

bool is_two_channel_upmix(const Format& format) {
  return (format.input.size() == 1 || format.input == Layout::named("stereo")) &&
         format.output.has_places() && full_range_count(format.output) > 1;
}

std::unique_ptr<Upmix> make_two_channel_upmix(const UpmixSettings& settings, const Format& format) {
  if (format.input.size() == 1) {
    return make_mono_upmix(settings, format, upmix_latency(settings, format.rate));
  }
  return make_stereo_upmix(make_separator(settings, format), settings, format);
}

}  // namespace soundstage
