#pragma once

#include <soundstage/layout.h>

#include <complex>
#include <span>

namespace soundstage {

/// x points to the front, y to the left and z up.
struct Vector3 {
  double x = 0;
  double y = 0;
  double z = 0;

  /// Of length 1.
  static Vector3 toward(double azimuth_degrees, double elevation_degrees = 0);

  double length() const;
  double azimuth_degrees() const;
  double elevation_degrees() const;
};

constexpr Vector3 operator+(Vector3 a, Vector3 b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
constexpr Vector3 operator*(double gain, Vector3 v) {
  return {gain * v.x, gain * v.y, gain * v.z};
}
constexpr double dot(Vector3 a, Vector3 b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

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

/// The same for two channels, whatever their angles: the parts of (L - R) / (L + R).
struct StereoImage {
  double position = 0;   ///< 1 at the left loudspeaker, -1 at the right.
  double phasiness = 0;  ///< Positive when the left channel leads.
};

StereoImage stereo_image(std::complex<double> left, std::complex<double> right);

}  // namespace soundstage
