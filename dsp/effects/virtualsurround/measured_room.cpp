#include "effects/virtualsurround/measured_room.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/kernels.h"
#include "design/units.h"
#include "filters/response_resampler.h"

namespace soundstage {
namespace {

using Measurement = HrtfSet::Measurement;

/// Of all responses together, at the stream's rate. Their spectra then take 256 MB.
constexpr double kMostSamples = 1 << 25;
/// Of the energy, no more is lost with the time ahead of the sound, or with the end of a tail.
constexpr double kNegligibleAhead = 1e-5;
constexpr double kNegligibleBehind = 1e-12;
/// The band in which loudness is kept.
constexpr double kLowestHertz = 40;
constexpr double kHighestHertz = 16000;

/// Thins out a set that would take too much memory. The head's smallest turns come first.
std::vector<MeasuredRoom::Place> keep_what_fits(HrtfSet& set, int rate) {
  std::vector<Measurement>& all = set.measurements;
  double frames = 0;
  for (const Measurement& each : all) {
    for (const auto& [response, delay] : each.ears)
      frames = std::max(frames, static_cast<double>(response.size()) + std::abs(delay));
  }
  // However short it is, a response takes up whole blocks.
  const double samples = 2 * std::max(frames / set.rate, 0.1) * rate;
  if (static_cast<double>(all.size()) * samples > kMostSamples) {
    std::ranges::stable_sort(all, std::greater(), [](const Measurement& each) {
      return dot(each.direction, each.home);
    });
    std::vector<Measurement*> kept;
    for (double apart = 1.5; kept.empty(); apart *= 1.4) {
      const double near = std::cos(radians(apart));
      for (Measurement& each : all) {
        const auto is_near = [&](const Measurement* other) {
          return dot(other->direction, each.direction) > near && dot(other->home, each.home) > near;
        };
        if (std::ranges::none_of(kept, is_near)) kept.push_back(&each);
        if (static_cast<double>(kept.size()) * samples <= kMostSamples) continue;
        kept.clear();
        break;
      }
    }
    std::vector<Measurement> thinned;
    thinned.reserve(kept.size());
    for (Measurement* each : kept) thinned.push_back(std::move(*each));
    all = std::move(thinned);
  }
  std::vector<MeasuredRoom::Place> places;
  places.reserve(all.size());
  for (const Measurement& each : all) places.push_back({each.direction, each.home});
  return places;
}

/// How many samples from `first` on hold less than that energy.
template <class Iterator>
std::size_t quiet_frames(Iterator first, Iterator last, double energy) {
  return std::find_if(first, last, [&](float sample) { return (energy -= square(sample)) < 0; }) -
         first;
}

double energy_of(const Measurement& each) {
  double energy = 0;
  for (const auto& [response, delay] : each.ears)
    energy += kernels::dot(response.data(), response.data(), response.size());
  return energy;
}

/// The whole frames to take off all responses, so that the first sound arrives after `lead`. What
/// rings for longer ahead of it stays.
double time_of_flight(const HrtfSet& set, double lead) {
  double flight = HUGE_VAL;
  for (const Measurement& each : set.measurements) {
    const double onset = static_cast<double>(each.onset()) - lead;
    const double negligible = kNegligibleAhead * energy_of(each);
    for (const auto& [response, delay] : each.ears) {
      const std::size_t quiet = quiet_frames(response.begin(), response.end(), negligible);
      flight = std::min(flight, delay + std::min(onset, static_cast<double>(quiet)));
    }
  }
  return std::floor(flight);
}

PartitionedResponses partition(HrtfSet set, double gain, int rate) {
  const double flight =
      time_of_flight(set, static_cast<double>(BinauralRenderer::lead_at(rate)) * set.rate / rate);
  ResponseResampler resample(set.rate, rate);
  std::vector<PartitionedResponses::Path> paths;
  for (Measurement& each : set.measurements) {
    const double negligible = kNegligibleBehind * energy_of(each);
    for (const std::size_t ear : {0, 1}) {
      std::vector<float> response = std::move(each.ears[ear].response);
      response.resize(response.size() -
                      quiet_frames(response.rbegin(), response.rend(), negligible));
      kernels::scale(response.data(), {static_cast<float>(gain)}, response.data(), response.size());
      paths.push_back({0, ear, resample(response, each.ears[ear].delay_frames - flight)});
    }
  }
  return {paths, BinauralRenderer::block_at(rate)};
}

}  // namespace

MeasuredRoom::MeasuredRoom(HrtfSet set, double gain, int rate)
    : places_(keep_what_fits(set, rate)), responses_(partition(std::move(set), gain, rate)) {}

Layout MeasuredRoom::loudspeakers() const {
  constexpr std::array<std::array<double, 2>, 14> kWanted{{{0, 0},
                                                           {40, 0},
                                                           {-40, 0},
                                                           {90, 0},
                                                           {-90, 0},
                                                           {140, 0},
                                                           {-140, 0},
                                                           {180, 0},
                                                           {40, 45},
                                                           {-40, 45},
                                                           {140, 45},
                                                           {-140, 45},
                                                           {90, -45},
                                                           {-90, -45}}};
  std::vector<Vector3> found;
  std::vector<Loudspeaker> speakers;
  for (const auto& [azimuth, elevation] : kWanted) {
    const Vector3 wanted = Vector3::toward(azimuth, elevation);
    const Vector3 nearest = std::ranges::max(places_, {}, [&](const Place& place) {
                              return dot(place.direction, wanted);
                            }).direction;
    const auto is_near = [&](Vector3 other) { return dot(other, nearest) > std::cos(radians(2)); };
    if (std::ranges::any_of(found, is_near)) continue;
    found.push_back(nearest);
    speakers.push_back({Role::kNone, nearest.azimuth_degrees(), nearest.elevation_degrees()});
  }
  return Layout::placed(speakers);
}

double front_power(const HrtfSet& set) {
  RealFft fft(std::bit_ceil(static_cast<std::size_t>(HrtfSet::kLongestSeconds * set.rate)));
  const double bin_hertz = set.rate / static_cast<double>(fft.size());
  const auto first = static_cast<std::size_t>(kLowestHertz / bin_hertz);
  const auto end = static_cast<std::size_t>(std::min(kHighestHertz, 0.45 * set.rate) / bin_hertz);
  AudioBuffer padded(1, fft.size());
  Spectra spectrum(1, fft.bins());
  double heard = 0;
  double played = 0;
  for (const double azimuth : {0, 30, -30}) {
    for (const HrtfSet::Ear& ear : set.nearest(Vector3::toward(azimuth)).ears) {
      std::ranges::copy(ear.response, padded[0]);
      fft.forward(padded[0], spectrum[0]);
      for (std::size_t k = first; k < end; ++k) {
        heard += (square(spectrum[0].re[k]) + square(spectrum[0].im[k])) / static_cast<double>(k);
        played += 0.5 / static_cast<double>(k);
      }
    }
  }
  return std::max(heard / played, 1e-30);
}

}  // namespace soundstage
