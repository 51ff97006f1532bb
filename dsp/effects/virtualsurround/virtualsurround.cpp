#include <soundstage/virtualsurround.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <optional>
#include <tuple>
#include <utility>

#include "core/clocked_effect.h"
#include "core/matrix_mixer.h"
#include "design/design_cache.h"
#include "design/routing.h"
#include "design/settings_table.h"
#include "design/units.h"
#include "effects/virtualsurround/binaural_renderer.h"
#include "effects/virtualsurround/crossfeed.h"
#include "effects/virtualsurround/crosstalk.h"
#include "effects/virtualsurround/head_filters.h"
#include "effects/virtualsurround/room.h"
#include "effects/virtualsurround/room_filters.h"
#include "effects/virtualsurround/voicing.h"
#include "files/hesuvi.h"
#include "files/sofa.h"
#include "space/ear_filters.h"

namespace soundstage {
namespace {

using S = VirtualSurroundSettings;

/// Twice as fine as the filters, whose bins are read between these.
constexpr double kMeasuredBinHertz = 48;
constexpr double kMiddleDegrees = 3;

/// What a file gives: one of the two.
struct Acoustics {
  std::size_t bytes() const { return room ? room->responses().bytes() : 0; }

  std::optional<AlignedHead> head;
  std::optional<MeasuredRoom> room;
};

Acoustics from_sofa(const SofaFile& file, int rate) {
  HrtfSet set = file.read();
  if (set.is_room) {
    // A measurement has no level of its own.
    const double gain = 1 / std::sqrt(front_power(set));
    return {{}, MeasuredRoom(std::move(set), gain, rate)};
  }
  const std::size_t frames = EarResponses::frames_at(rate);
  AlignedHead head(HeadSpectra(set, kMeasuredBinHertz), rate / static_cast<double>(frames),
                   frames / 2 + 1);
  head.equalise(voicing(head));
  return {std::move(head), {}};
}

std::shared_ptr<const Acoustics> acoustics_in(const std::string& path, bool is_hesuvi, int rate) {
  const SofaFile file = SofaFile::at(path);
  static DesignCache<std::tuple<SofaFile, bool, int>, Acoustics> cache;
  return cache.get({file, is_hesuvi, rate}, [&] {
    return is_hesuvi ? Acoustics{{}, MeasuredRoom(read_hesuvi(path), 1, rate)}
                     : from_sofa(file, rate);
  });
}

/// Null if the settings name a head.
std::shared_ptr<const MeasuredRoom> room_for(const S& settings, int rate) {
  const bool is_hesuvi = !settings.hesuvi.empty();
  if (!is_hesuvi && settings.sofa.empty()) return nullptr;
  const auto found = acoustics_in(is_hesuvi ? settings.hesuvi : settings.sofa, is_hesuvi, rate);
  if (!found->room) return nullptr;
  return {found, &*found->room};
}

/// The default one if the settings name a room.
std::shared_ptr<const AlignedHead> head_for(const S& settings, int rate) {
  auto found = acoustics_in(settings.sofa, false, rate);
  if (!found->head) found = acoustics_in("", false, rate);
  if (!found->head)
    refuse("the default SOFA file, ", default_sofa_path(), ", holds a room, not a head");
  return {found, &*found->head};
}

/// Where the two loudspeakers stand; empty for headphones.
Layout real_pair_of(const S& settings, const Layout& output) {
  if (settings.output != VirtualOutput::kTransaural) return {};
  if (output.is_measured()) return transaural_pair(output);
  return Layout::placed({{Role::kFrontLeft, settings.pair_angle_degrees},
                         {Role::kFrontRight, -settings.pair_angle_degrees}});
}

/// The input's channels, each with a place.
Layout virtual_speakers(const Layout& input, const std::string& positions) {
  if (positions.empty()) {
    if (input.has_places()) return input;
    refuse(input.name(), " is a sound field, which has no loudspeakers; use ambidecode");
  }
  try {
    if (const std::size_t entries = Layout::from_positions(positions).size();
        entries != input.size()) {
      refuse("positions has ", entries, " entries, but the input (", input.name(), ") has ",
             input.size(), " channels");
    }
    return input.moved_to(positions);
  } catch (const DesignError& error) {
    std::string message = error.what();
    refuse(message.insert(std::min(message.find("positions"), message.size()), "virtual-"));
  }
}

/// A loudspeaker half-way between a real pair is left to them as a phantom. To make it exact would
/// raise dialogue by 9 dB near 2 kHz, which only the measured head in the very middle would not
/// hear.
std::vector<VirtualSource> sources_of(const Layout& speakers, const Layout& real) {
  std::vector<Vector3> pair;
  std::ranges::transform(real, std::back_inserter(pair), direction_of);
  std::vector<VirtualSource> sources;
  for (std::size_t c = 0; c < speakers.size(); ++c) {
    if (speakers[c].is_lfe()) continue;
    const Vector3 direction = direction_of(speakers[c]);
    const bool phantom =
        !pair.empty() && std::abs(speakers[c].elevation_degrees) < kMiddleDegrees &&
        std::abs(speakers[c].azimuth_degrees -
                 (real[0].azimuth_degrees + real[1].azimuth_degrees) / 2) < kMiddleDegrees;
    sources.push_back({c, phantom ? pair : std::vector{direction}});
  }
  return sources;
}

/// What does not go through the head: the left and right sides, for the room, and the LFE.
enum Bus : std::size_t { kLeftBus, kRightBus, kLfeBus, kBuses };

Matrix bus_gains(const Layout& speakers) {
  Matrix gains(kBuses, speakers.size());
  for (std::size_t c = 0; c < speakers.size(); ++c) {
    if (speakers[c].is_lfe()) {
      gains(kLfeBus, c) = 1;
    } else if (const int side = side_of(speakers[c]); side != 0) {
      gains(side > 0 ? kLeftBus : kRightBus, c) = 1;
    } else {
      gains(kLeftBus, c) = gains(kRightBus, c) = kRootHalf;
    }
  }
  return gains;
}

/// Null for headphones.
std::shared_ptr<const CrosstalkCanceller> canceller_for(const S& settings, const Layout& real_pair,
                                                        int rate) {
  if (real_pair.size() == 0) return nullptr;
  return std::make_shared<const CrosstalkCanceller>(
      CrosstalkCanceller::design(EarResponses(head_for(settings, rate), rate), real_pair, rate));
}

std::unique_ptr<SourceFilters> filters_for(const S& settings,
                                           const std::shared_ptr<const MeasuredRoom>& room,
                                           const Layout& speakers, const Layout& real_pair,
                                           int rate, FeedGains feeds) {
  if (room) return room_filters(room, sources_of(speakers, {}));
  return head_filters(head_for(settings, rate), sources_of(speakers, real_pair),
                      settings.even_centre && full_range_count(speakers) == 2, rate,
                      std::move(feeds));
}

/// The head and a made-up room, or else a measured room; then the LFE, which has no direction; and
/// for loudspeakers, the crosstalk canceller.
class VirtualSurround final : public ClockedEffect<S> {
 public:
  /// `real_pair` is empty for headphones, and `measured` is null for a head.
  VirtualSurround(const S& settings, const std::shared_ptr<const MeasuredRoom>& measured,
                  const Layout& speakers, const Layout& real_pair, int rate,
                  const std::shared_ptr<const CrosstalkCanceller>& design)
      : ClockedEffect(rate),
        renderer_(filters_for(settings, measured, speakers, real_pair, rate,
                              design ? design->gains : FeedGains()),
                  rate),
        bus_mixer_(bus_gains(speakers)),
        bus_delay_(kBuses, binaural_latency(rate)),
        latency_(binaural_latency(rate)) {
    if (!measured) room_.emplace(rate);
    if (design) {
      canceller_.emplace(std::shared_ptr<const PartitionedResponses>(design, &design->responses));
      latency_ += design->lead + canceller_->latency();
    }
    start(settings);
  }

  std::size_t latency() const noexcept override { return latency_; }

 private:
  void aim(const S& settings) noexcept override {
    renderer_.orientation().aim(settings.yaw_degrees, settings.pitch_degrees,
                                settings.roll_degrees);
    amount_.aim(settings.room);
    lfe_level_.aim(gain_of_level(settings.lfe_level_db, S::kOffDb));
  }

  void restart() noexcept override {
    settle_all(amount_, lfe_level_);
    follow(0);
    renderer_.reset();
    if (room_) room_->reset();
    bus_delay_.reset();
    if (canceller_) canceller_->reset();
  }

  bool tick() noexcept override {
    const bool moving = step_all(amount_, lfe_level_);
    follow(clock().period());
    return moving;
  }

  void follow(std::size_t frames) {
    if (room_) room_->glide_to(amount_.value(), frames);
    lfe_gain_.glide_to(lfe_level_.value(), frames);
  }

  void render(Input in, Output out) noexcept override {
    const std::size_t frames = out.frames();
    const Output ears = canceller_ ? ears_.view(frames) : out;
    renderer_.process(in, ears);
    bus_mixer_.process(in, buses_.view(frames));
    const Input buses = bus_delay_.process(buses_.view(frames));
    if (room_) room_->process(buses.select(kLeftBus, 2), ears);
    const Line lfe_gain = lfe_gain_.advance(frames);
    for (const std::size_t ear : {0, 1})
      kernels::accumulate(buses[kLfeBus], lfe_gain, ears[ear], frames);
    if (canceller_) canceller_->process(ears, out);
  }

  BinauralRenderer renderer_;
  std::optional<Room> room_;
  MatrixMixer bus_mixer_;
  Delay bus_delay_;
  AudioBuffer buses_{kBuses, kBlockFrames};
  std::optional<Convolver> canceller_;
  AudioBuffer ears_{2, kBlockFrames};
  std::size_t latency_;
  Smoother amount_{clock().seconds()};
  Smoother lfe_level_{clock().seconds()};
  Glide lfe_gain_;
};

}  // namespace

Intake intake_of(const S& settings) {
  return {settings.virtual_positions.empty() ? Intake::Takes::kFeeds : Intake::Takes::kByIndex};
}

std::unique_ptr<Effect<S>> make_virtualsurround(const S& settings, const Format& stated) {
  require_valid(stated);
  const Format format = read_channels(stated, intake_of(settings)).format;
  require_in_ranges(settings);
  const Layout& output = format.output;
  if (output.size() != 2 || output[0].is_lfe() || output[1].is_lfe()) {
    refuse("virtual loudspeakers are played on a left and a right channel, and cannot leave as ",
           output.name(), "; set speakers=stereo");
  }

  const Layout speakers = virtual_speakers(format.input, settings.virtual_positions);
  if (settings.output == VirtualOutput::kCrossfeed)
    return make_crossfeed(settings, speakers, format.rate);
  const Layout real_pair = real_pair_of(settings, output);
  const auto room = room_for(settings, format.rate);
  return std::make_unique<VirtualSurround>(settings, room, speakers, real_pair, format.rate,
                                           canceller_for(settings, real_pair, format.rate));
}

Layout measured_loudspeakers(const S& settings, int rate) {
  require_in_range("rate", rate, {kMinRate, kMaxRate});
  const auto room = room_for(settings, rate);
  return room ? room->loudspeakers() : Layout();
}

}  // namespace soundstage
