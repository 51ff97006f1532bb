#include "filters/allpass_poles.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace soundstage {

std::vector<double> spreading_poles(int poles) {
  constexpr std::array<double, 20> kPatentHertz{152,  152,  300,  300,  300,  300,  437,
                                                437,  614,  614,  1718, 1718, 2856, 2856,
                                                3683, 3683, 4804, 4804, 6018, 6018};
  std::vector<double> hertz;
  for (int i = 0; i < poles - 1; ++i) {
    const double place = std::clamp((i + 0.5) * kPatentHertz.size() / (poles - 1) - 0.5, 0.0, 19.0);
    const auto below = std::min<std::size_t>(static_cast<std::size_t>(place), 18);
    hertz.push_back(kPatentHertz[below] * std::pow(kPatentHertz[below + 1] / kPatentHertz[below],
                                                   place - static_cast<double>(below)));
  }
  return hertz;
}

std::vector<double> quadrature_poles(const std::vector<double>& hertz) {
  // A pole under the band adds 180 degrees, and moving each of the rest up half a place takes 90.
  std::vector<double> between{hertz.front() / 4};
  for (std::size_t i = 1; i < hertz.size(); ++i)
    between.push_back(std::sqrt(hertz[i - 1] * hertz[i]));
  // The one-frame delay cannot move up, so one more pole keeps the lag up in the top octaves.
  between.push_back(16000);
  return between;
}

}  // namespace soundstage
