#include "space/front_stage.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <ostream>
#include <vector>

#include "design/linear_algebra.h"
#include "design/units.h"
#include "design/validation.h"
#include "space/preservation.h"
#include "space/wide_stage.h"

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

/// The patent gives the angles of decoders for up to this many loudspeakers.
constexpr std::size_t kMostPublished = 5;

/// Its stages of four and five have each loudspeaker in the middle of an equal share of 135
/// degrees, or very nearly, and the larger ones carry that on.
double reference_half_angle(std::size_t speakers) {
  if (speakers <= kMostPublished) return FrontStage::reference(speakers).outer_degrees;
  return 67.5 * (1 - 1 / static_cast<double>(speakers));
}

double half_angle(std::span<const double> azimuths_degrees, std::size_t pair) {
  return (azimuths_degrees[pair] - azimuths_degrees[azimuths_degrees.size() - 1 - pair]) / 2;
}

/// The real stage's width over that of the reference stage.
double scale_of(std::span<const double> azimuths_degrees) {
  if (azimuths_degrees.empty()) return 1;
  return half_angle(azimuths_degrees, 0) / reference_half_angle(azimuths_degrees.size());
}

bool runs_left_to_right(std::span<const double> azimuths_degrees) {
  return std::adjacent_find(azimuths_degrees.begin(), azimuths_degrees.end(),
                            [](double left, double right) { return !(left > right); }) ==
         azimuths_degrees.end();
}

/// The stage of `speakers` on the way to the real one. Where that has more, no loudspeakers stand
/// there, so it is the reference stage, widened as much as the real one is.
FrontStage stage_toward(std::span<const double> azimuths_degrees, std::size_t speakers) {
  if (speakers == azimuths_degrees.size())
    return {speakers, half_angle(azimuths_degrees, 0), half_angle(azimuths_degrees, 1)};
  const double scale = scale_of(azimuths_degrees);
  const FrontStage reference = FrontStage::reference(speakers);
  return {speakers, scale * reference.outer_degrees, scale * reference.inner_degrees};
}

DecoderAngles angles_toward(std::span<const double> azimuths_degrees, std::size_t speakers) {
  if (azimuths_degrees.empty()) return published_angles(speakers);
  const bool wide = azimuths_degrees.size() > kMostPublished;
  if (!wide && !runs_left_to_right(azimuths_degrees)) {
    refuse("the front loudspeakers are at ", Listed{azimuths_degrees},
           ", but each must stand to the right of the one before");
  }
  if (auto angles = solve_preservation(stage_toward(azimuths_degrees, speakers))) return *angles;
  if (wide) return published_angles(speakers);
  refuse("no matrix keeps the image on front loudspeakers at ", Listed{azimuths_degrees},
         "; space them more evenly, within 90 degrees of the front");
}

std::vector<double> evenly_spaced(std::size_t speakers, double scale) {
  std::vector<double> azimuths(speakers);
  for (std::size_t c = 0; c < speakers; ++c) {
    azimuths[c] = scale * reference_half_angle(speakers) *
                  (1 - 2 * static_cast<double>(c) / static_cast<double>(speakers - 1));
  }
  return azimuths;
}

/// The step from one loudspeaker fewer to `speakers`. The decoders depend little on the angles, so
/// where the real ones have no solution, an even stage stands in for them.
Matrix step_toward(std::span<const double> azimuths_degrees, std::size_t speakers) {
  if (speakers <= kMostPublished)
    return widening_decoder(speakers, angles_toward(azimuths_degrees, speakers));

  std::vector<double> stage = evenly_spaced(speakers, scale_of(azimuths_degrees));
  if (speakers == azimuths_degrees.size()) {
    for (std::size_t c = 0; c < speakers; ++c) stage[c] = half_angle(azimuths_degrees, c);
  }
  if (auto gains = solve_wide_stage(stage)) return *gains;
  if (auto gains = solve_wide_stage(evenly_spaced(speakers, 1))) return *gains;
  refuse("no matrix keeps the image on ", speakers, " front loudspeakers");
}

/// The patent leaves these open: a few degrees from preservation, to even out the length of the
/// energy vector in the middle band, and to move it outwards in the treble. They come from a search
/// on the reference stages, that kept every velocity vector within 2.5 degrees.
DecoderAngles improvement_offsets(std::size_t speakers, Band band) {
  if (speakers == 4) return {-2, band == Band::kMiddle ? 8.0 : -8.0};
  return band == Band::kMiddle ? DecoderAngles{2, -4, 4, -2} : DecoderAngles{-3.5, 0.5, -11, -2};
}

/// Two bands are joined in quadrature. That keeps the power of channels that differ in phase only
/// if one band's decoder is the other's tilted, and not also turned within its own span. This takes
/// any such turn out of `decoder`: it is the orthogonal factor of their product, by Newton's
/// method.
Matrix only_tilted_from(const Matrix& other, const Matrix& decoder) {
  Matrix turn = decoder.transposed() * other;
  for (int step = 0; step < 4; ++step) {
    turn.add(inverse(turn).transposed(), 1);
    for (double& value : turn.values()) value /= 2;
  }
  return decoder * turn;
}

}  // namespace

Matrix preservation_decoder(std::size_t inputs, std::size_t speakers,
                            std::span<const double> azimuths_degrees) {
  require_in_range("the number of front loudspeakers", static_cast<double>(speakers),
                   {2, kMostFrontSpeakers});
  require_in_range("the number of front channels", static_cast<double>(inputs),
                   {1, static_cast<double>(speakers)});
  if (!azimuths_degrees.empty() && azimuths_degrees.size() != speakers) {
    refuse(speakers, " front loudspeakers need as many azimuths, not ", Listed{azimuths_degrees});
  }
  Matrix gains = inputs == 1 ? Matrix{{kRootHalf}, {kRootHalf}} : Matrix::identity(inputs);
  for (std::size_t next = gains.rows() + 1; next <= speakers; ++next)
    gains = step_toward(azimuths_degrees, next) * gains;
  return gains;
}

Matrix improvement_decoder(std::size_t inputs, std::size_t speakers, Band band,
                           std::span<const double> azimuths_degrees) {
  require_in_range("the number of front channels to improve", static_cast<double>(inputs), {3, 4});
  const Matrix onward = preservation_decoder(inputs + 1, speakers, azimuths_degrees);
  const auto first_step = [&](Band of) {
    DecoderAngles angles = angles_toward(azimuths_degrees, inputs + 1);
    const DecoderAngles offsets = improvement_offsets(inputs + 1, of);
    for (std::size_t i = 0; i < angles.size(); ++i) angles[i] += offsets[i];
    return widening_decoder(inputs + 1, angles);
  };
  const Matrix middle = first_step(Band::kMiddle);
  return onward * (band == Band::kMiddle ? middle : only_tilted_from(middle, first_step(band)));
}

void stereo_decoder(double phi_degrees, Matrix& gains) {
  const double outer_sum = std::sin(radians(phi_degrees));
  gains(0, 0) = gains(2, 1) = (outer_sum + 1) / 2;
  gains(0, 1) = gains(2, 0) = (outer_sum - 1) / 2;
  gains(1, 0) = gains(1, 1) = kRootHalf * std::cos(radians(phi_degrees));
}

}  // namespace soundstage
