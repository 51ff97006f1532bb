#include "space/widening.h"

#include "design/routing.h"
#include "space/front_stage.h"

namespace soundstage {

Matrix route_widening(const Layout& from, const Layout& to, std::size_t narrowest) {
  Matrix gains = route(from, to);
  if (!from.has_places() || !to.has_places()) return gains;
  const std::vector<std::size_t> inputs = channels_in(from, Zone::kFront);
  const std::vector<std::size_t> outputs = main_fronts(to);
  if (inputs.size() < narrowest || outputs.size() <= inputs.size() ||
      outputs.size() > kMostFrontSpeakers)
    return gains;

  std::vector<double> azimuths;
  for (const std::size_t c : outputs) {
    if (to.is_measured()) azimuths.push_back(to[c].azimuth_degrees);
  }
  const Matrix decoder = preservation_decoder(inputs.size(), outputs.size(), azimuths);
  for (std::size_t row = 0; row < outputs.size(); ++row) {
    for (std::size_t column = 0; column < inputs.size(); ++column) {
      gains(outputs[row], inputs[column]) = decoder(row, column);
    }
  }
  return gains;
}

}  // namespace soundstage
