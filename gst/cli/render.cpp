// A render is one pass from the input, through the elements, to the output. It takes more where it
// must first measure the loudness, or finds that what it has written will not do.

#include <soundstage/chain.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "cli/actions.h"
#include "cli/chain/job.h"
#include "cli/media/loudness_meter.h"
#include "cli/media/output/output_file.h"
#include "cli/pass.h"
#include "core/slow_gain.h"

namespace soundstage::cli {
namespace {

constexpr double kDeliveryPeakDb = -1;  // EBU R 128
constexpr double kLoudnessTolerance = 0.1;
/// A smaller miss is not worth encoding again. EBU R 128 allows 0.2 LU.
constexpr double kCodecTolerance = 0.15;
constexpr int kMostTries = 5;
/// While the limiter holds a cut, more gain adds little loudness, so the search for it is longer.
constexpr int kMostGainTries = 9;
/// More gain than this into the limiter would only crush the sound.
constexpr double kMostMakeUpDb = 6 + SlowGain::kMostDb;
/// Most music overshoots by less than the densest masters do.
constexpr double kFirstRoomDb = 1.5;

double db_of(double amplitude) {
  return 20 * std::log10(amplitude);
}

std::string tenths(double value) {
  return gst::take_string(g_strdup_printf("%.1f", value));
}

class Render {
 public:
  Render(const Arguments& arguments, Reporter& reporter)
      : arguments_(arguments),
        reporter_(reporter),
        input_(arguments.input, reporter.warnings()),
        survey_(input_),
        plan_(plan_for(arguments, input_.format(), survey_)),
        passes_(arguments, input_, survey_, plan_, reporter),
        format_(writable(plan_.output())) {}

  Summary run() {
    if (const auto& wanted = arguments_.loudness_lufs) {
      format_.hints.dialnorm_db = std::lround(*wanted);
      // An output that cannot be written is told of now, not after the passes that measure.
      if (arguments_.output.path != "-") open();
    }
    for (;;) {
      try {
        return write_to_measure();
      } catch (const NeedsWiderOutput& wider) {
        format_.layout = wider.layout;
        unlimited_.reset();
      }
    }
  }

 private:
  /// Channels that have passed unlabelled get their usual layout, if the file must state one.
  AudioFormat writable(const AudioFormat& made) const {
    try {
      check_output(arguments_.output, made);
      return made;
    } catch (const Failure& refusal) {
      if (refusal.code() != Exit::kBadUsage || made.layout.content() != Content::kAuto ||
          made.layout != input_.format().layout)
        throw;
      const ChannelReading reading = read_channels({made.rate, made.layout, {}}, {});
      AudioFormat labelled{made.rate, reading.format.input, made.hints};
      check_output(arguments_.output, labelled);
      reporter_.warn({Concern::kGuess, reading.warning + kAfterAGuess});
      return labelled;
    }
  }

  /// A lossy codec changes the peaks and the loudness, so they are measured after decoding.
  Summary write_to_measure() {
    check_output(arguments_.output, format_);
    const std::optional<double>& wanted = arguments_.loudness_lufs;
    const std::optional<double> overshoot = overshoot_db(arguments_.output, format_);
    const std::optional<double> highest = highest_peak_db();
    const bool can_repeat = passes_.can_repeat() || (wanted && overshoot);
    constexpr double kLowest = ChainSettings::kCeilingDb.min;
    const double room = std::min(overshoot.value_or(0), can_repeat ? kFirstRoomDb : HUGE_VAL);
    if (highest && (overshoot || wanted)) levels_.ceiling_db = std::max(*highest - room, kLowest);

    double aim = wanted.value_or(0);  // for what the encoder is given
    for (int tries = 1;; ++tries) {
      const std::optional<double> given = wanted ? find_gain(aim) : std::nullopt;
      rewind();
      OutputFile output = open();
      const Tally tally = pass(levels_, {[&](Samples samples) { output.write(samples); },
                                         [&](const AVPacket& packet) { output.copy(packet); }});
      output.finish();

      const std::optional<double> peak = output.true_peak_db();
      const double excess = overshoot && peak ? *peak - highest.value_or(0) : 0;
      const bool lower = excess > 0 && highest && levels_.ceiling_db > kLowest;
      const std::optional<double> loudness = given ? output.lufs().value_or(*given) : given;
      const double miss = loudness ? *wanted - *loudness : 0;
      const bool in_reach = given && std::isfinite(miss) && aim - *given <= 2 * kLoudnessTolerance;
      const bool adjust = overshoot && in_reach && std::abs(miss) > kCodecTolerance;
      if (can_repeat && tries < kMostTries && (lower || adjust)) {
        if (in_reach) aim = *given + miss;
        if (!lower) continue;
        const double reached = std::min(*levels_.ceiling_db, db_of(tally.peak));
        levels_.ceiling_db = std::max(reached - excess - 0.3 * tries, kLowest);
        continue;
      }
      if (excess > 0) {
        reporter_.warn({Concern::kLevel, "when decoded, the output peaks at " + tenths(*peak) +
                                             " dBTP; lower gain, or raise --bitrate"});
      }
      if (std::abs(miss) > 2 * kLoudnessTolerance) {
        reporter_.warn({Concern::kLevel, "the output has " + tenths(*loudness) + " LUFS: " +
                                             (in_reach ? "raise --bitrate to come nearer"
                                                       : "its peaks allow no more")});
      }
      reporter_.check();
      output.commit();
      return {format_.layout.name(),
              format_.layout.size(),
              format_.rate,
              tally.frames,
              tally.peak,
              tally.limited_frames,
              loudness,
              peak,
              given ? std::optional(levels_.gain_db) : given};
    }
  }

  /// Nothing if the user wants no limiter.
  std::optional<double> highest_peak_db() const {
    const std::optional<double> ceiling = plan_.ceiling_db();
    if (!ceiling || !arguments_.loudness_lufs || plan_.states_ceiling()) return ceiling;
    return std::min(*ceiling, kDeliveryPeakDb);
  }

  /// Returns the loudness that it gives. One pass is enough unless the limiter works, and takes
  /// some of the gain back.
  std::optional<double> find_gain(double wanted) {
    if (!unlimited_) unlimited_ = measure({.gain_db = 0, .ceiling_db = {}, .limit = false});
    if (!std::isfinite(unlimited_->lufs)) {
      reporter_.warn(
          {Concern::kLevel,
           "the audio is silent or shorter than 0.4 s, so --loudness leaves it as it is"});
      return std::nullopt;
    }
    levels_.gain_db = wanted - unlimited_->lufs;
    if (!levels_.ceiling_db || unlimited_->peak_db + levels_.gain_db < *levels_.ceiling_db)
      return wanted;

    const double most = levels_.gain_db + kMostMakeUpDb;
    double slope = 1;  // LU for each dB of gain
    double loudness = measure(levels_).lufs;
    for (int tries = 1; tries < kMostGainTries && std::abs(wanted - loudness) > kLoudnessTolerance;
         ++tries) {
      const double step = std::min((wanted - loudness) / slope, most - levels_.gain_db);
      if (std::abs(step) < 0.01) break;
      levels_.gain_db += step;
      const double before = std::exchange(loudness, measure(levels_).lufs);
      slope = std::clamp((loudness - before) / step, 0.1, 1.0);
    }
    return loudness;
  }

  struct Reading {
    double lufs;
    double peak_db;
  };

  Reading measure(const Levels& levels) {
    LoudnessMeter meter(format_);
    const Tally tally = pass(levels, {[&](Samples samples) { meter.add(samples); }});
    return {meter.lufs(), db_of(tally.peak)};
  }

  Tally pass(const Levels& levels, const Destination& destination) {
    rewind();
    read_ = true;
    return passes_.run(format_.layout, levels, destination);
  }

  void rewind() {
    if (std::exchange(read_, false)) input_.rewind();
  }

  OutputFile open() const {
    const Piece& piece = passes_.piece();
    const Origin origin{arguments_.input.path,
                        input_.container(),
                        input_.header(),
                        input_.tracks(),
                        input_.start_time(),
                        arguments_.is_piece() ? std::optional(piece.first) : std::nullopt,
                        piece.seconds_wanted(input_.seconds())};
    // A lossless codec changes nothing, so there only the JSON has a use for it.
    const bool measured =
        arguments_.loudness_lufs && (arguments_.json || overshoot_db(arguments_.output, format_));
    return {arguments_.output, format_, origin, measured, reporter_.warnings()};
  }

  const Arguments& arguments_;
  Reporter& reporter_;
  InputFile input_;
  Survey survey_;
  Plan plan_;
  Passes passes_;
  AudioFormat format_;
  Levels levels_;
  std::optional<Reading> unlimited_;
  bool read_ = false;
};

}  // namespace

void render(const Arguments& arguments, Reporter& reporter) {
  check_output(arguments.output, std::nullopt);
  reporter.done(Render(arguments, reporter).run());
}

}  // namespace soundstage::cli
