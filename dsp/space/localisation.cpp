#include "space/localisation.h"

#include <cmath>

#include "core/units.h"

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
    const Vector3 direction =
        Vector3::toward(speakers[c].azimuth_degrees, speakers[c].elevation_degrees);
    const Gain share = gains[c] / pressure;
    result.velocity = result.velocity + std::real(share) * direction;
    result.phasiness = result.phasiness + std::imag(share) * direction;
    result.energy = result.energy + std::norm(gains[c]) / result.power * direction;
  }
  return result;
}

}  // namespace

Vector3 Vector3::toward(double azimuth_degrees, double elevation_degrees) {
  const double azimuth = radians(azimuth_degrees);
  const double elevation = radians(elevation_degrees);
  return {std::cos(azimuth) * std::cos(elevation), std::sin(azimuth) * std::cos(elevation),
          std::sin(elevation)};
}

double Vector3::length() const {
  return std::hypot(x, y, z);
}

double Vector3::azimuth_degrees() const {
  return degrees(std::atan2(y, x));
}

double Vector3::elevation_degrees() const {
  return degrees(std::atan2(z, std::hypot(x, y)));
}

Localisation localise(std::span<const Loudspeaker> speakers,
                      std::span<const std::complex<double>> gains) {
  return localise_gains(speakers, gains);
}

Localisation localise(std::span<const Loudspeaker> speakers, std::span<const double> gains) {
  return localise_gains(speakers, gains);
}

StereoImage stereo_image(std::complex<double> left, std::complex<double> right) {
  const std::complex<double> ratio = (left - right) / (left + right);
  return {ratio.real(), ratio.imag()};
}

}  // namespace soundstage
