#include "effects/analyse/pair_watch.h"

#include <utility>

namespace soundstage::analyse {
namespace {

/// The whole programme is the proof, so the verdict itself need not wait long.
constexpr MonoPolicy kPolicy{
    .least_seconds = 0.8, .most_seconds = 2, .most_panned_seconds = 2, .stereo_share = 1e-3};
/// The fit takes seconds to forget the stereo ahead of a fault, which began when it was this good.
constexpr double kNearlyShare = 0.25;
/// Less than a sample at 48 kHz.
constexpr double kLeastLagSeconds = 15e-6;

/// A solo may stand on one side, and a film's talk in the middle, for longer than any sound mix has
/// a side inverted or late.
constexpr Occurrence::Bar kDeadBar{0.4, 30};
constexpr Occurrence::Bar kDamagedBar{0.3, 8};
constexpr Occurrence::Bar kDualMonoBar{0.9};

/// Sides whose correlation is under -0.3 lose over 4.5 dB in mono.
constexpr double kOpposedShare = 0.35;
constexpr double kOpposedDegrees = 25;
constexpr Occurrence::Bar kOpposedBar{0.75};

}  // namespace

PairWatch::PairWatch(SignalPair pair, int rate) : pair_(pair), analyser_(rate), verdict_(kPolicy) {}

void PairWatch::hear(Input in) {
  analyser_.add(PairView(in, pair_));
}

void PairWatch::pass_over() {
  verdict_.reset();
  onset_ = {};
}

PairWatch::Kind PairWatch::kind_of(const MonoFit& fit) {
  if (fit.dead_side) return fit.balance_db() > 0 ? kDeadRight : kDeadLeft;
  if (fit.inverted()) return kInverted;
  return std::abs(fit.lag_seconds) > kLeastLagSeconds ? kLate : kDualMono;
}

void PairWatch::judge(Moment before, Moment now) {
  const double seconds = now.time - before.time;
  const MonoFit& fit = analyser_.analyse(seconds);
  const bool counted = verdict_.update(fit, seconds);
  if (now.programme == before.programme || fit.power == 0) return;

  const Kind kind = kind_of(fit);
  const bool proven = verdict_.is_mono() || verdict_.is_faulty();
  if (std::exchange(last_kind_, kind) != kind) onset_ = {};
  const bool nearly = kind != kDualMono && fit.stereo_share + fit.noise_share < kNearlyShare;
  onset_.follow(proven || verdict_.fits() || nearly, before);
  if (proven) {
    Tally& tally = tallies_[kind];
    onset_.credit(tally.occurrence, before, now);
    if (!counted) return;
    ++tally.steps;
    tally.lag_seconds += fit.lag_seconds;
    tally.balance_db += fit.balance_db();
  } else if (std::abs(fit.axis_degrees + 45) < kOpposedDegrees && !fit.dead_side &&
             fit.stereo_share + fit.noise_share < kOpposedShare) {
    opposed_.add({before.time, now.time}, {before.programme, now.programme});
  }
}

std::vector<Finding> PairWatch::findings(double programme_seconds) const {
  constexpr std::array<std::pair<Fault, Occurrence::Bar>, kKinds> kRules{
      {{Fault::kDeadChannel, kDeadBar},
       {Fault::kDeadChannel, kDeadBar},
       {Fault::kInverted, kDamagedBar},
       {Fault::kLateChannel, kDamagedBar},
       {Fault::kDualMono, kDualMonoBar}}};
  std::vector<Finding> found;
  for (std::size_t kind = 0; kind < kKinds; ++kind) {
    const Tally& tally = tallies_[kind];
    std::optional<Finding> finding =
        tally.occurrence.finding(kRules[kind].first, kRules[kind].second, programme_seconds);
    if (!finding || tally.steps == 0) continue;
    if (kind == kDeadLeft || kind == kDeadRight) finding->channel = pair_[kind - kDeadLeft];
    if (kind == kDualMono) finding->amount = tally.balance_db / tally.steps;
    if (kind == kLate) {
      finding->channel = pair_[tally.lag_seconds > 0 ? 1 : 0];
      finding->amount = std::abs(tally.lag_seconds) / tally.steps;
    }
    found.push_back(*finding);
  }
  if (auto opposed = opposed_.finding(Fault::kInverted, kOpposedBar, programme_seconds);
      opposed && found.empty()) {
    opposed->simple = false;
    found.push_back(*opposed);
  }
  return found;
}

}  // namespace soundstage::analyse
