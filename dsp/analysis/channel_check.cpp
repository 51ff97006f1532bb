// Whether channels are a sound field, by physics. Every sound in a field is in its first channel,
// the pressure W. The next three, the velocity, together have W's power in AmbiX and twice that in
// FuMa, band by band. Loudspeaker feeds are under no such law.

#include <soundstage/audio_buffer.h>
#include <soundstage/channels.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>

#include "core/flush_denormals.h"
#include "core/kernels.h"
#include "design/units.h"
#include "filters/real_fft.h"

namespace soundstage {
namespace {

constexpr double kFrameSeconds = 0.021;
/// Below these bands a microphone's velocity is lifted by near sources and by wind, and above them
/// its capsules are too far apart.
constexpr std::array kBandEdgesHertz{280.0,  470.0,  700.0,  1000.0, 1350.0,
                                     1800.0, 2400.0, 3200.0, 4200.0, 5500.0};
constexpr std::size_t kBands = kBandEdgesHertz.size() - 1;
constexpr std::size_t kFirstOrder = 4;

constexpr float kSilence = 1e-8F;  // -80 dBFS
/// +60 dBFS. Anything above it is silenced by the Chain, and would overflow here.
constexpr float kAbsurd = 1000;
/// A band this far under the loudest holds only noise and leakage.
constexpr float kFaintBand = 1e-3F;

/// Of sound: how many it takes to show a field, and after how many a mask is left in peace.
constexpr int kFewestFrames = 14;
constexpr int kMostFrames = 500;

using Powers = std::array<float, kFirstOrder>;
using BandPowers = std::array<Powers, kBands>;

float total(const Powers& powers) {
  return std::accumulate(powers.begin(), powers.end(), 0.0F);
}

float faintest_of(const BandPowers& bands) {
  return std::max(kFaintBand * total(std::ranges::max(bands, {}, total)), kSilence);
}

/// The share of the bands with any sound in them for which `holds`, and how many those are.
std::pair<double, int> bands_where(const BandPowers& bands, bool (*holds)(const Powers&)) {
  const float faintest = faintest_of(bands);
  int sounding = 0;
  int holding = 0;
  for (const Powers& band : bands) {
    if (total(band) < faintest) continue;
    ++sounding;
    holding += holds(band) ? 1 : 0;
  }
  return {sounding == 0 ? 0 : static_cast<double>(holding) / sounding, holding};
}

/// The capsules' own noise is up to 8 dB louder in each velocity channel than in W, but alike in
/// all three. So 10 dB counts only for a channel that stands out.
bool cannot_be_a_field(const Powers& band) {
  std::array velocity{band[1], band[2], band[3]};
  std::ranges::sort(velocity, std::greater());
  return velocity[0] > (velocity[0] > 3 * velocity[1] ? 10 : 100) * band[0];
}

/// As a mix in AmbiX does.
bool keeps_the_law_exactly(const Powers& band) {
  return std::abs(total(band) - 2 * band[0]) < 0.03F * band[0];
}

/// Of the velocity's level over W's, in every band and frame so far.
class Balance {
 public:
  void add(const BandPowers& bands) {
    const float faintest = faintest_of(bands);
    for (const Powers& band : bands) {
      if (total(band) < faintest) continue;
      const double db = 10 * std::log10((total(band) - band[0] + kSilence) / (band[0] + kSilence));
      ++count_;
      sum_ += db;
      squares_ += db * db;
    }
  }

  /// As a microphone does. Nine recordings lay between -3 and 5 dB, and varied by 2.7 dB at most.
  bool keeps_the_law() const {
    const double mean = sum_ / count_;
    return count_ >= 3 * kFewestFrames && mean > -3 && mean < 5 &&
           squares_ / count_ - square(mean) < square(2.7);
  }

 private:
  int count_ = 0;
  double sum_ = 0;
  double squares_ = 0;
};

/// The powers of one frame.
struct Frame {
  BandPowers bands{};
  Powers whole{};
  float higher_orders = 0;
};

/// Cuts the input into frames, and measures each.
class FrameMeter {
 public:
  FrameMeter(std::size_t channels, int rate)
      : fft_(RealFft::fast_size_near(kFrameSeconds * rate)),
        samples_(channels, fft_.size()),
        window_(1, fft_.size()),
        spectrum_(1, fft_.bins()) {
    const auto size = static_cast<double>(fft_.size());
    // With this scale the bins add up to the mean square.
    for (std::size_t i = 0; i < fft_.size(); ++i) {
      window_[0][i] = static_cast<float>(square(std::sin(kPi * static_cast<double>(i) / size)) *
                                         std::sqrt(16.0 / 3) / size);
    }
    for (std::size_t b = 0; b <= kBands; ++b)
      edges_[b] = std::min(frames_in(kBandEdgesHertz[b] * size / rate, 1), fft_.bins());
  }

  template <class OnFrame>
  void hear(Input in, OnFrame&& on_frame) {
    for (std::size_t done = 0; done < in.frames();) {
      const std::size_t frames = std::min(in.frames() - done, fft_.size() - filled_);
      for (std::size_t c = 0; c < in.channels(); ++c)
        kernels::silence_beyond(in[c] + done, kAbsurd, samples_[c] + filled_, frames);
      done += frames;
      filled_ = (filled_ + frames) % fft_.size();
      if (filled_ == 0) on_frame(measure());
    }
  }

 private:
  Frame measure() {
    Frame frame;
    const std::size_t size = fft_.size();
    for (std::size_t c = 0; c < samples_.channels(); ++c) {
      const float power = kernels::dot(samples_[c], samples_[c], size) / static_cast<float>(size);
      if (c >= kFirstOrder) {
        frame.higher_orders = std::max(frame.higher_orders, power);
        continue;
      }
      frame.whole[c] = power;
      kernels::multiply(samples_[c], window_[0], samples_[c], size);
      const Spectrum bins = spectrum_[0];
      fft_.forward(samples_[c], bins);
      for (std::size_t b = 0; b < kBands; ++b) {
        for (std::size_t i = edges_[b]; i < edges_[b + 1]; ++i)
          frame.bands[b][c] += bins.re[i] * bins.re[i] + bins.im[i] * bins.im[i];
      }
    }
    return frame;
  }

  RealFft fft_;
  AudioBuffer samples_;
  AudioBuffer window_;
  Spectra spectrum_;
  std::array<std::size_t, kBands + 1> edges_{};
  std::size_t filled_ = 0;
};

/// Counts frames that show something, and forgets them slowly while none do.
class Persistence {
 public:
  bool reaches(int frames, bool shown) {
    score_ = std::max(score_ + (shown ? 1 : -0.25), 0.0);
    return score_ >= frames;
  }

 private:
  double score_ = 0;
};

class Check final : public ChannelCheck {
 public:
  Check(const Layout& stated, int rate)
      : meter_(stated.size(), rate),
        lfe_(stated.size() <= kFirstOrder ? stated.find(Role::kLfe) : std::nullopt),
        labelled_(stated.size() == kFirstOrder && stated.has_places()),
        field_judged_(stated.size() < kFirstOrder) {}

  void hear(Input in) noexcept override {
    if (finished()) return;
    const FlushDenormals flush;
    meter_.hear(in, [this](const Frame& frame) {
      if (total(frame.whole) + frame.higher_orders < kSilence) return;
      if (lfe_) judge_lfe(frame);
      if (!field_judged_) judge_field(frame);
    });
  }

  Heard heard() const noexcept override {
    return full_range_ && heard_ != Heard::kField ? Heard::kFullRange : heard_;
  }
  bool finished() const noexcept override { return field_judged_ && !lfe_; }

 private:
  void judge_lfe(const Frame& frame) {
    const float whole = frame.whole[*lfe_];
    float treble = 0;
    for (const Powers& band : frame.bands) treble += band[*lfe_];
    full_range_ = treble_.reaches(5, treble > 100 * kSilence && treble > 0.1F * whole);
    if (full_range_ || (whole > kSilence && ++lfe_frames_ == kMostFrames)) lfe_.reset();
  }

  void judge_field(const Frame& frame) {
    for (std::size_t b = 0; b < kBands; ++b) {
      for (std::size_t c = 0; c < kFirstOrder; ++c) {
        recent_[b][c] += 0.5F * (frame.bands[b][c] - recent_[b][c]);
        so_far_[b][c] += frame.bands[b][c];
      }
    }
    // A held note can have a node of pressure at the microphone, so a band or two prove nothing,
    // unless W is all but empty.
    const auto [share, bands] = bands_where(recent_, cannot_be_a_field);
    const float loudest = std::max(std::ranges::max(frame.whole), frame.higher_orders);
    const bool impossible = (bands >= 3 && share >= 1.0 / 3) || loudest > 3000 * frame.whole[0];
    if (persistence_.reaches(3, impossible)) return finish(Heard::kFeeds);

    if (heard_ == Heard::kField) return;
    if (frames_ < kMostFrames) balance_.add(recent_);
    if (++frames_ < kFewestFrames) return;
    if (shows_only_stereo()) return finish(Heard::kFeeds);
    if (shows_a_field()) heard_ = Heard::kField;
    if (heard_ != Heard::kField && labelled_ && frames_ == kMostFrames) finish(Heard::kFeeds);
  }

  Powers sum_so_far() const {
    Powers sum{};
    for (const Powers& band : so_far_) std::ranges::transform(sum, band, sum.begin(), std::plus());
    return sum;
  }

  /// No microphone leaves two axes empty, and a mix with sources on one axis keeps the law exactly.
  bool shows_only_stereo() const {
    const Powers sum = sum_so_far();
    return sum[0] < 1.5F * sum[1] && sum[1] < 1.5F * sum[0] && sum[2] + sum[3] < 0.02F * sum[0] &&
           bands_where(so_far_, keeps_the_law_exactly).first < 0.3;
  }

  /// Feeds come near to the law by chance when left and right are alike and the rest is quiet, so
  /// the second channel must be much the weaker unless it is kept exactly.
  bool shows_a_field() const {
    const Powers sum = sum_so_far();
    const auto [share, bands] = bands_where(so_far_, keeps_the_law_exactly);
    if (bands >= 3 && share >= 0.8) return sum[2] + sum[3] > 0.06F * sum[0];
    return balance_.keeps_the_law() && sum[1] < 0.45F * sum[0];
  }

  void finish(Heard heard) {
    heard_ = heard;
    field_judged_ = true;
  }

  FrameMeter meter_;
  std::optional<std::size_t> lfe_;  // while that is in doubt
  bool full_range_ = false;
  int lfe_frames_ = 0;
  Persistence treble_;
  bool labelled_;
  BandPowers recent_{};
  BandPowers so_far_{};
  Balance balance_;
  Persistence persistence_;
  int frames_ = 0;
  Heard heard_ = Heard::kNothing;
  bool field_judged_;
};

}  // namespace

std::unique_ptr<ChannelCheck> make_channel_check(const Layout& stated, int rate) {
  return std::make_unique<Check>(stated, rate);
}

}  // namespace soundstage
