#include "effects/upmix/multichannel_upmix.h"

#include "effects/upmix/carried_upmix.h"
#include "effects/upmix/discrete_upmix.h"

namespace soundstage {

std::unique_ptr<Upmix> make_multichannel_upmix(const UpmixSettings& settings,
                                               const Format& format) {
  std::unique_ptr<Upmix> discrete = make_discrete_upmix(settings, format);
  if (!settings.expand || format.input.size() <= 2) return discrete;
  return with_carried_upmix(std::move(discrete), settings, format);
}

}  // namespace soundstage
