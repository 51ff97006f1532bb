#include "effects/ambidecode/parametric/spectral_filters.h"

#include <cmath>

#include "design/units.h"
#include "filters/real_fft.h"

namespace soundstage {

SpectralFilters::SpectralFilters(const CentredPaths& filters, std::span<const Spectrum> inputs,
                                 std::size_t size)
    : responses_(filters.paths.size(), size / 2 + 1), sums_(by_output_.size(), responses_.bins()) {
  // A delay shifts the two windows against each other, which costs it the cosine of their angle.
  std::vector<float> make_up(filters.paths[0].response.size());
  for (std::size_t i = 0; i < make_up.size(); ++i) {
    const double delay = static_cast<double>(i) - static_cast<double>(filters.lead);
    make_up[i] = static_cast<float>(1 / std::cos(kPi * delay / static_cast<double>(size)));
  }
  RealFft fft(size);
  AudioBuffer frame(1, size);
  for (std::size_t p = 0; p < filters.paths.size(); ++p) {
    const auto& [input, output, response] = filters.paths[p];
    for (std::size_t i = 0; i < response.size(); ++i)
      frame[0][(size + i - filters.lead) % size] = make_up[i] * response[i];
    fft.forward(frame[0], responses_[p]);
    by_output_[output].push_back(responses_[p]);
    if (output == 0) inputs_.push_back(inputs[input]);
  }
}

void SpectralFilters::apply() {
  sums_.clear();
  const std::array<FilteredSum, 2> sums{
      {{by_output_[0].data(), 1, sums_[0]}, {by_output_[1].data(), 1, sums_[1]}}};
  kernels::add_products(inputs_, sums, sums_.bins());
}

}  // namespace soundstage
