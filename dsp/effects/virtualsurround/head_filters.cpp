#include "effects/virtualsurround/head_filters.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"
#include "effects/virtualsurround/voicing.h"

namespace soundstage {
namespace {

/// A response is this many blocks long.
constexpr std::size_t kParts = 2;
/// Of a source's own power: 4 dB. A pair close together would need 9 for a surround and 18 for its
/// treble, which cancels at the ears in one seat, and drowns dialogue in the rest of the room.
constexpr float kMostFeedPower = 2.5F;
/// So smooth a gain rings for no longer than the lead.
constexpr double kFeedSmoothingHertz = 300;

/// Writes the filters anew for each turn of the scene. There are two banks of them, so that the
/// last ones stay to be faded from. A bank has a pair for each source, and one for their sum.
class HeadFilters final : public SourceFilters {
 public:
  HeadFilters(const std::shared_ptr<const AlignedHead>& head, std::vector<VirtualSource> sources,
              bool even_centre, int rate, FeedGains feeds)
      : SourceFilters(std::move(sources)),
        ears_(head, rate, std::move(feeds)),
        summed_(2, EarResponses::frames_at(rate)),
        workspace_(BinauralRenderer::block_at(rate)) {
    std::vector<PartitionedResponses::Path> paths;
    for (std::size_t p = 0; p < 2 * bank_size(); ++p)
      paths.push_back({0, p % 2, std::vector<float>(summed_.frames())});
    filters_ = std::make_shared<PartitionedResponses>(paths, BinauralRenderer::block_at(rate));
    if (!even_centre) return;
    for (const VirtualSource& source : this->sources()) all_.push_back(source.directions[0]);
    centre_ = phantom_voicing(*head, all_);
    for (AlignedHead::Gain& gain : centre_) gain -= 1;
  }

  std::shared_ptr<const PartitionedResponses> responses() const override { return filters_; }

  void find(const Orientation& orientation, std::vector<Convolver::Tap>& taps) override {
    bank_ = bank_size() - bank_;
    const std::size_t count = sources().size();
    const std::size_t sum = bank_ + 2 * count;
    if (!centre_.empty()) write(sum, orientation, all_, 1 / static_cast<float>(count), centre_);
    for (std::size_t s = 0; s < count; ++s) {
      const std::vector<Vector3>& directions = sources()[s].directions;
      write(bank_ + 2 * s, orientation, directions,
            1 / std::sqrt(static_cast<float>(directions.size())));
      for (const std::size_t ear : {0, 1}) {
        taps.push_back({s, ear, bank_ + 2 * s + ear});
        if (!centre_.empty()) taps.push_back({s, ear, sum + ear});
      }
    }
  }

 private:
  std::size_t bank_size() const { return 2 * (sources().size() + 1); }

  void write(std::size_t pair, const Orientation& orientation, std::span<const Vector3> directions,
             float gain, std::span<const AlignedHead::Gain> filter = {}) {
    summed_.clear();
    for (const Vector3 direction : directions)
      add(ears_.from(orientation.turned(direction), filter).view(), summed_.view());
    for (const std::size_t ear : {0, 1})
      filters_->replace(pair + ear, {summed_[ear], summed_.frames()}, gain, workspace_);
  }

  EarResponses ears_;
  AudioBuffer summed_;
  PartitionedResponses::Workspace workspace_;
  std::shared_ptr<PartitionedResponses> filters_;
  std::size_t bank_ = 0;                   // the first path of the one in use
  std::vector<Vector3> all_;               // the sources' directions
  std::vector<AlignedHead::Gain> centre_;  // what the equaliser adds to their mean
};

}  // namespace

std::size_t EarResponses::frames_at(int rate) {
  return kParts * BinauralRenderer::block_at(rate);
}

EarResponses::EarResponses(std::shared_ptr<const AlignedHead> head, int rate, FeedGains feeds)
    : head_(std::move(head)),
      feeds_(std::move(feeds)),
      feed_powers_(feeds_.size()),
      lead_(BinauralRenderer::lead_at(rate)),
      lead_seconds_(static_cast<double>(lead_) / rate),
      fft_(frames_at(rate)),
      window_(fft_.size()),
      spectrum_(1, fft_.bins()),
      responses_(2, fft_.size()) {
  for (auto& gains : gains_) gains.resize(fft_.bins());
  const auto frames = static_cast<double>(fft_.size());
  for (std::size_t i = 0; i < window_.size(); ++i) {
    const auto frame = static_cast<double>(i);
    const double fade = std::min(ramp(frame + 1, 0, 0.25 * static_cast<double>(lead_)),
                                 ramp(frames - frame, 0, 0.1 * frames));
    window_[i] = static_cast<float>(square(std::sin(kPi / 2 * fade)) / frames);
  }
}

const AudioBuffer& EarResponses::from(Vector3 direction,
                                      std::span<const AlignedHead::Gain> filter) {
  head_->respond(direction, lead_seconds_, gains_[0], gains_[1]);
  if (!feeds_.empty()) spare_loudspeakers();
  const Spectrum spectrum = spectrum_[0];
  for (const std::size_t ear : {0, 1}) {
    for (std::size_t k = 0; k < filter.size(); ++k) gains_[ear][k] *= filter[k];
    for (std::size_t k = 0; k < fft_.bins(); ++k) {
      spectrum.re[k] = gains_[ear][k].real();
      spectrum.im[k] = gains_[ear][k].imag();
    }
    spectrum.im[0] = spectrum.im[fft_.bins() - 1] = 0;
    fft_.inverse(spectrum, responses_[ear]);
    kernels::multiply(responses_[ear], window_.data(), responses_[ear], fft_.size());
  }
  return responses_;
}

void EarResponses::spare_loudspeakers() {
  const auto step = static_cast<float>(approach(head_->bin_hertz(), kFeedSmoothingHertz));
  float power = 1;
  for (std::size_t k = 0; k < feeds_.size(); ++k) {
    float asked = 0;
    for (const auto& feed : feeds_[k])
      asked += std::norm(feed[0] * gains_[0][k] + feed[1] * gains_[1][k]);
    feed_powers_[k] = power += step * (asked - power);
  }
  for (std::size_t k = feeds_.size(); k-- > 0;) {
    power += step * (feed_powers_[k] - power);
    const float gain = std::sqrt(kMostFeedPower / std::max(power, kMostFeedPower));
    for (auto& gains : gains_) gains[k] *= gain;
  }
}

std::unique_ptr<SourceFilters> head_filters(const std::shared_ptr<const AlignedHead>& head,
                                            std::vector<VirtualSource> sources, bool even_centre,
                                            int rate, FeedGains feeds) {
  return std::make_unique<HeadFilters>(head, std::move(sources), even_centre, rate,
                                       std::move(feeds));
}

}  // namespace soundstage
