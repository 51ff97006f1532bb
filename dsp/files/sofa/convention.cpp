#include "files/sofa/convention.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/units.h"
#include "design/validation.h"
#include "files/sofa/distances.h"
#include "files/sofa/geometry.h"
#include "files/sofa/responses.h"
#include "files/sofa/variable.h"
#include "space/harmonics.h"

namespace soundstage::sofa {
namespace {

using Measurement = HrtfSet::Measurement;

double energy_of(const HrtfSet::Ear& ear) {
  return std::inner_product(ear.response.begin(), ear.response.end(), ear.response.begin(), 0.0);
}

/// A head has stopped ringing 10 ms after a sound arrives, to -40 dB or so. Even a dry room is
/// 20 dB above that. Neither the convention nor RoomType tells: published files have both wrong.
bool sounds_like_a_room(const Responses& data) {
  constexpr double kHeadSeconds = 0.01;
  constexpr double kLeastLateShare = 0.003;
  constexpr std::size_t kMostTried = 32;
  int votes = 0;
  for (std::size_t i = 0; i < data.pairs.size(); i += 1 + data.pairs.size() / kMostTried) {
    const Measurement each{{}, data.pairs[i]};
    const std::size_t late = each.onset() + frames_in(kHeadSeconds, static_cast<int>(data.rate));
    const double whole = energy_of(each.ears[0]) + energy_of(each.ears[1]);
    double tail = 0;
    for (const HrtfSet::Ear& ear : each.ears) {
      for (std::size_t n = late; n < ear.response.size(); ++n) tail += square(ear.response[n]);
    }
    if (whole > 0) votes += tail > kLeastLateShare * whole ? 1 : -1;
  }
  return votes > 0;
}

/// Loudspeakers keep their distances. One that is silent was not measured.
std::vector<Measurement> from_room(const Container& file, Responses& data) {
  std::vector<Measurement> all;
  for (const auto& [i, direction, home] : room_sightings(file, data.measurements, data.emitters)) {
    if (energy_of(data.pairs[i][0]) + energy_of(data.pairs[i][1]) > 0)
      all.push_back({direction, std::move(data.pairs[i]), home});
  }
  return all;
}

std::vector<Measurement> from_places(const Container& file, Responses& data) {
  const std::vector<Vector3> places = emitter_places(file, data.measurements, data.emitters);
  std::vector<Measurement> all;
  all.reserve(places.size());
  for (std::size_t i = 0; i < places.size(); ++i)
    all.push_back({places[i], std::move(data.pairs[i])});
  return at_one_distance(std::move(all));
}

/// The emitters are real harmonics in ACN order, each with a square that integrates to 1. Several
/// measurements are several distances, of which the farthest is used.
std::vector<Measurement> from_harmonics(const Container& file, const Responses& data) {
  constexpr std::size_t kDirections = 1000;
  const int order = order_of_channel(data.emitters - 1);
  if (channels_of_order(order) != data.emitters)
    refuse("it has ", data.emitters, " spherical harmonics, which is no whole order");
  const std::size_t first = data.emitters * farthest_source(file, data.measurements);
  const auto pairs = std::span(data.pairs).subspan(first, data.emitters);
  std::vector<Measurement> all;
  for (const Vector3 direction : even_directions(kDirections)) {
    std::vector<double> gains = harmonics(order, direction);
    for (int n = 0; n <= order; ++n) {
      for (int m = -n; m <= n; ++m) gains[acn(n, m)] *= std::sqrt((2 * n + 1) / (4 * kPi));
    }
    Measurement& each = all.emplace_back(Measurement{direction, {}, direction});
    for (std::size_t r = 0; r < 2; ++r) {
      each.ears[r] = {std::vector<float>(pairs[0][r].response.size()), pairs[0][r].delay_frames};
      std::vector<float>& sum = each.ears[r].response;
      for (std::size_t e = 0; e < pairs.size(); ++e) {
        const auto gain = static_cast<float>(gains[e]);
        for (std::size_t n = 0; n < sum.size(); ++n) sum[n] += gain * pairs[e][r].response[n];
      }
    }
  }
  return all;
}

/// Early versions of the SOFA Toolbox gave the left ear the place of the right, and most published
/// sets still say so. They give themselves away, since an ear is louder for sources on its side.
/// This is above 0 if the first ear is on the left, and at most 1.
double first_ear_lean(const std::vector<Measurement>& all) {
  double lean = 0;
  double most = 0;
  for (const auto& [direction, ears, home] : all) {
    const double first = energy_of(ears[0]);
    const double second = energy_of(ears[1]);
    if (first + second > 0) lean += direction.y * (first - second) / (first + second);
    most += std::abs(direction.y);
  }
  return most > 0 ? lean / most : 0;
}

}  // namespace

HrtfSet read_head(const Container& file) {
  if (letters_of(file.attribute(Container::kGlobal, "Conventions")).find("sofa") ==
      std::string::npos) {
    refuse("it is HDF5, but its attribute Conventions does not say SOFA");
  }
  Responses data = read_responses(file);
  const bool harmonic = data.emitters > 1 && has_harmonic_emitters(file);
  HrtfSet set{data.rate, {}, sounds_like_a_room(data)};
  std::vector<Measurement>& all = set.measurements;
  all = harmonic      ? from_harmonics(file, data)
        : set.is_room ? from_room(file, data)
                      : from_places(file, data);

  const auto elsewhere = [&all](const Measurement& each) {
    return dot(each.direction, all[0].direction) < 1 - 1e-9;
  };
  const std::size_t directions =
      all.empty() ? 0 : 1 + std::count_if(all.begin(), all.end(), elsewhere);
  if (const std::size_t least = set.is_room ? 2 : 4; directions < least)
    refuse("it has ", directions, " directions, and needs ", least);
  if (std::none_of(all.begin(), all.end(), [](const Measurement& each) {
        return energy_of(each.ears[0]) + energy_of(each.ears[1]) > 0;
      })) {
    refuse("its responses are silent");
  }
  const double lean = first_ear_lean(all);
  if (lists_right_ear_first(file, data.measurements)) {
    if (lean <= 0.05) {
      for (Measurement& each : all) std::swap(each.ears[0], each.ears[1]);
    }
  } else if (lean < -0.2) {  // its azimuths run clockwise
    for (Measurement& each : all) {
      each.direction.y = -each.direction.y;
      each.home.y = -each.home.y;
    }
  }
  return set;
}

}  // namespace soundstage::sofa
