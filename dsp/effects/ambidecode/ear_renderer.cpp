#include "effects/ambidecode/ear_renderer.h"

#include <algorithm>
#include <bit>
#include <optional>

#include "design/design_cache.h"
#include "design/units.h"
#include "design/validation.h"
#include "files/sofa.h"
#include "filters/convolver.h"
#include "space/ear_filters.h"
#include "space/harmonics.h"

namespace soundstage {
namespace {

/// How much of a filter is kept, ahead of time zero and in all, and the block of its convolution.
struct Span {
  double lead_seconds;
  double whole_seconds;
  double longest_block_seconds;
};
constexpr Span kBinaural{0.003, 0.008, 0.0035};
/// Cancelling crosstalk in the bass rings both ways.
constexpr Span kCanceller{0.00833, 0.028, 0.001};

struct Request {
  SofaFile head;
  int order;
  int complete_order;
  int direct_order;
  int rate;
  Layout loudspeakers;  ///< Empty for headphones.

  bool operator==(const Request&) const = default;
};

struct Filters {
  PartitionedResponses responses;
  std::size_t lead;
};

/// Crosstalk is cancelled once for both ears, which costs far less than for each harmonic.
struct Design {
  Filters ears;
  std::optional<Filters> canceller;
};

/// A second set of filters takes the channels from `second_input` on.
Filters partitioned(const std::vector<EarFilters>& sets, std::size_t second_input, const Span& span,
                    int rate) {
  const std::size_t lead = frames_in(span.lead_seconds, rate);
  std::vector<PartitionedResponses::Path> paths;
  for (std::size_t s = 0; s < sets.size(); ++s) {
    for (std::size_t h = 0; h < sets[s].acns.size(); ++h) {
      for (const std::size_t side : {0, 1}) {
        paths.push_back(
            {s * second_input + sets[s].acns[h], side,
             sets[s].response(h, side, rate, lead, frames_in(span.whole_seconds, rate))});
      }
    }
  }
  const std::size_t block = std::bit_floor(frames_in(span.longest_block_seconds, rate));
  return {{paths, std::max<std::size_t>(block, 16)}, lead};
}

/// Nothing for a measured room.
std::optional<Design> design(const Request& request) {
  const HrtfSet set = read_sofa(request.head.path);
  if (set.is_room) return std::nullopt;
  const HeadSpectra head(set, 48);
  std::vector fields{EarFilters::fit(head, request.order, request.complete_order)};
  if (request.direct_order > 0)
    fields.push_back(EarFilters::fit(head, request.direct_order, request.direct_order));
  Design made{partitioned(fields, channels_of_order(request.order), kBinaural, request.rate), {}};

  if (const Layout& pair = request.loudspeakers; pair.size() != 0) {
    const HeadSpectra fine(set, 24);
    EarFilters canceller{{0, 1}, fine.bin_hertz(), {}};
    canceller.gains.assign(fine.bins(), {HeadSpectra::Ears{1, 0}, HeadSpectra::Ears{0, 1}});
    canceller.cancel_crosstalk(fine, direction_of(pair[0]), direction_of(pair[1]));
    made.canceller = partitioned({canceller}, 0, kCanceller, request.rate);
  }
  return made;
}

class EarRenderer final : public FieldStage {
 public:
  explicit EarRenderer(const std::shared_ptr<const Design>& shared)
      : ears_({shared, &shared->ears.responses}), latency_(shared->ears.lead + ears_.latency()) {
    if (!shared->canceller) return;
    canceller_.emplace(
        std::shared_ptr<const PartitionedResponses>(shared, &shared->canceller->responses));
    latency_ += shared->canceller->lead + canceller_->latency();
  }

  void restart() noexcept override {
    ears_.reset();
    if (canceller_) canceller_->reset();
  }

  void process(Input in, Output out) noexcept override {
    ears_.process(in, out);
    if (canceller_) canceller_->process(out, out);
  }

  std::size_t latency() const noexcept override { return latency_; }

 private:
  Convolver ears_;
  std::optional<Convolver> canceller_;
  std::size_t latency_;
};

}  // namespace

std::unique_ptr<FieldStage> make_ear_renderer(const AmbidecodeSettings& settings,
                                              const FieldSource& source, const Format& format) {
  const bool transaural = settings.output == FieldOutput::kTransaural;
  const Layout& output = format.output;
  if (output.size() != 2 || output[0].is_lfe() || output[1].is_lfe()) {
    refuse("output=", transaural ? "transaural" : "binaural",
           " has 2 channels, and cannot leave as ", output.name());
  }
  const Request request{
      SofaFile::at(settings.sofa), source.order, source.complete_order,
      source.direct_order,         format.rate,  transaural ? transaural_pair(output) : Layout()};
  if (!settings.hesuvi.empty()) return nullptr;
  static DesignCache<Request, std::optional<Design>> cache;
  const auto found = cache.get(request, [&request] { return design(request); });
  if (!*found) return nullptr;
  return std::make_unique<EarRenderer>(std::shared_ptr<const Design>(found, &**found));
}

}  // namespace soundstage
