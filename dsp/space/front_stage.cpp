#include "space/front_stage.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <ostream>

#include "core/units.h"
#include "core/validation.h"
#include "space/preservation.h"

namespace soundstage {
namespace {

/// For messages.
struct Listed {
  std::span<const double> azimuths_degrees;
};

std::ostream& operator<<(std::ostream& out, Listed list) {
  const char* separator = "";
  for (const double azimuth : list.azimuths_degrees) {
    out << separator << azimuth;
    separator = ", ";
  }
  return out << " degrees";
}

/// The stage of `speakers` on the way to the real one. Where that has more, no loudspeakers stand
/// there, so it is the reference stage, widened as much as the real one is.
FrontStage stage_toward(std::span<const double> azimuths_degrees, std::size_t speakers) {
  const std::size_t count = azimuths_degrees.size();
  const auto half_angle = [&](std::size_t pair) {
    return (azimuths_degrees[pair] - azimuths_degrees[count - 1 - pair]) / 2;
  };
  if (speakers == count) return {speakers, half_angle(0), half_angle(1)};
  const double scale = half_angle(0) / FrontStage::reference(count).outer_degrees;
  const FrontStage reference = FrontStage::reference(speakers);
  return {speakers, scale * reference.outer_degrees, scale * reference.inner_degrees};
}

DecoderAngles angles_toward(std::span<const double> azimuths_degrees, std::size_t speakers) {
  if (azimuths_degrees.empty()) return published_angles(speakers);
  if (std::adjacent_find(azimuths_degrees.begin(), azimuths_degrees.end(),
                         [](double left, double right) { return !(left > right); }) !=
      azimuths_degrees.end()) {
    refuse("the front loudspeakers are at ", Listed{azimuths_degrees},
           ", but each must stand to the right of the one before");
  }
  if (auto angles = solve_preservation(stage_toward(azimuths_degrees, speakers))) return *angles;
  refuse("no matrix keeps the image on front loudspeakers at ", Listed{azimuths_degrees},
         "; space them more evenly, within 90 degrees of the front");
}

}  // namespace

Matrix preservation_decoder(std::size_t inputs, std::size_t speakers,
                            std::span<const double> azimuths_degrees) {
  require_in_range("the number of front loudspeakers", static_cast<double>(speakers), {2, 5});
  require_in_range("the number of front channels", static_cast<double>(inputs),
                   {1, static_cast<double>(speakers)});
  if (!azimuths_degrees.empty() && azimuths_degrees.size() != speakers) {
    refuse(speakers, " front loudspeakers need as many azimuths, not ", Listed{azimuths_degrees});
  }
  Matrix gains = inputs == 1 ? Matrix{{kRootHalf}, {kRootHalf}} : Matrix::identity(inputs);
  for (std::size_t next = gains.rows() + 1; next <= speakers; ++next) {
    gains = widening_decoder(next, angles_toward(azimuths_degrees, next)) * gains;
  }
  return gains;
}

void stereo_decoder(double phi_degrees, Matrix& gains) {
  const double outer_sum = std::sin(radians(phi_degrees));
  gains(0, 0) = gains(2, 1) = (outer_sum + 1) / 2;
  gains(0, 1) = gains(2, 0) = (outer_sum - 1) / 2;
  gains(1, 0) = gains(1, 1) = kRootHalf * std::cos(radians(phi_degrees));
}

}  // namespace soundstage
