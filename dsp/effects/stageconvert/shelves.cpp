#include "effects/stageconvert/shelves.h"

#include <array>
#include <cmath>
#include <vector>

#include "design/routing.h"
#include "design/units.h"
#include "space/front_stage.h"
#include "space/preservation.h"

namespace soundstage {
namespace {

/// T = M tan(phi - 45) turns the decoder from 45 degrees to phi: to the improvement angle below the
/// corner, and as far the other way above it (US 5,594,800, FIG. 8).
Shelf third_signal_shelf() {
  const double depth = std::tan(radians(kTransmissionAngleDegrees - kImprovementAngleDegrees));
  Shelf shelf{&StageConvertSettings::shelf, Matrix::identity(1, common::kCount),
              Matrix(common::kCount, 1), Matrix(common::kCount, 1)};
  shelf.below(common::kThird, 0) = -depth;
  shelf.above(common::kThird, 0) = depth;
  return shelf;
}

/// From the channels of a loudspeaker format to those in front, from left to right.
Matrix fronts_of(const Staging& stage) {
  const Layout layout = loudspeakers_of(stage.format);
  const std::vector<std::size_t> fronts = channels_in(layout, Zone::kFront);
  Matrix picked(fronts.size(), layout.size());
  for (std::size_t place = 0; place < fronts.size(); ++place) picked(place, fronts[place]) = 1;
  return picked;
}

/// The front stage of three to five by itself.
Staging front_alone(const Staging& stage) {
  constexpr std::array kFormats{StageFormat::kThreeFront, StageFormat::kFourFront,
                                StageFormat::kFiveFront};
  Staging front(kFormats.at(front_count(stage.format) - 3));
  front.azimuths_degrees = stage.azimuths_degrees;
  return front;
}

/// Only the front loudspeakers change: the rear passes as it would without.
Shelf improvement_shelf(const Staging& source, const Staging& target) {
  const Staging from = front_alone(source);
  const Staging to = front_alone(target);
  const Matrix plain = fronts_of(to) * decoding(to) * encoding(from) * fronts_of(from).transposed();
  const auto change = [&](Band band) {
    Matrix gains = improvement_decoder(from.channels, to.channels, band, to.azimuths_degrees);
    gains.add(plain, -1);
    return encoding(target) * fronts_of(target).transposed() * gains;
  };
  return {&StageConvertSettings::improve, fronts_of(source) * decoding(source),
          change(Band::kMiddle), change(Band::kTreble)};
}

}  // namespace

std::optional<Shelf> shelf_between(const Staging& source, const Staging& target) {
  const Staging from(fewest_loudspeakers_for(source));
  if (from.format == StageFormat::kStereo && carries(target, common::kThird))
    return third_signal_shelf();

  Staging to(fewest_loudspeakers_for(target));
  to.azimuths_degrees = target.azimuths_degrees;
  const std::size_t inputs = front_count(from.format);
  if (inputs < 3 || front_count(to.format) <= inputs) return std::nullopt;
  return improvement_shelf(from, to);
}

}  // namespace soundstage
