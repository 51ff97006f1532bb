#include "space/bass_routing.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>
#include <string>

#include "design/routing.h"
#include "design/text.h"
#include "design/units.h"
#include "design/validation.h"
#include "space/front_stage.h"

namespace soundstage {
namespace {

using Channels = std::vector<std::size_t>;

constexpr Range kCutoffHertz{10, 20000};
/// Sound above this would be heard to come from the subwoofer.
constexpr double kLfeTopHertz = 250;

template <class Test>
Channels channels_where(const Layout& layout, Test&& test) {
  Channels channels;
  for (std::size_t c = 0; c < layout.size(); ++c) {
    if (test(c)) channels.push_back(c);
  }
  return channels;
}

bool has(const Channels& channels, std::size_t channel) {
  return std::ranges::count(channels, channel) != 0;
}

double read_cutoff(const std::string& entry) {
  const auto hertz = text::lower_case(entry) == "lfe" ? 0 : text::to_number(entry);
  if (hertz && (*hertz == 0 || *hertz == held_to(kCutoffHertz, *hertz))) return *hertz;
  refuse("cutoffs has \"", entry, "\", but each entry must be a number of hertz from ",
         kCutoffHertz.min, " to ", kCutoffHertz.max, ", or 0 for a full-range loudspeaker");
}

/// More than one if they are equally near. A subwoofer has no direction, so all are.
Channels nearest(const Layout& layout, std::size_t giver, Channels takers) {
  const auto distance = [&](std::size_t c) {
    return layout[c].is_lfe() ? 0 : angle_between(layout[c], layout[giver]);
  };
  double least = HUGE_VAL;
  for (const std::size_t c : takers) least = std::min(least, distance(c));
  std::erase_if(takers, [&](std::size_t c) { return distance(c) > least + 1e-6; });
  return takers;
}

/// From a stage of `few` to one of `many`, as the transmission hierarchy has it.
Matrix upward_conversion(std::size_t few, std::size_t many) {
  if (few > 2) return preservation_decoder(few, many);
  Matrix to_pair = preservation_decoder(few, 2);
  if (many == 2) return to_pair;
  Matrix to_three(3, 2);
  stereo_decoder(kTransmissionAngleDegrees, to_three);
  return preservation_decoder(3, many) * to_three * to_pair;
}

void convert_front_stage(const Layout& layout, const Channels& givers, const Channels& takers,
                         Matrix& gains) {
  const Channels row = main_fronts(layout);
  for (std::size_t i = 0; i < row.size(); ++i) {
    const std::size_t mirrored = row[row.size() - 1 - i];
    if (has(givers, row[i]) != has(givers, mirrored) ||
        has(takers, row[i]) != has(takers, mirrored))
      return;
  }
  Channels few = row;
  Channels many = row;
  std::erase_if(few, [&](std::size_t c) { return !has(takers, c); });
  std::erase_if(many, [&](std::size_t c) { return !has(takers, c) && !has(givers, c); });
  if (few.empty() || few == many || many.size() > kMostFrontSpeakers) return;

  const Matrix upward = upward_conversion(few.size(), many.size());
  for (std::size_t from = 0; from < many.size(); ++from) {
    for (std::size_t c = 0; c < layout.size(); ++c) gains(c, many[from]) = 0;
    for (std::size_t to = 0; to < few.size(); ++to) gains(few[to], many[from]) = upward(from, to);
  }
}

}  // namespace

double playback_gain(const Loudspeaker& speaker) {
  return speaker.is_lfe() ? amplitude_from_db(10) : 1;
}

std::vector<double> read_cutoffs(std::string_view list, const Layout& layout) {
  std::vector<double> given;
  for (const std::string& entry : text::list_entries(list)) given.push_back(read_cutoff(entry));
  if (!given.empty() && layout.is_field())
    refuse("cutoffs is for loudspeakers, but the output is ", layout.name());
  if (given.size() > 1 && given.size() != layout.size()) {
    refuse("cutoffs has ", given.size(), " entries, but the output is ", layout.name(),
           "; give one for each of its ", layout.size(),
           " channels or one for all, or set speakers");
  }
  if (given.size() > 1) return given;
  std::vector<double> cutoffs;
  for (const Loudspeaker& speaker : layout)
    cutoffs.push_back(given.empty() || speaker.is_lfe() ? 0 : given[0]);
  return cutoffs;
}

Matrix hand_over(const Layout& layout, const Channels& givers, const Channels& takers) {
  Matrix gains = Matrix::identity(layout.size());
  for (const std::size_t from : givers) {
    gains(from, from) = 0;
    const Channels sharers = nearest(layout, from, takers);
    for (const std::size_t to : sharers) {
      gains(to, from) = playback_gain(layout[from]) / playback_gain(layout[to]) /
                        static_cast<double>(sharers.size());
    }
  }
  if (layout.has_places()) convert_front_stage(layout, givers, takers, gains);
  return gains;
}

Matrix hand_over_to_lfes(const Layout& layout) {
  return hand_over(layout,
                   channels_where(layout, [&](std::size_t c) { return !layout[c].is_lfe(); }),
                   channels_in(layout, Zone::kLfe));
}

// From the highest cutoff down, so that what a loudspeaker has taken on goes further with its own.
std::vector<Handover> plan_handovers(const Layout& layout, std::span<const double> cutoffs_hertz) {
  const auto able = [&](bool lfe, double hertz) {
    return channels_where(layout, [&](std::size_t c) {
      return layout[c].is_lfe() == lfe && cutoffs_hertz[c] < hertz;
    });
  };
  std::vector<Handover> handovers;

  // A very small loudspeaker gives the subwoofer its part first, and its neighbours the rest.
  const Channels smallest =
      channels_where(layout, [&](std::size_t c) { return cutoffs_hertz[c] > kLfeTopHertz; });
  if (const Channels lfes = able(true, kLfeTopHertz); !smallest.empty() && !lfes.empty())
    handovers.push_back({kLfeTopHertz, hand_over(layout, smallest, lfes)});

  for (const double hertz :
       std::set<double, std::greater<>>(cutoffs_hertz.begin(), cutoffs_hertz.end())) {
    if (hertz == 0) break;
    const Channels givers =
        channels_where(layout, [&](std::size_t c) { return cutoffs_hertz[c] == hertz; });
    Channels takers = able(true, hertz);
    if (takers.empty() || hertz > kLfeTopHertz) takers = able(false, hertz);
    handovers.push_back({hertz, hand_over(layout, givers, takers)});
  }
  return handovers;
}

}  // namespace soundstage
