// Which output channel each of a file's feeds goes to.

#include <algorithm>
#include <cmath>
#include <limits>

#include "design/units.h"
#include "design/validation.h"
#include "files/decoder_readers.h"
#include "space/harmonics.h"
#include "space/localisation.h"

namespace soundstage {
namespace {

using Feed = DecoderFile::Feed;
using Channels = std::vector<std::size_t>;

constexpr std::size_t kNowhere = std::numeric_limits<std::size_t>::max();
/// How far a loudspeaker may stand from a channel's nominal place for the file to count as that
/// layout, and for it to be played on that channel at all.
constexpr double kMatchDegrees = 25;
constexpr double kReachDegrees = 50;

double degrees_apart(const Loudspeaker& a, const Loudspeaker& b) {
  const double cosine = dot(direction_of(a), direction_of(b));
  return degrees(std::acos(std::clamp(cosine, -1.0, 1.0)));
}

/// The row that each column gets, or kNowhere, at the least total cost. Each new row takes a
/// column along the cheapest chain of displacements that ends in a free one (successive shortest
/// paths). Costs are whole numbers, so that rounding cannot make a chain loop.
Channels cheapest_pairing(const Matrix& cost) {
  const std::size_t columns = cost.columns();
  Channels owner(columns, kNowhere);
  for (std::size_t row = 0; row < cost.rows(); ++row) {
    std::vector<double> price(columns);
    Channels before(columns, kNowhere);
    for (std::size_t c = 0; c < columns; ++c) price[c] = cost(row, c);
    for (std::size_t links = 0; links < row; ++links) {
      for (std::size_t from = 0; from < columns; ++from) {
        for (std::size_t to = 0; owner[from] != kNowhere && to < columns; ++to) {
          const double moved = price[from] - cost(owner[from], from) + cost(owner[from], to);
          if (moved >= price[to]) continue;
          price[to] = moved;
          before[to] = from;
        }
      }
    }
    std::size_t end = kNowhere;
    for (std::size_t c = 0; c < columns; ++c) {
      if (owner[c] == kNowhere && (end == kNowhere || price[c] < price[end])) end = c;
    }
    for (; before[end] != kNowhere; end = before[end]) owner[end] = owner[before[end]];
    owner[end] = row;
  }
  return owner;
}

Channels feeds_of(const DecoderFile& file, bool lfe) {
  Channels feeds;
  for (std::size_t f = 0; f < file.feeds.size(); ++f) {
    if (file.feeds[f].speaker.is_lfe() == lfe) feeds.push_back(f);
  }
  return feeds;
}

Channels channels_of(const Layout& layout, bool lfe) {
  Channels channels;
  for (std::size_t c = 0; c < layout.size(); ++c) {
    if (layout[c].is_lfe() == lfe) channels.push_back(c);
  }
  return channels;
}

Channels own_routing(const DecoderFile& file) {
  Channels channels;
  for (const Feed& feed : file.feeds) channels.push_back(feed.channel);
  return channels;
}

std::size_t routed_size(const DecoderFile& file) {
  const Channels channels = own_routing(file);
  return *std::max_element(channels.begin(), channels.end()) + 1;
}

/// The channel of each feed, on an output with enough full-range channels. A subwoofer goes
/// nowhere if there is no LFE channel left for it.
Channels nearest_channels(const DecoderFile& file, const Layout& output) {
  const Channels speakers = feeds_of(file, false);
  const Channels places = channels_of(output, false);
  Matrix cost(speakers.size(), places.size());
  for (std::size_t s = 0; s < speakers.size(); ++s) {
    for (std::size_t p = 0; p < places.size(); ++p) {
      cost(s, p) =
          std::round(square(degrees_apart(file.feeds[speakers[s]].speaker, output[places[p]])));
    }
  }
  Channels channels(file.feeds.size(), kNowhere);
  const Channels owner = cheapest_pairing(cost);
  for (std::size_t p = 0; p < places.size(); ++p) {
    if (owner[p] != kNowhere) channels[speakers[owner[p]]] = places[p];
  }
  const Channels subwoofers = feeds_of(file, true);
  const Channels lfes = channels_of(output, true);
  for (std::size_t s = 0; s < std::min(subwoofers.size(), lfes.size()); ++s) {
    channels[subwoofers[s]] = lfes[s];
  }
  return channels;
}

/// Where a feed's loudspeaker stands or, without angles, where its first-order gains point.
Loudspeaker apparent_place(const DecoderFile& file, std::size_t feed) {
  if (file.has_angles) return file.feeds[feed].speaker;
  const Vector3 aim{file.high(feed, acn(1, 1)), file.high(feed, acn(1, -1)),
                    file.high(feed, acn(1, 0))};
  return {Role::kNone, aim.azimuth_degrees(), aim.elevation_degrees()};
}

/// The largest error with which the decoder, played on `layout` by its routing, places a source
/// that stands at a loudspeaker; infinite unless that loudspeaker is then the loudest.
double panning_error_degrees(const DecoderFile& file, const Layout& layout) {
  const int order = order_of_channel(file.high.columns() - 1);
  double largest = 0;
  for (const std::size_t c : channels_of(layout, false)) {
    const Matrix feeds = file.high * encoding(order, {direction_of(layout[c])});
    std::vector<double> gains(layout.size());
    for (const std::size_t f : feeds_of(file, false)) gains[file.feeds[f].channel] = feeds(f, 0);
    if (gains[c] <= 0 || gains[c] < *std::max_element(gains.begin(), gains.end())) return HUGE_VAL;
    const Vector3 heard = localise(layout, gains).energy;
    largest = std::max(largest, degrees_apart(layout[c], {Role::kNone, heard.azimuth_degrees(),
                                                          heard.elevation_degrees()}));
  }
  return largest;
}

/// The largest angle between a loudspeaker and its channel; infinite unless they pair off exactly.
double mismatch_degrees(const DecoderFile& file, const Layout& layout) {
  const Channels speakers = feeds_of(file, false);
  const bool same_size = layout.size() == (file.has_angles ? file.feeds.size() : routed_size(file));
  if (!same_size || speakers.size() != channels_of(layout, false).size()) return HUGE_VAL;
  const Channels channels = file.has_angles ? nearest_channels(file, layout) : own_routing(file);
  double largest = 0;
  for (const std::size_t f : speakers) {
    if (layout[channels[f]].is_lfe()) return HUGE_VAL;
    largest = std::max(largest, degrees_apart(apparent_place(file, f), layout[channels[f]]));
  }
  // A row aims at the middle of all that it plays, which beside a gap is far from its loudspeaker.
  return file.has_angles ? largest : std::min(largest, panning_error_degrees(file, layout));
}

template <class... Parts>
[[noreturn]] void refuse_output(const DecoderFile& file, const Layout& output,
                                const Parts&... why) {
  refuse(file.name, " does not fit the output (", output.name(), "): ", why...,
         "; leave the layout open, or make it ", file.usual_output().name());
}

Channels channels_by_angle(const DecoderFile& file, const Layout& output) {
  const Channels speakers = feeds_of(file, false);
  if (const std::size_t room = channels_of(output, false).size(); speakers.size() > room) {
    refuse_output(file, output, "it has ", speakers.size(), " loudspeakers for ", room,
                  " full-range channels");
  }
  Channels channels = nearest_channels(file, output);
  // One or two channels count as mono and stereo even without a mask, so there is no other way.
  if (output.size() <= 2) return channels;
  for (const std::size_t f : speakers) {
    const Feed& feed = file.feeds[f];
    if (degrees_apart(feed.speaker, output[channels[f]]) <= kReachDegrees) continue;
    refuse_output(file, output, "no free channel is near loudspeaker ", feed.label, " at azimuth ",
                  feed.speaker.azimuth_degrees, ", elevation ", feed.speaker.elevation_degrees);
  }
  return channels;
}

Channels channels_by_routing(const DecoderFile& file, const Layout& output) {
  if (routed_size(file) > output.size()) {
    refuse_output(file, output, "it needs ", routed_size(file), " channels");
  }
  for (const Feed& feed : file.feeds) {
    if (feed.speaker.is_lfe() || !output[feed.channel].is_lfe()) continue;
    refuse_output(file, output, "it has a full-range loudspeaker on channel ", feed.channel + 1,
                  ", which is the LFE");
  }
  return own_routing(file);
}

/// Takes the matrices from the weights of their own order to those of the input's.
Matrix reweighting(const DecoderFile& file, int input_order) {
  Matrix change = Matrix::identity(file.high.columns());
  if (!file.weights) return change;
  const int order = order_of_channel(change.rows() - 1);
  const std::vector<double> own = config::iem_order_gains(*file.weights, order, order);
  const std::vector<double> wanted = config::iem_order_gains(*file.weights, order, input_order);
  for (std::size_t c = 0; c < change.rows(); ++c)
    change(c, c) = wanted[order_of_channel(c)] / own[order_of_channel(c)];
  return change;
}

/// Levels alone are a gain, and delays alone take back the gain that comes with them.
double distance_trim(const DecoderFile& file, double metres, double farthest) {
  if (metres <= 0 || file.compensates_delays == file.compensates_levels) return 1;
  return file.compensates_levels ? metres / farthest : farthest / metres;
}

}  // namespace

Layout DecoderFile::usual_output() const {
  constexpr std::uint64_t kLfeBit = std::uint64_t{1} << static_cast<int>(Role::kLfe);
  Layout best = Layout::unpositioned(routed_size(*this));
  double least = kMatchDegrees;
  for (const NamedLayout& named : kNamedLayouts) {
    for (const std::uint64_t mask : {named.mask, named.mask ^ kLfeBit}) {
      const Layout layout = Layout::from_mask(mask);
      if (const double mismatch = mismatch_degrees(*this, layout); mismatch < least) {
        least = mismatch;
        best = layout;
      }
    }
  }
  return best;
}

FittedDecoder DecoderFile::fit(const Layout& output, int input_order) const {
  const Channels channels = has_angles && output.mask() != 0 ? channels_by_angle(*this, output)
                                                             : channels_by_routing(*this, output);
  std::vector<Loudspeaker> speakers(output.size(), {Role::kLfe});
  std::vector<double> trims(output.size(), 1);
  double farthest = 0;
  Matrix patch(output.size(), feeds.size());
  for (std::size_t f = 0; f < feeds.size(); ++f) {
    const std::size_t channel = channels[f];
    if (channel == kNowhere) continue;
    speakers[channel] = feeds[f].speaker;
    if (!speakers[channel].is_lfe()) speakers[channel].role = output[channel].role;
    trims[channel] = feeds[f].trim;
    patch(channel, f) = 1;
    farthest = std::max(farthest, feeds[f].speaker.distance_metres);
  }
  for (std::size_t c = 0; c < trims.size(); ++c)
    trims[c] *= distance_trim(*this, speakers[c].distance_metres, farthest);
  const bool has_decoder = high.rows() > 0;
  return {has_angles ? Layout::placed(std::move(speakers)) : output,
          has_decoder ? patch * low * reweighting(*this, input_order) : Matrix(),
          has_decoder ? patch * high * reweighting(*this, input_order) : Matrix(),
          crossover_hertz,
          near_field,
          compensates_delays,
          std::move(trims)};
}

}  // namespace soundstage
