#include "effects/ambidecode/ear_renderer.h"

#include <algorithm>
#include <bit>
#include <optional>

#include "design/design_cache.h"
#include "design/units.h"
#include "design/validation.h"
#include "files/sofa.h"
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

struct Design {
  std::shared_ptr<const CentredPaths> spectral;
  /// In turn. Crosstalk is cancelled once for both ears, which costs far less than for each
  /// harmonic.
  std::vector<Filters> convolved;
};

CentredPaths paths_of(const EarFilters& filters, const Span& span, int rate) {
  return filters.paths(rate, span.lead_seconds, span.whole_seconds);
}

Filters partitioned(const CentredPaths& filters, const Span& span, int rate) {
  const std::size_t block = std::bit_floor(frames_in(span.longest_block_seconds, rate));
  return {{filters.paths, std::max<std::size_t>(block, 16)}, filters.lead};
}

/// Nothing for a measured room.
std::optional<Design> design(const Request& request) {
  const int rate = request.rate;
  const HrtfSet set = request.head.read();
  if (set.is_room) return std::nullopt;
  const HeadSpectra head(set, 48);
  const auto to_ears = [&](int order, int complete_order) {
    return paths_of(EarFilters::fit(head, order, complete_order), kBinaural, rate);
  };
  Design made;
  CentredPaths ears = to_ears(request.order, request.complete_order);
  if (request.direct_order == 0) {
    made.convolved.push_back(partitioned(ears, kBinaural, rate));
  } else {
    CentredPaths direct = to_ears(request.direct_order, request.direct_order);
    for (auto& [input, ear, response] : direct.paths)
      ears.paths.push_back({channels_of_order(request.order) + input, ear, std::move(response)});
    made.spectral = std::make_shared<CentredPaths>(std::move(ears));
  }

  if (const Layout& pair = request.loudspeakers; pair.size() != 0) {
    const HeadSpectra fine(set, 24);
    EarFilters canceller{{0, 1}, fine.bin_hertz(), {}};
    canceller.gains.assign(fine.bins(), {HeadSpectra::Ears{1, 0}, HeadSpectra::Ears{0, 1}});
    canceller.cancel_crosstalk(fine, direction_of(pair[0]), direction_of(pair[1]));
    made.convolved.push_back(partitioned(paths_of(canceller, kCanceller, rate), kCanceller, rate));
  }
  return made;
}

class EarRenderer final : public FieldStage {
 public:
  explicit EarRenderer(const std::shared_ptr<const Design>& shared) {
    for (const auto& [responses, lead] : shared->convolved) {
      convolvers_.emplace_back(std::shared_ptr<const PartitionedResponses>(shared, &responses));
      latency_ += lead + convolvers_.back().latency();
    }
  }

  void restart() noexcept override {
    for (Convolver& convolver : convolvers_) convolver.reset();
  }

  void process(Input in, Output out) noexcept override {
    if (convolvers_.empty()) copy(in, out);
    for (Convolver& convolver : convolvers_) {
      convolver.process(in, out);
      in = out;
    }
  }

  std::size_t latency() const noexcept override { return latency_; }

 private:
  std::vector<Convolver> convolvers_;
  std::size_t latency_ = 0;
};

}  // namespace

std::optional<FieldRenderer> open_ear_renderer(const AmbidecodeSettings& settings,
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
  if (!settings.hesuvi.empty()) return std::nullopt;
  static DesignCache<Request, std::optional<Design>> cache;
  const auto found = cache.get(request, [&request] { return design(request); });
  if (!*found) return std::nullopt;
  const std::shared_ptr<const Design> made(found, &**found);
  return FieldRenderer{
      std::make_unique<EarRenderer>(made), Matrix::identity(2), {}, made->spectral};
}

}  // namespace soundstage
