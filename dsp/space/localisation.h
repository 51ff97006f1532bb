#pragma once

#include <soundstage/layout.h>

#include <complex>
#include <span>

#include "space/vector3.h"

namespace soundstage {

/// Gerzon's measures of where a central listener hears a sound. For a real source, the velocity
/// and energy vectors both point at it with a length of 1, and there is no phasiness.
struct Localisation {
  Vector3 velocity;   ///< Holds below about 700 Hz.
  Vector3 energy;     ///< Holds from there to 5 kHz. The shorter, the more the image wanders.
  Vector3 phasiness;  ///< The velocity in quadrature with the pressure; best under 0.2 long.
  double power = 0;   ///< Summed over the loudspeakers.
};

/// For one sound with a gain in each of `speakers`, which may be a Layout. LFE channels and
/// distances are ignored. Where the feeds cancel at the listener, the velocity is not finite.
Localisation localise(std::span<const Loudspeaker> speakers,
                      std::span<const std::complex<double>> gains);
Localisation localise(std::span<const Loudspeaker> speakers, std::span<const double> gains);

}  // namespace soundstage
