#include "cli/analyse/examination.h"

#include <soundstage/interleave.h>

#include <algorithm>
#include <utility>

#include "cli/chain/job.h"
#include "cli/media/loudness_meter.h"
#include "cli/media/peak_meter.h"
#include "core/kernels.h"

namespace soundstage::cli {
namespace {

constexpr std::size_t kLongestRun = 8192;
/// 60 dB over full scale is no sound.
constexpr float kLargestSample = 1000;
/// The range is that of stretches this long.
constexpr double kShortTermSeconds = 3;

}  // namespace

/// All that a track has in one layout, heard as one programme: a broadcast may go back and forth.
struct Examination::Part {
  Part(Layout as_stated, const AudioFormat& format, bool hears_talk)
      : stated(std::move(as_stated)),
        layout(format.layout),
        faults(make_fault_finder(layout, format.rate)),
        peaks(layout.size()),
        planes(layout.size(), kLongestRun) {
    if (!LoudnessMeter::takes(layout)) return;
    loudness.emplace(format, true);
    if (hears_talk) talk = make_talk_meter(layout, format.rate);
  }

  void add(Samples samples) {
    const Output view = planes.view(samples.size() / layout.size());
    deinterleave(samples.data(), view);
    faults->hear(view);
    peaks.add(samples);
    if (loudness) loudness->add(samples);
    if (talk) talk->hear(view);
    frames += view.frames();
  }

  /// From its own clock to the track's.
  Stretches in_track(const Stretches& times) const {
    Stretches moved;
    for (const Stretch& time : times) {
      for (const auto& [own, lead] : visits) {
        const Stretch common{std::max(time.start, own.start), std::min(time.end, own.end)};
        if (common.seconds() > 0) moved.push_back({common.start + lead, common.end + lead});
      }
    }
    return moved;
  }

  /// A time for which the track has had this layout.
  struct Visit {
    Stretch own;
    double lead;  ///< Of the track's clock.
  };

  Layout stated;
  Layout layout;
  std::unique_ptr<FaultFinder> faults;
  PeakMeter peaks;
  std::optional<LoudnessMeter> loudness;
  std::unique_ptr<TalkMeter> talk;
  AudioBuffer planes;
  std::uint64_t frames = 0;
  std::vector<Visit> visits;
};

Examination::Examination(int rate, double start_seconds, Heard heard, bool hears_talk, Warn warn)
    : rate_(rate),
      start_seconds_(start_seconds),
      heard_(heard),
      hears_talk_(hears_talk),
      warn_(std::move(warn)) {}

Examination::~Examination() = default;

Examination::Part& Examination::part_for(const Layout& stated) {
  for (const auto& part : parts_) {
    if (part->stated == stated) return *part;
  }
  const ChannelReading reading = read_channels({rate_, stated, {}}, {Intake::Takes::kEither},
                                               std::exchange(heard_, Heard::kNothing));
  if (!reading.warning.empty()) warn_({Concern::kGuess, reading.warning + kAfterAGuess});
  return *parts_.emplace_back(
      std::make_unique<Part>(stated, AudioFormat{rate_, reading.format.input}, hears_talk_));
}

Samples Examination::without_bad_samples(Samples samples) {
  const float* const all = samples.data();
  if (kernels::within({&all, 1, samples.size()}, kLargestSample)) return samples;
  warn_({Concern::kDamage, "some samples are not numbers, or far too large, and count as silence",
         start_seconds_ + seconds()});
  mended_.resize(samples.size());
  std::ranges::replace_copy_if(
      samples, mended_.begin(), [](float x) { return !(std::abs(x) <= kLargestSample); }, 0.0F);
  return mended_;
}

void Examination::add(const Layout& layout, Samples samples) {
  Part& part = part_for(layout);
  const auto own_seconds = [&] { return static_cast<double>(part.frames) / rate_; };
  if (std::exchange(last_, &part) != &part)
    part.visits.push_back({{own_seconds()}, start_seconds_ + seconds() - own_seconds()});
  part.add(without_bad_samples(samples));
  part.visits.back().own.end = own_seconds();
  frames_ += samples.size() / layout.size();
}

Results Examination::finish() {
  std::ranges::stable_sort(parts_, std::greater(), &Part::frames);
  Results results{parts_[0]->layout, seconds()};
  std::vector<const LoudnessMeter*> whole;
  std::vector<float> spoken;
  double talk_seconds = 0;
  double weighted_lu = 0;
  for (const auto& part : parts_) {
    part->peaks.finish();
    results.true_peak_db = std::fmax(results.true_peak_db, part->peaks.db().value_or(NAN));
    if (part->loudness) whole.push_back(&*part->loudness);
    std::vector<Finding> findings = part->faults->findings();
    if (part->talk) {
      TalkMeter& talk = *part->talk;
      talk.finish();
      std::ranges::copy(talk.findings(), std::back_inserter(findings));
      if (const std::optional<double> lu = talk.over_background_lu()) {
        std::ranges::copy(part->loudness->steps_in(talk.talk()), std::back_inserter(spoken));
        for (const Stretch& each : talk.talk()) {
          talk_seconds += each.seconds();
          weighted_lu += each.seconds() * *lu;
        }
      }
    }
    for (Finding& finding : findings) {
      finding.times = part->in_track(finding.times);
      finding.throughout &= parts_.size() == 1;
      results.findings.push_back({finding, part->layout});
    }
  }
  if (!whole.empty()) results.lufs = LoudnessMeter::lufs_of(whole);
  if (std::isfinite(results.lufs) && seconds() >= kShortTermSeconds)
    results.range_lu = LoudnessMeter::range_of(whole);
  if (parts_[0]->talk) results.dialogue_share = talk_seconds / seconds();
  if (!spoken.empty()) {
    results.dialogue_lufs = LoudnessMeter::lufs_of_steps(spoken);
    results.dialogue_over_background_lu = weighted_lu / talk_seconds;
  }
  return results;
}

}  // namespace soundstage::cli
