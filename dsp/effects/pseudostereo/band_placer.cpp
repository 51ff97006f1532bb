#include "effects/pseudostereo/band_placer.h"

#include <array>
#include <cmath>

#include "design/text.h"
#include "design/units.h"
#include "design/validation.h"

namespace soundstage {
namespace {

constexpr std::size_t kMostBands = 32;

}  // namespace

BandPlacer::Band BandPlacer::design(const std::string& entry, int rate) {
  const std::vector<std::string> fields = text::split(entry, ':');
  std::array<double, 3> values{};
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto value = fields.size() == values.size() ? text::to_number(fields[i]) : std::nullopt;
    if (!value) refuse("bands: cannot read \"", entry, "\"; write hertz:q:degrees");
    values[i] = *value;
  }
  const auto [hertz, q, angle_degrees] = values;
  const std::string where = " in bands entry \"" + entry + "\"";
  require_in_range("the frequency" + where, hertz, {20, 0.45 * rate});
  require_in_range("the q" + where, q, {0.1, 30});
  require_in_range("the angle" + where, angle_degrees, {-90, 90});

  // The all-pass N / D is -1 at the band's middle and 1 far from it. The network around it turns
  // by half the angle one way and the other, and a fixed turn brings the far part back.
  const double omega = 2 * kPi * hertz / rate;
  const double width = std::sin(omega) / (2 * q);
  const std::array denominator{1 + width, -2 * std::cos(omega), 1 - width};
  const std::complex<double> reflection(0, -std::tan(radians(angle_degrees) / 4));
  const std::complex<double> back = std::polar(1.0, -radians(angle_degrees) / 2);
  const auto a = [&](std::size_t k) { return denominator[k] + reflection * denominator[2 - k]; };
  const auto b = [&](std::size_t k) { return back * std::conj(a(2 - k)) / a(0); };
  return {b(0), b(1), b(2), a(1) / a(0), a(2) / a(0)};
}

BandPlacer::Band BandPlacer::mirrored(const Band& band) {
  return {std::conj(band.b0), std::conj(band.b1), std::conj(band.b2), std::conj(band.a1),
          std::conj(band.a2)};
}

BandPlacer::BandPlacer(std::string_view list, int rate, bool on_law) {
  const std::vector<std::string> entries = text::list_entries(list);
  if (entries.size() > kMostBands)
    refuse("bands has ", entries.size(), " entries, but may have ", kMostBands);
  for (const std::string& entry : entries) {
    const Band band = design(entry, rate);
    bands_[0].push_back(band);
    if (!on_law) continue;
    bands_[0].push_back(band);
    bands_[1].insert(bands_[1].end(), {band, mirrored(band)});
  }
}

void BandPlacer::process(Output pairs) {
  for (std::size_t pair = 0; pair < bands_.size(); ++pair) {
    if (!bands_[pair].empty()) process(bands_[pair], pairs.select(2 * pair, 2));
  }
}

void BandPlacer::process(std::vector<Band>& bands, Output pair) {
  for (std::size_t i = 0; i < pair.frames(); ++i) {
    std::complex<double> x(pair[0][i], pair[1][i]);
    for (Band& band : bands) {
      const std::complex<double> y = band.b0 * x + band.s1;
      band.s1 = band.b1 * x - band.a1 * y + band.s2;
      band.s2 = band.b2 * x - band.a2 * y;
      x = y;
    }
    pair[0][i] = static_cast<float>(x.real());
    pair[1][i] = static_cast<float>(x.imag());
  }
}

void BandPlacer::reset() {
  for (std::vector<Band>& bands : bands_) {
    for (Band& band : bands) band.s1 = band.s2 = 0;
  }
}

}  // namespace soundstage
