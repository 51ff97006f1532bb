#include "effects/ambidecode/ear_renderer.h"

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

/// How much of a filter is kept, ahead of time zero and in all.
struct Span {
  double lead_seconds;
  double whole_seconds;
};
constexpr Span kBinaural{0.003, 0.008};
/// Cancelling crosstalk in the bass rings both ways.
constexpr Span kTransaural{0.012, 0.032};
constexpr double kLongestBlockSeconds = 0.0035;
/// A sharpened field has 40 channels. Their transaural filters outgrow the processor's cache, and
/// are read once a block, so longer blocks halve the cost.
constexpr double kLongestSharpenedTransauralBlockSeconds = 0.012;

struct Request {
  SofaFile head;
  int order;
  int complete_order;
  int direct_order;
  int rate;
  Layout loudspeakers;  ///< Empty for headphones.

  bool operator==(const Request&) const = default;
};

struct Design {
  PartitionedResponses responses;
  std::size_t lead;
};

/// Nothing for a measured room.
std::optional<Design> design(const Request& request) {
  const HrtfSet set = read_sofa(request.head.path);
  if (set.is_room) return std::nullopt;
  const Layout& pair = request.loudspeakers;
  const Span span = pair.size() == 0 ? kBinaural : kTransaural;
  const HeadSpectra head(set, pair.size() == 0 ? 48 : 24);
  const std::size_t lead = frames_in(span.lead_seconds, request.rate);
  std::vector<PartitionedResponses::Path> paths;
  const auto add_field = [&](std::size_t first_input, int order, int complete_order) {
    EarFilters filters = EarFilters::fit(head, order, complete_order);
    if (pair.size() != 0) {
      filters.cancel_crosstalk(head, direction_of(pair[0]), direction_of(pair[1]));
    }
    for (std::size_t h = 0; h < filters.acns.size(); ++h) {
      for (const std::size_t side : {0, 1}) {
        paths.push_back({first_input + filters.acns[h], side,
                         filters.response(h, side, request.rate, lead,
                                          frames_in(span.whole_seconds, request.rate))});
      }
    }
  };
  add_field(0, request.order, request.complete_order);
  if (request.direct_order > 0)
    add_field(channels_of_order(request.order), request.direct_order, request.direct_order);
  const double block_seconds = pair.size() != 0 && request.direct_order > 0
                                   ? kLongestSharpenedTransauralBlockSeconds
                                   : kLongestBlockSeconds;
  return Design{{paths, std::bit_floor(frames_in(block_seconds, request.rate))}, lead};
}

class EarRenderer final : public FieldStage {
 public:
  explicit EarRenderer(const std::shared_ptr<const Design>& shared)
      : lead_(shared->lead), convolver_({shared, &shared->responses}) {}

  void restart() noexcept override { convolver_.reset(); }
  void process(Input in, Output out) noexcept override { convolver_.process(in, out); }
  std::size_t latency() const noexcept override { return lead_ + convolver_.latency(); }

 private:
  std::size_t lead_;
  Convolver convolver_;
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
