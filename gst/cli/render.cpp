// A render is one pass from the input, through each track's elements, to the output. It takes more
// where it must first measure a loudness, or finds that what it has written will not do.

#include <soundstage/dialogueenhance.h>
#include <soundstage/interleave.h>

#include <algorithm>
#include <cmath>
#include <deque>

#include "cli/actions.h"
#include "cli/chain/job.h"
#include "cli/levelling.h"
#include "cli/media/loudness_meter.h"
#include "cli/media/output/output_file.h"
#include "cli/pass.h"

namespace soundstage::cli {
namespace {

double db_of(double amplitude) {
  return 20 * std::log10(amplitude);
}

/// What one recipe makes of one take.
struct Track {
  const Recipe& recipe;
  std::size_t take;
  std::string prefix;  ///< For messages.
  Warn warn;
  Plan plan;
  // These follow from the layout that it makes, which may yet grow:
  std::optional<Encoding> encoding{};
  std::optional<Levelling> levelling{};
  /// When somebody speaks, once that has been found; empty if the whole is measured instead.
  std::optional<Stretches> talk{};

  const AudioFormat& format() const { return encoding->audio; }
  const Stretches* gate() const { return talk && !talk->empty() ? &*talk : nullptr; }
  Leg leg(const Levels& levels, std::function<void(Samples)> receiver) const {
    return {take, plan, format().layout, levels, prefix, std::move(receiver)};
  }
};

/// Measures a track in one pass. The first finds its talk, by which all later ones go.
class Trial {
 public:
  explicit Trial(Track& track) : track_(track), loudness_(track.format()) {
    if (track.recipe.loudness->of_talk && !track.talk)
      talk_ = make_talk_meter(track.format().layout, track.format().rate);
  }

  void add(Samples samples) {
    loudness_.add(samples);
    if (!talk_) return;
    const std::size_t channels = track_.format().layout.size();
    const std::size_t frames = samples.size() / channels;
    if (frames > planes_.frames()) planes_ = AudioBuffer(channels, frames);
    deinterleave(samples.data(), planes_.view(frames));
    talk_->hear(planes_.view(frames));
  }

  void finish(const Tally& tally) {
    if (talk_) {
      talk_->finish();
      const bool found = talk_->has_talk() && std::isfinite(lufs_in(talk_->talk()));
      track_.talk = found ? talk_->talk() : Stretches{};
      if (!found && std::isfinite(loudness_.lufs()))
        track_.warn({Concern::kLevel, "no talk is found, so --dialogue-loudness measures it all"});
    }
    const Stretches* gate = track_.gate();
    track_.levelling->take(
        {gate != nullptr ? lufs_in(*gate) : loudness_.lufs(), db_of(tally.peak)});
  }

 private:
  double lufs_in(const Stretches& talk) const {
    return LoudnessMeter::lufs_of_steps(loudness_.steps_in(talk));
  }

  Track& track_;
  LoudnessMeter loudness_;
  std::unique_ptr<TalkMeter> talk_;
  AudioBuffer planes_;
};

std::vector<InputOptions> wishes_of(const std::vector<Recipe>& recipes) {
  std::vector<InputOptions> wishes(recipes.size());
  std::ranges::transform(recipes, wishes.begin(), &Recipe::input);
  return wishes;
}

class Render {
 public:
  Render(const Arguments& arguments, Reporter& reporter)
      : arguments_(arguments),
        reporter_(reporter),
        format_(OutputFormat::of(arguments.output)),
        by_source_(std::ranges::any_of(arguments.recipes,
                                       [](const Recipe& each) { return each.input.all_tracks; })),
        input_(wishes_of(arguments.recipes), reporter.warnings()),
        survey_(input_),
        passes_(arguments, input_, survey_, reporter) {
    std::vector<std::pair<const Recipe*, std::size_t>> wanted;
    for (std::size_t i = 0; i < arguments.recipes.size(); ++i) {
      for (const std::size_t take : input_.takes_for(i))
        wanted.emplace_back(&arguments.recipes[i], take);
    }
    if (by_source_)
      std::ranges::stable_sort(wanted, {}, [&](auto each) { return source(each.second).index; });
    check_room(arguments.output, wanted.size());
    for (const auto& [recipe, take] : wanted) add_track(*recipe, take);
  }

  std::vector<Summary> run() {
    // An output that cannot be written is told of now, not after the passes that measure.
    if (arguments_.recipes[0].input.read_twice && arguments_.output.path != "-") open();
    for (;;) {
      try {
        while (measure()) continue;
        if (const auto summaries = write()) return *summaries;
      } catch (const NeedsWiderOutput& wider) {
        Track& track = *std::ranges::find(tracks_, wider.plan, [](Track& it) { return &it.plan; });
        blaming(track.prefix, [&] { prepare(track, wider.layout); });
      }
    }
  }

 private:
  const AVStream& source(std::size_t take) const { return *input_[take].tracks[0]; }

  void add_track(const Recipe& recipe, std::size_t take) {
    const bool several = recipe.input.all_tracks && input_.takes() > 1;
    const std::string prefix =
        (several ? "track " + input_[take].numbers + ": " : "") + recipe.prefix;
    const Warn warn = [this, prefix](const Warning& warning) {
      reporter_.warn({warning.concern, prefix + warning.text});
    };
    blaming(prefix, [&] {
      tracks_.push_back(
          {recipe, take, prefix, warn, plan_for(recipe, input_[take].format, survey_, take)});
      prepare(tracks_.back(), writable(tracks_.back()));
    });
  }

  /// Throws Failure.
  Encoding encoding_for(const Track& track, const Layout& layout) const {
    AudioFormat audio = track.plan.output();
    audio.layout = layout;
    if (const auto& wanted = track.recipe.loudness)
      audio.hints.dialnorm_db = std::lround(wanted->lufs);
    Encoding encoding =
        Encoding::choose(format_, track.recipe.track, audio, source(track.take).disposition);
    try_encoder(encoding, track.recipe.track);
    return encoding;
  }

  /// Channels that have passed unlabelled get their usual layout, if the file must state one.
  Layout writable(const Track& track) const {
    const AudioFormat& made = track.plan.output();
    if (made.layout.content() != Content::kAuto || made.layout != input_[track.take].format.layout)
      return made.layout;
    try {
      return encoding_for(track, made.layout).audio.layout;
    } catch (const Failure& refusal) {
      if (refusal.code() != Exit::kBadUsage) throw;
      const ChannelReading reading = read_channels({made.rate, made.layout, {}}, {});
      encoding_for(track, reading.format.input);
      track.warn({Concern::kGuess, reading.warning + kAfterAGuess});
      return reading.format.input;
    }
  }

  void prepare(Track& track, const Layout& layout) const {
    track.encoding.emplace(encoding_for(track, layout));
    if (track.plan.sends_data() && track.encoding->alters()) {
      throw Failure(Exit::kBadUsage,
                    "side-chain=true adds a channel of data, which a lossy codec or another rate "
                    "would spoil; write a lossless file at the input's rate");
    }
    track.levelling.emplace(track.recipe.loudness, track.plan, *track.encoding,
                            passes_.can_repeat() || is_provisional(track), track.warn);
    track.talk.reset();
  }

  /// Whether the standard output waits, so that it can be written again.
  static bool is_provisional(const Track& track) {
    return track.recipe.loudness && track.encoding->alters();
  }

  /// One pass for the tracks that need it. Returns false if none does.
  bool measure() {
    std::deque<Trial> trials;
    std::vector<Leg> legs;
    for (Track& track : tracks_) {
      const std::optional<Levels> levels = track.levelling->trial();
      if (!levels) continue;
      Trial& trial = trials.emplace_back(track);
      legs.push_back(track.leg(*levels, [&trial](Samples samples) { trial.add(samples); }));
    }
    if (legs.empty()) return false;
    const std::vector<Tally> tallies = passes_.run(legs);
    for (std::size_t i = 0; i < trials.size(); ++i) trials[i].finish(tallies[i]);
    return true;
  }

  /// Returns nothing, and leaves no file, if a track has to be made again.
  std::optional<std::vector<Summary>> write() {
    OutputFile output = open();
    std::vector<Leg> legs;
    for (const Track& track : tracks_) {
      legs.push_back(
          track.leg(track.levelling->levels(),
                    [&output, at = legs.size()](Samples samples) { output.write(at, samples); }));
    }
    const std::vector<Tally> tallies =
        passes_.run(legs, [&](const AVPacket& packet) { output.copy(packet); });
    output.finish();

    bool again = false;
    std::vector<Summary> summaries;
    for (std::size_t i = 0; i < tracks_.size(); ++i) {
      Track& track = tracks_[i];
      const Decoded decoded = output.decoded(i);
      again |= track.levelling->revise(track.gate() != nullptr ? decoded.talk_lufs : decoded.lufs,
                                       decoded.true_peak_db, db_of(tallies[i].peak));
      summaries.push_back(summary_of(track, tallies[i], decoded));
    }
    if (again) return std::nullopt;
    for (const Track& track : tracks_) track.levelling->warn_of_misses();
    reporter_.check();
    output.commit();
    return summaries;
  }

  Summary summary_of(const Track& track, const Tally& tally, const Decoded& decoded) const {
    const Encoding& encoding = *track.encoding;
    const Levelling& levelling = *track.levelling;
    const bool gated = track.gate() != nullptr;
    return {input_[track.take].numbers,
            encoding.codec.name,
            encoding.audio.layout.name(),
            encoding.channels(),
            encoding.rate,
            decoded.frames,
            tally.peak,
            tally.limited_frames * encoding.rate / encoding.audio.rate,
            gated || decoded.lufs ? decoded.lufs : levelling.lufs(),
            gated ? levelling.lufs() : std::nullopt,
            decoded.true_peak_db,
            levelling.levels().gain_db,
            levelling.levels().ceiling_db};
  }

  /// The first. With --track all, the first in the language that players pick.
  const Track& leader() const {
    const auto found = std::ranges::find_if(tracks_, [&](const Track& track) {
      return std::ranges::any_of(input_[track.take].tracks, [](const AVStream* stream) {
        return (stream->disposition & AV_DISPOSITION_DEFAULT) != 0;
      });
    });
    return by_source_ && found != tracks_.end() ? *found : tracks_[0];
  }

  OutputFile open() const {
    std::vector<MadeTrack> made;
    for (const Track& track : tracks_) {
      const Take& take = input_[track.take];
      const Piece& piece = passes_.piece(track.take);
      made.push_back({track.recipe.track,
                      *track.encoding,
                      take,
                      piece.first,
                      piece.seconds_wanted(take.seconds),
                      &track == &leader(),
                      {arguments_.json || track.levelling->needs_monitoring(), track.gate()}});
    }
    return {arguments_.output,
            {arguments_.input.path, input_.container(), input_.header(), arguments_.is_piece()},
            std::move(made),
            std::ranges::any_of(tracks_, is_provisional),
            reporter_.warnings()};
  }

  const Arguments& arguments_;
  Reporter& reporter_;
  OutputFormat format_;
  bool by_source_;  ///< The tracks are in the order of their sources, not of their chains.
  InputFile input_;
  Survey survey_;
  Passes passes_;
  std::deque<Track> tracks_;
};

}  // namespace

void render(const Arguments& arguments, Reporter& reporter) {
  check_room(arguments.output, arguments.recipes.size());
  for (const Recipe& recipe : arguments.recipes) {
    blaming(recipe.prefix,
            [&] { Encoding::check(OutputFormat::of(arguments.output), recipe.track); });
    if (!recipe.loudness || !recipe.loudness->of_talk) continue;
    if (const std::string cause = missing_dialogue_model(); !cause.empty())
      throw Failure(Exit::kBadUsage, "--dialogue-loudness needs the dialogue model: " + cause);
  }
  reporter.done(Render(arguments, reporter).run());
}

}  // namespace soundstage::cli
