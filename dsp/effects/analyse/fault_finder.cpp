// Listens in ticks, as upmix does for what its input carries, and keeps what the detectors say.

#include <soundstage/analyse.h>
#include <soundstage/audio_buffer.h>

#include <algorithm>

#include "analysis/carriage_detector.h"
#include "core/flush_denormals.h"
#include "core/kernels.h"
#include "design/units.h"
#include "design/validation.h"
#include "effects/analyse/clip_watch.h"
#include "effects/analyse/pair_watch.h"

namespace soundstage {
namespace {

using namespace analyse;

/// A little less than the window of a MonoAnalyser.
constexpr double kTickSeconds = 0.04;
/// Below -70 dBFS there is no programme.
constexpr float kSilentPower = 1e-7F;
/// A film may open with a stereo logo, or play a scene from its centre alone.
constexpr Occurrence::Bar kCarriedBar{0.4, 120};

class Finder final : public FaultFinder {
 public:
  Finder(const Layout& layout, int rate)
      : tick_(layout.size(), frames_in(kTickSeconds, rate)),
        tick_seconds_(static_cast<double>(tick_.frames()) / rate),
        clips_(layout.size(), rate) {
    const auto left = layout.find(Role::kFrontLeft);
    const auto right = layout.find(Role::kFrontRight);
    if (left && right) pair_.emplace(SignalPair{*left, *right}, rate);
    if (layout.size() - std::ranges::count_if(layout, &Loudspeaker::is_lfe) <= 2) return;
    if (left && right)
      carried_.push_back({Fault::kCarriedStereo, CarriageDetector({*left, *right}, tick_seconds_)});
    if (const auto centre = layout.find(Role::kFrontCenter))
      carried_.push_back({Fault::kCarriedMono, CarriageDetector({*centre}, tick_seconds_)});
  }

  void hear(Input in) override {
    const FlushDenormals flush;
    for (std::size_t done = 0; done < in.frames();) {
      const Input part =
          in.slice(done, std::min({in.frames() - done, tick_.frames() - filled_, kBlockFrames}));
      clips_.hear(part);
      if (pair_) pair_->hear(part);
      copy(part, tick_.view().slice(filled_, part.frames()));
      done += part.frames();
      filled_ = (filled_ + part.frames()) % tick_.frames();
      if (filled_ == 0) judge();
    }
  }

  std::vector<Finding> findings() const override {
    std::vector<Finding> found;
    for (const Carried& each : carried_) {
      if (const auto finding = each.occurrence.finding(each.fault, kCarriedBar, now_.programme))
        found.push_back(*finding);
    }
    for (const Finding& finding :
         pair_ ? pair_->findings(now_.programme) : std::vector<Finding>{}) {
      // In surround, the empty channels say more.
      if (carried_.empty() || finding.fault != Fault::kDualMono) found.push_back(finding);
    }
    if (const auto finding = clips_.finding()) found.push_back(*finding);
    return found;
  }

 private:
  /// A programme that may take up only some of the channels.
  struct Carried {
    Fault fault;
    CarriageDetector detector;
    Onset onset{};
    Occurrence occurrence{};
  };

  void judge() {
    const ChannelPowers powers = powers_of(tick_.view());
    const bool sounds = std::ranges::max(powers) > kSilentPower;
    const Moment before = now_;
    now_ = {before.time + tick_seconds_, before.programme + (sounds ? tick_seconds_ : 0)};

    for (Carried& each : carried_) {
      each.detector.update(powers);
      each.onset.follow(each.detector.has_evidence(), before);
      if (sounds && each.detector.is_carried()) each.onset.credit(each.occurrence, before, now_);
    }
    if (!pair_) return;
    // The fronts of true surround may well hold one signal, or none.
    const bool alone = carried_.empty() || carried_[0].detector.has_evidence();
    alone ? pair_->judge(before, now_) : pair_->pass_over();
  }

  AudioBuffer tick_;  // gathered whole, so that its powers do not depend on how it was cut
  double tick_seconds_;
  std::size_t filled_ = 0;
  Moment now_;
  ClipWatch clips_;
  std::optional<PairWatch> pair_;
  std::vector<Carried> carried_;  // stereo first
};

}  // namespace

std::unique_ptr<FaultFinder> make_fault_finder(const Layout& layout, int rate) {
  require_valid({rate, layout, layout});
  return std::make_unique<Finder>(layout, rate);
}

}  // namespace soundstage
