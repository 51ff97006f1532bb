#include <algorithm>
#include <array>

#include "core/units.h"
#include "effects/upmix/pair_splitter.h"
#include "filters/stft.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "effects/upmix/spectral_splitter.cpp"
#include <hwy/foreach_target.h>

#include "filters/spectra-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {
namespace {

/// The rows of the statistics: the pair's covariance, then its trace and twice its minor
/// eigenvalue, which is the power that no single source explains.
enum Row : std::size_t { kLeft, kRight, kInPhase, kQuadrature, kTotal, kDiffuse };

/// Keeps a ratio of powers defined in silence.
constexpr float kTiny = 1e-30F;
/// A short average finds a direction in any noise, so pure ambience measures only about 0.6
/// diffuse. Between these shares of a neighbourhood's power, all of it comes to count as ambience.
constexpr float kPartlyDiffuse = 0.25F;
constexpr float kWhollyDiffuse = 0.45F;

/// Averages each bin's covariance over time.
HWY_INLINE void follow_covariance(Spectra& pair, AudioBuffer& rows, float approach) {
  const Spectrum left = pair[0];
  const Spectrum right = pair[1];
  const std::array<float*, 4> averages{rows[kLeft], rows[kRight], rows[kInPhase],
                                       rows[kQuadrature]};
  for (std::size_t k = 0, bins = pair.bins(); k < bins; k += kLanes) {
    const auto follow = [&](Row row, Floats now)
                            HWY_ATTR { follow_mean(now, approach, averages[row] + k); };
    const Complexes l = load(left, k);
    const Complexes r = load(right, k);
    const Complexes cross = l * conjugate(r);
    follow(kLeft, power(l));
    follow(kRight, power(r));
    follow(kInPhase, cross.re);
    follow(kQuadrature, cross.im);
  }
}

/// Of values that are sums over three bins already.
HWY_INLINE Floats fifteen_bins(const float* middle) {
  return load(middle - 6) + load(middle - 3) + load(middle) + load(middle + 3) + load(middle + 6);
}

HWY_INLINE void find_diffuse_power(AudioBuffer& rows) {
  for (std::size_t k = 0, bins = rows.frames(); k < bins; k += kLanes) {
    const Floats left = three_bins(rows[kLeft] + k);
    const Floats right = three_bins(rows[kRight] + k);
    const Complexes cross{three_bins(rows[kInPhase] + k), three_bins(rows[kQuadrature] + k)};
    const Floats total = left + right;
    // Scaled first, since a square of powers could leave the range of a float.
    const Floats scale = splat(1) / (total + splat(kTiny));
    const Floats lean = scale * (left - right);
    const Floats contrast = hn::Sqrt(hn::MulAdd(lean, lean, power((scale + scale) * cross)));
    store(total, rows[kTotal] + k);
    store(total * hn::Max(splat(1) - contrast, splat(0)), rows[kDiffuse] + k);
  }
}

template <bool TakesCommon>
HWY_INLINE void split_bins(Spectra& parts, const AudioBuffer& rows, float share) {
  const std::array<Spectrum, 2> pair{parts[0], parts[1]};
  const Floats one = splat(1);
  const Floats tiny = splat(kTiny);
  for (std::size_t k = 0, bins = parts.bins(); k < bins; k += kLanes) {
    const Floats ambient =
        ramp(fifteen_bins(rows[kDiffuse] + k) / (fifteen_bins(rows[kTotal] + k) + tiny),
             kPartlyDiffuse, kWhollyDiffuse);

    Complexes shared{splat(0), splat(0)};
    if constexpr (TakesCommon) {
      // The sum gives up what it has more than the difference. That empties the weaker channel of
      // a panned source, which then lies between the stronger one and the back.
      const Floats twice = splat(2) * hn::Max(three_bins(rows[kInPhase] + k), splat(0));
      const Floats excess = (twice + twice) / (load(rows[kTotal] + k) + twice + tiny);
      const Floats leaving = (one - ambient) * hn::Min(excess, one);
      const Complexes sum = load(pair[0], k) + load(pair[1], k);
      store(hn::Sqrt(splat(0.5F) * leaving) * sum, parts[PairSplitter::kCommon], k);
      shared = (splat(0.5F) * (one - hn::Sqrt(one - leaving))) * sum;
    }

    for (const Row side : {kLeft, kRight}) {
      // Beside a direct sound: the Wiener gain, doubled for the same short average.
      const Floats wiener = load(rows[kDiffuse] + k) / (three_bins(rows[side] + k) + tiny);
      const Floats gain = hn::Min(hn::Max(ambient, wiener), one);
      const Complexes rest = load(pair[side], k) - shared;
      const Floats kept = hn::Sqrt(one - splat(share) * gain * gain);
      store(gain * rest, parts[PairSplitter::kAmbience + side], k);
      store(shared + (one - kept) * rest, parts[PairSplitter::kTaken + side], k);
    }
  }
}

}  // namespace

/// The pair comes in the first two spectra, and the parts replace it.
void split_pair(Spectra& parts, AudioBuffer& statistics, float approach,
                PairSplitter::Request request) {
  follow_covariance(parts, statistics, approach);
  find_diffuse_power(statistics);
  if (request.common) {
    split_bins<true>(parts, statistics, request.ambience);
  } else {
    split_bins<false>(parts, statistics, request.ambience);
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {
namespace {

HWY_EXPORT(split_pair);

constexpr double kAverageSeconds = 0.04;

class SpectralSplitter final : public PairSplitter {
 public:
  SpectralSplitter(std::size_t window_frames, int rate)
      : stft_(window_frames, 2, kParts),
        // However long the hop, the frames before keep half of the say.
        approach_(static_cast<float>(
            std::min(approach(static_cast<double>(stft_.hop()) / rate, kAverageSeconds), 0.5))) {}

  void restart(const Request& request) noexcept override {
    request_ = request;
    stft_.reset();
    statistics_.clear();
  }

  bool tick(const Request& request) noexcept override {
    request_ = request;
    return false;
  }

  void process(Input pair, Output parts) noexcept override {
    stft_.process(pair, parts, [this] { split_frame(); });
  }

 private:
  void split_frame() {
    if (request_.ambience == 0 && !request_.common) return;
    for (const std::size_t side : {0, 1}) stft_.analyse(side, parts_[side]);
    HWY_DYNAMIC_DISPATCH(split_pair)(parts_, statistics_, approach_, request_);
    for (std::size_t part = 0; part < (request_.common ? kParts : kCommon); ++part) {
      stft_.synthesise(part, parts_[part]);
    }
  }

  Stft stft_;
  float approach_;
  Request request_;
  AudioBuffer statistics_{6, stft_.bins()};
  Spectra parts_{kParts, stft_.bins()};
};

}  // namespace

std::unique_ptr<PairSplitter> make_spectral_splitter(std::size_t window_frames, int rate) {
  return std::make_unique<SpectralSplitter>(window_frames, rate);
}

}  // namespace soundstage
#endif
