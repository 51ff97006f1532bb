#include "space/localisation.h"

namespace soundstage {
namespace {

template <class Gain>
Localisation localise_gains(std::span<const Loudspeaker> speakers, std::span<const Gain> gains) {
  Localisation result;
  Gain pressure = 0;
  for (std::size_t c = 0; c < speakers.size(); ++c) {
    if (speakers[c].is_lfe()) continue;
    pressure += gains[c];
    result.power += std::norm(gains[c]);
  }
  for (std::size_t c = 0; c < speakers.size(); ++c) {
    if (speakers[c].is_lfe()) continue;
    const Vector3 direction = direction_of(speakers[c]);
    const Gain share = gains[c] / pressure;
    result.velocity = result.velocity + std::real(share) * direction;
    result.phasiness = result.phasiness + std::imag(share) * direction;
    result.energy = result.energy + std::norm(gains[c]) / result.power * direction;
  }
  return result;
}

}  // namespace

Localisation localise(std::span<const Loudspeaker> speakers,
                      std::span<const std::complex<double>> gains) {
  return localise_gains(speakers, gains);
}

Localisation localise(std::span<const Loudspeaker> speakers, std::span<const double> gains) {
  return localise_gains(speakers, gains);
}

}  // namespace soundstage
