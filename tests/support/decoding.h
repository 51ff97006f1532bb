#pragma once

#include <soundstage/ambidecode.h>

#include "design/units.h"
#include "space/harmonics.h"
#include "space/localisation.h"
#include "support/measures.h"

namespace soundstage::test {

/// The measured gains of ambidecode at one frequency, from each input to each output.
class DecoderGains {
 public:
  DecoderGains(const AmbidecodeSettings& settings, std::size_t inputs, const Layout& output,
               double hertz, std::size_t frames = 2048, int rate = kRate)
      : output_(output) {
    const auto effect = make_ambidecode(settings, {rate, Layout::unpositioned(inputs), output});
    for (std::size_t c = 0; c < inputs; ++c) {
      Audio in = silent(inputs, frames);
      in[c][frames / 8] = 1;
      columns_.push_back(response_at(render(*effect, in, output.size()), hertz, rate));
      for (Complex& gain : columns_.back()) gain /= response_at(in[c], hertz, rate);
    }
  }

  template <class Gain>
  std::vector<Complex> of(const std::vector<Gain>& input) const {
    std::vector<Complex> gains(output_.size());
    for (std::size_t c = 0; c < columns_.size(); ++c) {
      for (std::size_t s = 0; s < gains.size(); ++s) gains[s] += columns_[c][s] * input.at(c);
    }
    return gains;
  }

  /// For an AmbiX source.
  std::vector<Complex> from(Vector3 direction) const { return of(harmonics(kMaxOrder, direction)); }
  Localisation heard(Vector3 direction) const { return localise(output_, from(direction)); }

 private:
  Layout output_;
  std::vector<std::vector<Complex>> columns_;
};

inline double degrees_between(Vector3 a, Vector3 b) {
  return degrees(std::acos(std::min(1.0, dot(a, b) / (a.length() * b.length()))));
}

template <class Gain>
double largest_difference(const std::vector<Complex>& a, const std::vector<Gain>& b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) largest = std::max(largest, std::abs(a[i] - b.at(i)));
  return largest;
}

}  // namespace soundstage::test
