#include <soundstage/virtualsurround.h>

#include <algorithm>
#include <iterator>
#include <optional>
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
#include "effects/virtualsurround/room.h"
#include "effects/virtualsurround/voicing.h"
#include "files/sofa.h"
#include "space/ear_filters.h"

namespace soundstage {
namespace {

using S = VirtualSurroundSettings;

/// Twice as fine as the filters, whose bins are read between these.
constexpr double kMeasuredBinHertz = 48;
constexpr double kMiddleDegrees = 3;

std::shared_ptr<const AlignedHead> head_for(const std::string& sofa, int rate) {
  const SofaFile file = SofaFile::at(sofa);
  static DesignCache<std::pair<SofaFile, int>, AlignedHead> cache;
  return cache.get({file, rate}, [&] {
    const std::size_t frames = EarResponses::frames_at(rate);
    AlignedHead head(HeadSpectra(read_sofa(file.path), kMeasuredBinHertz),
                     rate / static_cast<double>(frames), frames / 2 + 1);
    head.equalise(voicing(head));
    return head;
  });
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
std::vector<BinauralRenderer::Source> sources_of(const Layout& speakers, const Layout& real) {
  std::vector<Vector3> pair;
  std::ranges::transform(real, std::back_inserter(pair), direction_of);
  std::vector<BinauralRenderer::Source> sources;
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

/// The head, then the room, then the LFE, which has no direction; and for loudspeakers, the
/// crosstalk canceller.
class VirtualSurround final : public ClockedEffect<S> {
 public:
  /// `real_pair` is empty for headphones.
  VirtualSurround(const S& settings, const Layout& speakers, const Layout& real_pair, int rate,
                  const std::shared_ptr<const AlignedHead>& head)
      : ClockedEffect(rate),
        renderer_(head, sources_of(speakers, real_pair), rate),
        room_(rate),
        bus_mixer_(bus_gains(speakers)),
        bus_delay_(kBuses, renderer_.latency()),
        latency_(renderer_.latency()) {
    if (real_pair.size() != 0) {
      const auto design = std::make_shared<const CrosstalkCanceller>(
          CrosstalkCanceller::design(EarResponses(head, rate), real_pair, rate));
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
    room_.reset();
    bus_delay_.reset();
    if (canceller_) canceller_->reset();
  }

  bool tick() noexcept override {
    const bool moving = step_all(amount_, lfe_level_);
    follow(clock().period());
    return moving;
  }

  void follow(std::size_t frames) {
    room_.glide_to(amount_.value(), frames);
    lfe_gain_.glide_to(lfe_level_.value(), frames);
  }

  void render(Input in, Output out) noexcept override {
    const std::size_t frames = out.frames();
    const Output ears = canceller_ ? ears_.view(frames) : out;
    renderer_.process(in, ears);
    bus_mixer_.process(in, buses_.view(frames));
    const Input buses = bus_delay_.process(buses_.view(frames));
    room_.process(buses.select(kLeftBus, 2), ears);
    const Line lfe_gain = lfe_gain_.advance(frames);
    for (const std::size_t ear : {0, 1})
      kernels::accumulate(buses[kLfeBus], lfe_gain, ears[ear], frames);
    if (canceller_) canceller_->process(ears, out);
  }

  BinauralRenderer renderer_;
  Room room_;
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
  const Layout real_pair =
      settings.output == VirtualOutput::kTransaural ? transaural_pair(output) : Layout();
  return std::make_unique<VirtualSurround>(settings, speakers, real_pair, format.rate,
                                           head_for(settings.sofa, format.rate));
}

}  // namespace soundstage
