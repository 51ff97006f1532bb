// The JSON files of the IEM Plug-in Suite: a "Decoder", a "LoudspeakerLayout" or both.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "files/decoder_readers.h"
#include "files/json.h"
#include "space/field_format.h"
#include "space/harmonics.h"

namespace soundstage::config {
namespace {

using Feed = DecoderFile::Feed;
using Weights = DecoderFile::Weights;

const Feed* feed_on(const std::vector<Feed>& feeds, std::size_t channel) {
  const auto found = std::find_if(feeds.begin(), feeds.end(),
                                  [channel](const Feed& each) { return each.channel == channel; });
  return found == feeds.end() ? nullptr : &*found;
}

/// `number` counts from 1, as the file does.
Feed& add_feed(std::vector<Feed>& feeds, const Where& where, double number) {
  const std::size_t channel = where.whole_within({1, kMaxChannels}, "the channel", number) - 1;
  if (feed_on(feeds, channel) != nullptr) where.refuse("channel ", number, " is used twice");
  return feeds.emplace_back(Feed{std::to_string(channel + 1), {}, channel});
}

void require_count(const Where& where, std::size_t loudspeakers) {
  if (loudspeakers == 0) where.refuse("there are no loudspeakers");
  if (loudspeakers > kMaxLoudspeakers) {
    where.refuse("there are more than ", kMaxLoudspeakers, " loudspeakers");
  }
}

/// Imaginary loudspeakers only guide IEM's own design, and have neither a row nor a channel.
std::vector<Feed> read_layout(const Json& layout) {
  std::vector<Feed> feeds;
  const Json entries = layout.find("Elements") ? layout["Elements"] : layout["Loudspeakers"];
  for (const Json& entry : entries.list()) {
    const auto number_or = [&entry](std::string_view member, double absent) {
      return entry.find(member) ? entry[member].number() : absent;
    };
    if (entry.find("IsImaginary") && entry["IsImaginary"].flag()) continue;
    require_count(entry, feeds.size() + 1);
    Feed& feed = add_feed(feeds, entry["Channel"], entry["Channel"].number());
    feed.speaker = loudspeaker_at(entry, entry["Azimuth"].number(), entry["Elevation"].number(),
                                  number_or("Radius", 0));
    feed.trim = entry.within(kGain, "the gain", number_or("Gain", 1));
  }
  require_count(entries, feeds.size());
  return feeds;
}

Weights read_weights(const Json& decoder) {
  const std::optional<Json> kind = decoder.find("Weights");
  if (!kind || kind->word() == "none") return Weights::kNone;
  if (kind->word() == "maxre") return Weights::kMaxRe;
  if (kind->word() == "inphase") return Weights::kInPhase;
  kind->refuse("Weights is ", in_quotes(kind->word()), "; choose from none, maxrE, inPhase");
}

/// The formulas are those for three dimensions in Daniel's thesis (2000).
std::vector<double> order_weights(Weights kind, int order) {
  std::vector<double> weights(order + 1, 1);
  if (kind == Weights::kNone) return weights;
  const double root = legendre_roots(order + 1).front();
  for (int n = 1; n <= order; ++n) {
    weights[n] = kind == Weights::kMaxRe ? legendre(n, root)
                                         : weights[n - 1] * (order - n + 1) / (order + n + 1);
  }
  return weights;
}

/// The gain that is still to be applied to each order, for a field of the matrix's own.
std::vector<double> pending_gains(const Json& decoder, int order) {
  const Weights kind = read_weights(decoder);
  std::vector<double> gains = iem_order_gains(kind, order, order);
  const std::optional<Json> applied = decoder.find("WeightsAlreadyApplied");
  if (kind == Weights::kNone || !applied || !applied->flag()) return gains;
  const std::vector<double> weights = order_weights(kind, order);
  for (int n = 0; n <= order; ++n) gains[n] /= weights[n];
  return gains;
}

Matrix read_matrix(const Json& decoder) {
  const std::vector<Json> rows = decoder["Matrix"].list();
  require_count(decoder["Matrix"], rows.size());
  const std::size_t columns = rows[0].list().size();
  const std::optional<int> order = FieldFormat::full_order(columns);
  if (!order) rows[0].refuse("a row has ", columns, " gains, but needs 4, 9, 16, 25, 36, 49 or 64");

  const std::vector<double> weights = pending_gains(decoder, *order);
  Matrix gains(rows.size(), columns);
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const std::vector<Json> row = rows[r].list();
    if (row.size() != columns) {
      rows[r].refuse("row ", r + 1, " has ", row.size(), " gains, but the first has ", columns);
    }
    for (std::size_t c = 0; c < columns; ++c) {
      gains(r, c) = weights[order_of_channel(c)] * row[c].within(kGain, "a gain", row[c].number());
    }
  }

  const Json scale = decoder["ExpectedInputNormalization"];
  if (scale.word() == "sn3d") return gains;
  if (scale.word() == "n3d") return gains * FieldFormat::n3d(columns).from_ambix(*order);
  scale.refuse("ExpectedInputNormalization is ", in_quotes(scale.word()),
               "; choose from n3d, sn3d");
}

/// A feed for each row, at the place that the layout, if any, has for its channel.
std::vector<Feed> read_routing(const Json& decoder, const std::vector<Feed>& layout) {
  const std::vector<Json> rows = decoder["Matrix"].list();
  const std::optional<Json> routing = decoder.find("Routing");
  if (routing && routing->list().size() != rows.size()) {
    routing->refuse("Routing has ", routing->list().size(), " channels, but Matrix has ",
                    rows.size(), " rows");
  }
  std::vector<Feed> feeds;
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const Json entry = routing ? routing->list()[r] : rows[r];
    Feed& feed = add_feed(feeds, entry, routing ? entry.number() : r + 1.0);
    if (layout.empty()) continue;
    const Feed* const placed = feed_on(layout, feed.channel);
    if (placed == nullptr)
      entry.refuse("the layout has no real loudspeaker on channel ", feed.label);
    feed.speaker = placed->speaker;
  }
  return feeds;
}

}  // namespace

std::vector<double> iem_order_gains(Weights weights, int order, int input_order) {
  std::vector<double> gains = order_weights(weights, std::min(order, input_order));
  // IEM makes up for the level that the weights and the missing orders take.
  const double level = std::pow((order + 1) / std::reduce(gains.begin(), gains.end()), 0.25);
  for (double& gain : gains) gain *= level;
  gains.resize(order + 1);
  return gains;
}

DecoderFile read_iem(std::string_view text, const std::string& name) {
  const Json root = Json::parse(text, name);
  const std::optional<Json> decoder = root.find("Decoder");
  std::optional<Json> layout = root.find("LoudspeakerLayout");
  if (!layout) layout = root.find("GenericLayout");
  if (!decoder && !layout) {
    root.refuse(R"(there is neither a "Decoder" nor a "LoudspeakerLayout")");
  }

  DecoderFile file;
  file.has_angles = layout.has_value();
  // IEM plays a decoder with no regard to distances; one designed here for a layout needs them.
  if (!decoder) {
    file.near_field = NearField::kInput;
    file.compensates_delays = file.compensates_levels = true;
  }
  if (layout) file.feeds = read_layout(*layout);
  if (decoder) {
    const Matrix gains = read_matrix(*decoder);
    file.weights = read_weights(*decoder);
    file.feeds = read_routing(*decoder, file.feeds);
    const std::optional<Json> subwoofer = decoder->find("SubwooferChannel");
    if (subwoofer && subwoofer->number() > 0) {
      add_feed(file.feeds, *subwoofer, subwoofer->number()).speaker.role = Role::kLfe;
    }
    // The subwoofer's row stays silent: the other rows already carry all of the bass.
    file.high = Matrix(file.feeds.size(), gains.columns());
    file.high.place(gains, 0, 0);
    file.low = file.high;
  }

  const bool on_unit_sphere = std::all_of(file.feeds.begin(), file.feeds.end(), [](const Feed& f) {
    return f.speaker.is_lfe() || f.speaker.distance_metres == 1;
  });
  if (on_unit_sphere) forget_distances(file);
  return file;
}

}  // namespace soundstage::config
