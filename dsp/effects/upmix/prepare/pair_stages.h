#pragma once

#include <algorithm>

#include "core/matrix_mixer.h"
#include "effects/upmix/separate/pair_control.h"
#include "route/transform.h"

// The small steps that a stereo programme takes ahead of its separator.

namespace soundstage {

/// Adds a pair again, so that it can be played in two ways.
class PairCopy final : public Stage {
 public:
  PairCopy(SignalPair pair, std::size_t signals) : pair_(pair), patch_(signals + 2) {}

  std::size_t signals_after(std::size_t /*before*/) const override { return patch_.size(); }
  Input process(Input in, Output /*out*/) noexcept override {
    return patch_.take(in).put(in.channels(), PairView(in, pair_)).view();
  }

 private:
  SignalPair pair_;
  Patch patch_;
};

/// The same inside a transform, while the copy is needed.
class SpectralPairCopy final : public SpectralStage {
 public:
  SpectralPairCopy(SignalPair pair, std::size_t signals, std::size_t window, const Fader& fader)
      : pair_(pair), first_copy_(signals), window_(window), fader_(fader) {}

  std::size_t window() const override { return window_; }
  std::size_t signals_after(std::size_t before) const override { return before + 2; }

  void process(SpectralFrame& frame) noexcept override {
    for (std::size_t side = 0; fader_.awake && side < 2; ++side) {
      const Spectrum from = frame.read(pair_[side]);
      const Spectrum to = frame.write(first_copy_ + side);
      std::copy_n(from.re, window_ / 2 + 1, to.re);
      std::copy_n(from.im, window_ / 2 + 1, to.im);
    }
  }

 private:
  SignalPair pair_;
  std::size_t first_copy_;
  std::size_t window_;
  const Fader& fader_;
};

/// Gives the difference signal the gain `width`.
class PairWidener final : public Stage {
 public:
  PairWidener(SignalPair pair, std::size_t signals, const PairControl& control)
      : pair_(pair), control_(control), patch_(signals) {}

  std::size_t writes() const override { return 2; }
  void restart() noexcept override { follow(0); }
  Ticks tick() noexcept override {
    if (control_.moved()) follow(control_.clock().period());
    return Ticks::kNone;
  }

  Input process(Input in, Output out) noexcept override {
    if (!control_.moved() && control_.extraction().width == 1) return in;
    mixer_.process(PairView(in, pair_), out);
    return patch_.take(in).put(pair_, out).view();
  }

 private:
  void follow(std::size_t frames) {
    const double width = control_.extraction().width;
    gains_(0, 0) = gains_(1, 1) = (1 + width) / 2;
    gains_(0, 1) = gains_(1, 0) = (1 - width) / 2;
    mixer_.glide_to(gains_, frames);
  }

  SignalPair pair_;
  const PairControl& control_;
  Patch patch_;
  Matrix gains_{2, 2};
  MatrixMixer mixer_{2, 2};
};

}  // namespace soundstage
