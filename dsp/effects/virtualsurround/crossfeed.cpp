#include "effects/virtualsurround/crossfeed.h"

#include <soundstage/audio_buffer.h>

#include "core/clocked_effect.h"
#include "core/glide.h"
#include "core/matrix_mixer.h"
#include "core/smoother.h"
#include "design/fold.h"
#include "design/units.h"
#include "filters/one_pole.h"

namespace soundstage {
namespace {

using S = VirtualSurroundSettings;

/// A head starts to shade the far ear here. The low-pass also delays by about as much as it does.
constexpr double kCornerHertz = 700;

/// Each side gives the other a share of its bass. Only their difference is filtered, so a sound in
/// the centre passes bit for bit.
class Crossfeed final : public ClockedEffect<S> {
 public:
  Crossfeed(const S& settings, const Layout& speakers, int rate)
      : ClockedEffect(rate),
        fold_(speakers, Layout::named("stereo")),
        gains_(2, speakers.size()),
        mixer_(2, speakers.size()),
        lowpass_(kCornerHertz, rate) {
    start(settings);
  }

  std::size_t latency() const noexcept override { return 0; }

 private:
  void aim(const S& settings) noexcept override {
    lfe_.aim(gain_of_level(settings.lfe_level_db, S::kOffDb));
    const double far_over_near = gain_of_level(settings.crossfeed_level_db, S::kOffDb);
    share_.aim(far_over_near / (1 + far_over_near));
  }

  void restart() noexcept override {
    settle_all(lfe_, share_);
    follow(0);
    lowpass_.reset();
  }

  bool tick() noexcept override {
    if (!step_all(lfe_, share_)) return false;
    follow(clock().period());
    return true;
  }

  void follow(std::size_t frames) {
    fold_.write_gains({kRootHalf, kRootHalf, kRootHalf, lfe_.value()}, gains_);
    mixer_.glide_to(gains_, frames);
    feed_.glide_to(share_.value(), frames);
  }

  void render(Input in, Output out) noexcept override {
    const std::size_t frames = out.frames();
    float* const crossing = crossing_[0];
    mixer_.process(in, out);
    kernels::weighted_sum(std::array{Term{out[0], 1}, Term{out[1], -1}}, crossing, frames);
    kernels::scale(lowpass_.process(crossing, frames), feed_.advance(frames), crossing, frames);
    kernels::accumulate(crossing, {-1}, out[0], frames);
    kernels::accumulate(crossing, {1}, out[1], frames);
  }

  Fold fold_;
  Matrix gains_;
  MatrixMixer mixer_;
  OnePoleLowpass lowpass_;
  AudioBuffer crossing_{1, kBlockFrames};
  Smoother lfe_{clock().seconds()};
  Smoother share_{clock().seconds()};
  Glide feed_;
};

}  // namespace

std::unique_ptr<Effect<S>> make_crossfeed(const S& settings, const Layout& speakers, int rate) {
  return std::make_unique<Crossfeed>(settings, speakers, rate);
}

}  // namespace soundstage
