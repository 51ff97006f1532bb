#include "analysis/speech_detector.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/control_clock.h"
#include "core/kernels.h"
#include "design/units.h"

namespace soundstage {
namespace {

constexpr double kPeriodSeconds = 0.01;
/// A quarter of a cycle at 3 kHz, which parts vowels from fricatives.
constexpr double kLagSeconds = 83e-6;
/// A gap is 6 dB under the phrase. One longer than between words says nothing.
constexpr double kGapShare = 0.25;
constexpr double kLongestGapSeconds = 0.4;
/// A fall counts to 20 dB under the phrase.
constexpr double kDeepestShare = 0.01;
/// Keeps the ratios finite in digital silence.
constexpr double kLeastPower = 1e-14;
/// An attack is a rise of more than this in one period. A stress is 1.8 dB over the phrase.
constexpr double kAttackDb = 3;
constexpr double kMostAttackDb = 10;
constexpr double kStressShare = 1.5;
/// The log odds of speech, from a logistic regression on recorded music and on talk with hiss.
constexpr double kOddsAtRest = -13.63;
constexpr double kOddsPerSyllableDb = 6.11;
constexpr double kOddsPerWordDb = 2.21;
constexpr double kOddsPerAttackDb = -15.57;
constexpr double kOddsOfStress = 12.21;
constexpr double kOddsPerDullness = 63.93;
constexpr double kEvidenceSeconds = 4;

}  // namespace

void SpeechDetector::Sound::follow(const Sound& now, double share) {
  power += share * (now.power - power);
  lagged += share * (now.lagged - lagged);
}

SpeechDetector::SpeechDetector(int rate)
    : period_(frames_in(kPeriodSeconds, rate)),
      lag_(std::max<std::size_t>(frames_in(kLagSeconds, rate), 1)),
      sum_(1, kBlockFrames),
      past_(period_ + lag_) {}

void SpeechDetector::reset() {
  past_.reset();
  state_ = {};
}

void SpeechDetector::add(Input pair) {
  kernels::weighted_sum(std::array<Term, 2>{{{pair[0], 1}, {pair[1], 1}}}, sum_[0], pair.frames());
  for (std::size_t done = 0; done < pair.frames();) {
    const std::size_t frames = std::min(pair.frames() - done, period_ - state_.frames);
    past_.push(sum_[0] + done, frames);
    done += frames;
    state_.frames = (state_.frames + frames) % period_;
    if (state_.frames > 0) continue;
    const float* const earlier = past_.newest(period_ + lag_);
    const auto mean = [&](const float* other) {
      return kernels::dot(earlier + lag_, other, period_) / static_cast<double>(period_);
    };
    judge({mean(earlier + lag_), mean(earlier)});
  }
}

void SpeechDetector::judge(Sound now) {
  State& s = state_;
  const bool pause = !s.level.hear(now.power, kPeriodSeconds) || s.level.is_faint(now.power);
  if (s.level.power() == 0) return;
  now.power += kLeastPower;
  const double before = s.periods++ > 0 ? s.moment.power : now.power;
  // Plain means at first, or the start would look like a word.
  const auto share = [&](double seconds) {
    return std::max(approach(kPeriodSeconds, seconds), 1 / s.periods);
  };
  s.moment.follow(now, share(0.015));
  s.syllable.follow(now, share(0.04));
  s.word.follow(now, share(0.15));
  s.phrase.follow(now, share(0.6));
  const bool gap = pause || now.power < kGapShare * s.phrase.power;
  s.gap_seconds = gap ? s.gap_seconds + kPeriodSeconds : 0;
  if (s.gap_seconds > kLongestGapSeconds) return;

  const double deepest = kDeepestShare * s.phrase.power;
  const auto over_db = [&](double power, double other) {
    return 10 * std::log10((power + deepest) / (other + deepest));
  };
  const double attack_db = std::clamp(over_db(now.power, before) - kAttackDb, 0.0, kMostAttackDb);
  const double odds = kOddsAtRest + kOddsPerAttackDb * attack_db +
                      kOddsPerSyllableDb * std::abs(over_db(s.moment.power, s.syllable.power)) +
                      kOddsPerWordDb * std::abs(over_db(s.word.power, s.phrase.power)) +
                      (s.syllable.power > kStressShare * s.phrase.power ? kOddsOfStress : 0) +
                      kOddsPerDullness * std::abs(now.dullness() - s.moment.dullness());
  s.evidence += approach(kPeriodSeconds, kEvidenceSeconds) * (odds - s.evidence);
  s.evidence = std::clamp(s.evidence, -kMostOdds, kMostOdds);
  s.speech = s.evidence > (s.speech ? kSurelyMusic : kSurelySpeech);
}

}  // namespace soundstage
