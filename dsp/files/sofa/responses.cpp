// AES69's three types of data: impulse responses, spectra and second-order sections.

#include "files/sofa/responses.h"

#include <soundstage/audio_buffer.h>

#include <algorithm>
#include <cmath>

#include "design/units.h"
#include "design/validation.h"
#include "files/file_text.h"
#include "files/sofa/variable.h"
#include "filters/complex_fft.h"

namespace soundstage::sofa {
namespace {

constexpr double kLongestSeconds = HrtfSet::kLongestSeconds;
/// A head has stopped ringing by then.
constexpr double kSectionSeconds = 0.02;
/// Sound reaches the nearer ear less than this ahead of the middle of the head.
constexpr double kLeadSeconds = 0.001;

/// The dimensions of the data: M x R x N, with E last or, in the FIRE of SOFA 1, before N.
struct Grid {
  Grid(const Container& file, const std::string& name, bool emitters_first) {
    Shape shape = required_shape(file, name);
    if (shape.size() != 3 && shape.size() != 4)
      refuse(name, " is ", describe(shape), ", but needs 3 or 4 dimensions");
    if (shape[1] != 2) refuse("it has ", shape[1], " receivers, and not two ears");
    // Writers mix up the names of the two orders, so the count of emitters decides where it can.
    if (const Shape places = file.shape("EmitterPosition");
        !places.empty() && places[0] > 1 && shape.size() == 4 &&
        (shape[2] == places[0]) != (shape[3] == places[0])) {
      emitters_first = shape[2] == places[0];
    }
    emitters_first &= shape.size() == 4;
    shape.resize(4, 1);
    measurements = shape[0];
    length = shape[emitters_first ? 3 : 2];
    emitters = shape[emitters_first ? 2 : 3];
    sample_step = emitters_first ? 1 : emitters;
    emitter_step = emitters_first ? length : 1;
    if (measurements * emitters > kMostDirections)
      refuse("it has ", measurements * emitters, " directions; the limit is ", kMostDirections);
  }

  void require_room(std::size_t frames, double rate) const {
    if (static_cast<double>(frames) > kLongestSeconds * rate)
      refuse("its responses are longer than ", kLongestSeconds, " s");
    if (frames > kMostValues / (2 * measurements * emitters))
      refuse("its responses come to more than 512 MB");
  }

  /// `response` takes the index of a row's first value, and each next one is `sample_step` on.
  template <class Response>
  Responses collect(double rate, const Table& delays, const Response& response) const {
    Responses all{rate, measurements, emitters, {}};
    all.pairs.resize(measurements * emitters);
    for (std::size_t i = 0; i < 2 * all.pairs.size(); ++i) {
      const std::size_t m = i / 2 / emitters;
      const std::size_t e = i / 2 % emitters;
      const std::size_t r = i % 2;
      if (std::abs(delays(m, r, e)) > rate) refuse("Data.Delay is longer than a second");
      all.pairs[i / 2][r] = {response((2 * m + r) * length * emitters + e * emitter_step),
                             delays(m, r, e)};
    }
    return all;
  }

  Table delays(const Container& file) const {
    return {file, "Data.Delay", {measurements, 2, emitters}};
  }

  std::size_t measurements, length, emitters, sample_step, emitter_step;
};

double hertz_per_unit(const Container& file, const std::string& name) {
  return letters_of(file.attribute(name, "Units")).starts_with('k') ? 1000 : 1;
}

double usable_rate(double rate) {
  if (!(rate >= kMinRate && rate <= kMaxRate))
    refuse("its rate is ", rate, " Hz, outside ", kMinRate, " to ", kMaxRate);
  return rate;
}

double sampling_rate(const Container& file, const Grid& grid) {
  const std::string name = "Data.SamplingRate";
  required_shape(file, name);
  const Table rates(file, name, {grid.measurements});
  for (std::size_t m = 1; m < grid.measurements; ++m) {
    if (rates(m) != rates(0)) refuse("its measurements have different sampling rates");
  }
  return usable_rate(rates(0) * hertz_per_unit(file, name));
}

Responses from_impulses(const Container& file, bool emitters_first) {
  const Grid grid(file, "Data.IR", emitters_first);
  const double rate = sampling_rate(file, grid);
  grid.require_room(grid.length, rate);
  const std::vector<float> data = read_numbers<float>(file, "Data.IR");
  return grid.collect(rate, grid.delays(file), [&](std::size_t first) {
    std::vector<float> response(grid.length);
    for (std::size_t n = 0; n < grid.length; ++n) response[n] = data[first + n * grid.sample_step];
    return response;
  });
}

/// Each section is b0, b1, b2, a0, a1, a2.
Responses from_sections(const Container& file) {
  constexpr std::size_t kMostSections = 256;
  const Grid grid(file, "Data.SOS", false);
  if (grid.length % 6 != 0 || grid.length > 6 * kMostSections)
    refuse("Data.SOS needs 6 numbers for each of at most ", kMostSections, " sections");
  const double rate = sampling_rate(file, grid);
  const std::size_t frames = frames_in(kSectionSeconds, static_cast<int>(rate));
  grid.require_room(frames, rate);
  const std::vector<double> data = read_numbers<double>(file, "Data.SOS");
  return grid.collect(rate, grid.delays(file), [&](std::size_t first) {
    std::vector<double> signal(frames);
    signal[0] = 1;
    for (std::size_t start = 0; start < grid.length; start += 6) {
      const auto at = [&](std::size_t n) { return data[first + (start + n) * grid.sample_step]; };
      const auto [b0, b1, b2, a1, a2] =
          std::array{at(0) / at(3), at(1) / at(3), at(2) / at(3), at(4) / at(3), at(5) / at(3)};
      if (!(std::abs(a2) < 1 && std::abs(a1) < 1 + a2)) refuse("Data.SOS has an unstable section");
      double next = 0;
      double later = 0;
      for (double& sample : signal) {
        const double out = b0 * sample + next;
        next = b1 * sample - a1 * out + later;
        later = b2 * sample - a2 * out;
        sample = out;
      }
    }
    if (!std::all_of(signal.begin(), signal.end(), [](double x) { return std::abs(x) < 1e12; }))
      refuse("the gain of Data.SOS is not finite");
    return std::vector<float>(signal.begin(), signal.end());
  });
}

/// Spectra are often timed from the middle of the head, so that the nearer ear's response starts
/// before 0 and comes out at the far end. Then all are turned alike.
void unwrap(Responses& all, std::size_t frames) {
  const std::size_t lead =
      std::min(frames / 4, frames_in(kLeadSeconds, static_cast<int>(all.rate)));
  double energy = 0;
  double early = 0;
  for (const auto& pair : all.pairs) {
    for (const HrtfSet::Ear& ear : pair) {
      for (std::size_t n = 0; n < frames; ++n) {
        (n + lead < frames ? energy : early) += square(ear.response[n]);
      }
    }
  }
  if (early < 1e-3 * energy) return;
  for (auto& pair : all.pairs) {
    for (HrtfSet::Ear& ear : pair) {
      const auto end = ear.response.end();
      std::rotate(ear.response.begin(), end - static_cast<std::ptrdiff_t>(lead), end);
    }
  }
}

/// The last frequency is half the rate. Those below the first take its magnitude.
Responses from_spectra(const Container& file) {
  const Grid grid(file, "Data.Real", false);
  if (file.shape("Data.Imag") != file.shape("Data.Real"))
    refuse("Data.Real and Data.Imag differ in size");
  if (grid.length > kLongestSeconds * kMaxRate) grid.require_room(grid.length, kMaxRate);
  required_shape(file, "N");
  const Table hertz(file, "N", {grid.length});
  const double top = hertz(grid.length - 1);
  const double step = (top - hertz(0)) / static_cast<double>(grid.length - 1);
  const double missing = std::round(hertz(0) / step);
  for (std::size_t k = 0; k < grid.length; ++k) {
    if (missing >= 0 && missing <= static_cast<double>(grid.length) && step > 0 &&
        std::abs(hertz(k) / step - missing - static_cast<double>(k)) < 0.05) {
      continue;
    }
    refuse("its frequencies are not evenly spaced from 0 Hz, so they give no impulse response");
  }
  const double rate = usable_rate(std::round(2 * top * hertz_per_unit(file, "N")));
  const auto skipped = static_cast<std::size_t>(missing);
  const std::size_t frames = 2 * (skipped + grid.length - 1);
  grid.require_room(frames, rate);

  const std::vector<float> real = read_numbers<float>(file, "Data.Real");
  const std::vector<float> imaginary = read_numbers<float>(file, "Data.Imag");
  const ComplexFft fft(frames);
  AudioBuffer buffers(2, 2 * frames);
  const Output work = buffers.view(2 * frames);
  Responses all = grid.collect(rate, grid.delays(file), [&](std::size_t first) {
    // The positive frequencies alone give a signal whose real part is the response.
    for (std::size_t k = 0; k <= frames / 2; ++k) {
      const std::size_t at = first + (std::max(k, skipped) - skipped) * grid.sample_step;
      const float gain = (k % (frames / 2) == 0 ? 1.0F : 2.0F) / static_cast<float>(frames);
      work[0][2 * k] = gain * (k < skipped ? std::hypot(real[at], imaginary[at]) : real[at]);
      work[0][2 * k + 1] = k < skipped ? 0 : gain * imaginary[at];
    }
    fft.inverse(work[0], work[1]);
    std::vector<float> response(frames);
    for (std::size_t n = 0; n < frames; ++n) response[n] = work[1][2 * n];
    return response;
  });
  unwrap(all, frames);
  return all;
}

}  // namespace

Responses read_responses(const Container& file) {
  const std::string type = file.attribute(Container::kGlobal, "DataType");
  const std::string letters = letters_of(type);
  if (letters.empty() || letters.starts_with("fir"))
    return from_impulses(file, letters == "fire" && type.find('-') == std::string::npos);
  if (letters.starts_with("tf")) return from_spectra(file);
  if (letters.starts_with("sos")) return from_sections(file);
  refuse("its DataType is ", config::in_quotes(letters), ", not FIR, TF or SOS");
}

}  // namespace soundstage::sofa
