#include "cli/arguments.h"

#include <glib.h>

#include <algorithm>
#include <array>
#include <map>
#include <span>
#include <utility>

#include "cli/failure.h"
#include "cli/names.h"
#include "cli/option_values.h"
#include "design/text.h"

namespace soundstage::cli {

const char* const kUsage =
    R"(Usage: soundstage render [OPTION...] INPUT OUTPUT CHAIN [+ [OPTION...] CHAIN]...
       soundstage analyse [OPTION...] INPUT...
       soundstage check  [OPTION...] --format EXTENSION CHAIN [+ [OPTION...] CHAIN]...
       soundstage play   [OPTION...] INPUT [ELEMENT] [PROPERTY=VALUE...] [! ELEMENT...]
       soundstage plot   [OPTION...] OUTPUT.svg ELEMENT [PROPERTY=VALUE...]
       soundstage text   FILE
       soundstage serve
       soundstage set    [--device NAME] [--preset NAME] PROPERTY=VALUE...
       soundstage set    [--device NAME] --reset [PROPERTY...]
       soundstage status [--json]

  soundstage render film.mkv film-5.1.mkv upmix speakers=5.1 dialogue=3
  soundstage render --track all film.mkv all.mkv --codec eac3 upmix + --codec aac downmix
  soundstage analyse *.mkv
  soundstage play film.mkv night=1

A CHAIN is ELEMENT [PROPERTY=VALUE...] [! ELEMENT...], and makes one track. analyse measures
loudness and dialogue, finds faults, and says how to mend them.

serve puts autostage between every program and the sound device, on PipeWire. set stores the
properties that it and the element stagesink play with, and status shows them.

Elements: upmix, downmix, pseudostereo, decorrelate, stereoenhance, ambidecode, stageconvert,
virtualsurround, dialogueenhance, and autostage, which play uses if none is named.
`gst-inspect-1.0 ELEMENT` lists their properties; @preset=NAME among them loads a preset.
The output's extension picks the format: wav, amb, aiff, caf, w64, flac, opus, ogg, mp3, m4a, ac3,
eac3, mkv, mka, mp4, mov or webm. As a name, - is the standard input or output.

For one track, at the start of its chain, or for all, ahead of INPUT:
  --track N|LANGUAGE   the audio track to process, from 1; by default the one that players pick
  --track LIST         join those tracks into one, such as 1-6 or 1,2
  --track all          each track by itself, which is what analyse does by default
  --channels LIST      take only those channels, in that order, such as 7,8
  --input-layout NAME  the input's loudspeakers or their count, where the file does not tell or errs
  --loudness LUFS      bring the output to that integrated loudness, under -1 dBTP
  --dialogue-loudness LUFS  the same, measured only while somebody speaks
  --codec NAME         aac, ac3, alac, eac3, flac, mp3, opus, pcm, vorbis or wavpack
  --bitrate RATE       of a lossy codec, such as 640k
  --bits 16|24|32      of a lossless one
  --rate HZ            the output's sample rate
  --title TEXT         the output track's title
  --dialnorm DB        the dialogue level that AC-3 and E-AC-3 state, from -31 to -1

For the whole job:
  --drc AMOUNT         from 0 to 1: how much of a Dolby stream's own compression is applied
  --salvage            read a truncated file as far as it goes
  --strict             fail at damage, at a guess of the layout, and if anything is lost
  --start TIME         begin there; TIME is seconds, or [hours:]minutes:seconds
  --duration TIME      stop after that long
  --fast-seek          seek to the start even where pieces then do not join exactly
  --preset NAME        load a preset into the first element, ahead of its properties
  --format EXTENSION   the output's format, where its name does not tell
  --drop KINDS         leave out the other video, audio or subtitles
  --keep-original      copy the processed track too
  --force              replace an output that exists
  --json               print progress and a final report as lines of JSON
  --quiet              print only warnings, errors and findings
  --kind KIND          what to plot: pan, frequency, coherence, circle, comb, ears or spectrogram
  --input FILE         the recording of which to plot spectrograms
  --device NAME        set for that device alone, as status names it, or for all headphones
  --reset              have set forget those properties, or all
  --help, --version

Exit codes: 0 done, 2 bad usage or settings, 3 bad input, 4 failed write.
)";

namespace {

void take_track(const std::string& typed, InputOptions& input) {
  const bool named = !typed.empty() && g_ascii_isalpha(typed[0]);
  input.all_tracks = text::lower_case(typed) == "all";
  input.language = named && !input.all_tracks ? typed : "";
  input.tracks = named ? std::vector<std::size_t>{} : places_in("--track", typed);
}

[[noreturn]] void fail_twice(const std::string& name, const std::string& first,
                             const std::string& second) {
  const bool listed = name == "--track" || name == "--channels" || name == "--drop";
  throw Failure(Exit::kBadUsage, name + " is given twice, as " + in_quotes(first) + " and " +
                                     in_quotes(second) + "; give it once" +
                                     (listed ? ", with commas between several" : ""));
}

void set_preset(ElementSpec& element, const std::string& preset) {
  if (!element.preset.empty() && element.preset != preset)
    fail_twice("the preset of " + element.name, element.preset, preset);
  element.preset = preset;
}

std::vector<ElementSpec> elements_in(std::span<const std::string> words) {
  constexpr std::string_view kPreset = "@preset=";
  std::vector<ElementSpec> elements(1);
  for (const std::string& word : words) {
    if (word == "!") {
      elements.emplace_back();
    } else if (ElementSpec& element = elements.back(); element.name.empty()) {
      element.name = word;
    } else if (word.starts_with(kPreset)) {
      set_preset(element, word.substr(kPreset.size()));
    } else {
      element.settings.push_back(word);
    }
  }
  for (const ElementSpec& element : elements) {
    if (element.name.empty()) throw Failure(Exit::kBadUsage, "\"!\" needs an element on each side");
  }
  return elements;
}

using Text = const std::string&;

struct Subcommand {
  std::string_view name;
  Action action;
  std::size_t files;       ///< That stand ahead of its chain.
  std::string_view needs;  ///< For messages.
};

constexpr std::size_t kOnlyFiles = SIZE_MAX;
constexpr auto kSubcommands = std::to_array<Subcommand>({
    {"render", Action::kRender, 2, "INPUT OUTPUT ELEMENT"},
    {"analyse", Action::kAnalyse, kOnlyFiles, "INPUT"},
    {"check", Action::kCheck, 0, "ELEMENT"},
    {"play", Action::kPlay, 1, "INPUT"},
    {"plot", Action::kPlot, 1, "OUTPUT.svg ELEMENT"},
    {"text", Action::kText, kOnlyFiles, "one FILE"},
    {"serve", Action::kServe, 0, ""},
    {"set", Action::kSet, 0, ""},
    {"status", Action::kStatus, 0, ""},
});

struct Option {
  enum Trait {
    kFlag = 1,      ///< It has no value.
    kAnalysed = 2,  ///< It means something to analyse.
  };

  std::string_view name;
  unsigned traits;
  // It holds for the whole job, or for a track, or else has neither:
  void (*for_job)(Arguments&, Text) = nullptr;
  void (*for_track)(Recipe&, Text) = nullptr;
};

constexpr unsigned kFlag = Option::kFlag;
constexpr unsigned kAnalysed = Option::kAnalysed;
constexpr auto kOptions = std::to_array<Option>({
    {"--help", kFlag},
    {"--version", kFlag},
    {"--preset", 0},
    {"--force", kFlag, [](Arguments& job, Text) { job.output.force = true; }},
    {"--keep-original", kFlag, [](Arguments& job, Text) { job.output.keep_original = true; }},
    {"--strict", kFlag, [](Arguments& job, Text) { job.strict = true; }},
    {"--fast-seek", kFlag | kAnalysed, [](Arguments& job, Text) { job.input.any_seek = true; }},
    {"--salvage", kFlag | kAnalysed, [](Arguments& job, Text) { job.input.salvage = true; }},
    {"--json", kFlag | kAnalysed, [](Arguments& job, Text) { job.json = true; }},
    {"--quiet", kFlag | kAnalysed, [](Arguments& job, Text) { job.quiet = true; }},
    {"--drc", kAnalysed, [](Arguments& job, Text value) { job.input.drc = drc_in(value); }},
    {"--drop", 0, [](Arguments& job, Text value) { take_drop(value, job.output); }},
    {"--reset", kFlag, [](Arguments& job, Text) { job.reset = true; }},
    {"--device", 0, [](Arguments& job, Text value) { job.device = device_in(value); }},
    {"--kind", 0, [](Arguments& job, Text value) { job.kind = value; }},
    {"--input", 0, [](Arguments& job, Text value) { job.input.path = value; }},
    {"--format", 0, [](Arguments& job, Text value) { job.output.format = extension_in(value); }},
    {"--start", kAnalysed,
     [](Arguments& job, Text value) { job.start_seconds = seconds_in("--start", value); }},
    {"--duration", kAnalysed,
     [](Arguments& job, Text value) { job.duration_seconds = seconds_in("--duration", value); }},
    {"--track", kAnalysed, {}, [](Recipe& own, Text value) { take_track(value, own.input); }},
    {"--channels",
     kAnalysed,
     {},
     [](Recipe& own, Text value) { own.input.channels = places_in("--channels", value); }},
    {"--input-layout",
     kAnalysed,
     {},
     [](Recipe& own, Text value) { own.input.layout = layout_in(value); }},
    {"--codec", 0, {}, [](Recipe& own, Text value) { own.track.codec = text::lower_case(value); }},
    {"--bitrate", 0, {}, [](Recipe& own, Text value) { own.track.bitrate = bitrate_in(value); }},
    {"--bits", 0, {}, [](Recipe& own, Text value) { own.track.bits = bits_in(value); }},
    {"--rate", 0, {}, [](Recipe& own, Text value) { own.track.rate = rate_in(value); }},
    {"--title", 0, {}, [](Recipe& own, Text value) { own.track.title = title_in(value); }},
    {"--dialnorm",
     0,
     {},
     [](Recipe& own, Text value) { own.track.dialnorm_db = dialnorm_in(value); }},
    {"--loudness",
     0,
     {},
     [](Recipe& own, Text value) { own.loudness = {loudness_in("--loudness", value), false}; }},
    {"--dialogue-loudness",
     0,
     {},
     [](Recipe& own,
        Text value) { own.loudness = {loudness_in("--dialogue-loudness", value), true}; }},
});

/// Throws Failure.
template <class Table>
const auto& look_up(const Table& table, const char* kind, Text name) {
  std::vector<std::string> names;
  for (const auto& entry : table) {
    if (name == names.emplace_back(entry.name)) return entry;
  }
  fail_unknown(kind, name, names);
}

/// The options in one part of the line, each with its value.
class Given {
 public:
  void add(Text name, Text value) {
    const auto [entry, fresh] = values_.emplace(name, value);
    if (!fresh && entry->second != value) fail_twice(name, entry->second, value);
    if (has("--loudness") && has("--dialogue-loudness"))
      throw Failure(Exit::kBadUsage, "give --loudness or --dialogue-loudness, not both");
  }
  bool has(Text name) const { return values_.contains(name); }
  Text operator[](Text name) const { return values_.at(name); }
  auto begin() const { return values_.begin(); }
  auto end() const { return values_.end(); }

 private:
  std::map<std::string, std::string> values_;
};

/// The words of a line, sorted by what they are about.
struct Line {
  struct Part {
    Given options;
    std::vector<std::string> words;
  };

  explicit Line(const std::vector<std::string>& words) {
    bool literal = false;  // after "--", which guards the names of files
    for (auto word = words.begin(); word != words.end(); ++word) {
      const bool is_option = word->starts_with("--") || *word == "-h";
      if (!is_option || (literal && chains.empty())) {
        take_operand(*word);
      } else if (*word == "--") {
        literal = true;
      } else {
        const std::size_t equals = word->find('=');
        const std::string name = *word == "-h" ? "--help" : word->substr(0, equals);
        const bool attached = equals != std::string::npos;
        const Option option = blaming(attached ? "a property takes no dashes, and " : "",
                                      [&] { return look_up(kOptions, "option", name); });
        const bool flag = (option.traits & kFlag) != 0;
        if (flag && attached) throw Failure(Exit::kBadUsage, name + " takes no value");
        if (!flag && !attached && ++word == words.end())
          throw Failure(Exit::kBadUsage, name + " needs a value");
        const bool own = !chains.empty() && !flag && option.for_job == nullptr;
        (own ? chains.back().options : shared)
            .add(name, flag       ? ""
                       : attached ? word->substr(equals + 1)
                                  : *word);
      }
      // Where no file marks the start of the first chain, "--" does.
      if (has_files() && chains.empty() && (literal || !files.empty())) chains.emplace_back();
    }
    // With one chain, an option means the same wherever it stands.
    if (chains.size() != 1) return;
    for (const auto& [name, value] : std::exchange(chains[0].options, {})) shared.add(name, value);
  }

  /// Whether the subcommand and all of its files have come.
  bool has_files() const { return verb && files.size() == (known != nullptr ? known->files : 0); }

  void take_operand(Text word) {
    if (!verb) {
      verb = word == "analyze" ? "analyse" : word;
      const auto* found = std::ranges::find(kSubcommands, *verb, &Subcommand::name);
      if (found != kSubcommands.end()) known = found;
    } else if (!has_files()) {
      files.push_back(word);
    } else {
      if (chains.empty()) chains.emplace_back();
      word == "+" ? void(chains.emplace_back()) : chains.back().words.push_back(word);
    }
  }

  std::optional<std::string> verb;
  const Subcommand* known = nullptr;
  Given shared;
  std::vector<std::string> files;
  std::vector<Part> chains;
};

void take_options(const Given& given, Recipe& recipe) {
  for (const auto& [name, value] : given) {
    const Option& option = look_up(kOptions, "option", name);
    if (option.for_track != nullptr) option.for_track(recipe, value);
  }
}

/// `common` has the options that hold for all.
std::vector<Recipe> recipes_in(const Line& line, const Recipe& common) {
  std::vector<Recipe> recipes;
  for (const auto& [options, words] : line.chains) {
    if (words.empty()) throw Failure(Exit::kBadUsage, "\"+\" needs a chain on each side");
    Recipe& recipe = recipes.emplace_back(common);
    if (line.chains.size() > 1) recipe.prefix = "chain " + std::to_string(recipes.size()) + ": ";
    take_options(options, recipe);
    recipe.elements = elements_in(words);
    if (options.has("--preset")) set_preset(recipe.elements[0], options["--preset"]);
  }
  if (line.shared.has("--preset")) set_preset(recipes[0].elements[0], line.shared["--preset"]);
  const bool measures =
      std::ranges::any_of(recipes, [](const Recipe& each) { return each.loudness.has_value(); });
  for (Recipe& recipe : recipes) recipe.input.read_twice = measures;
  return recipes;
}

}  // namespace

Arguments Arguments::parse(const std::vector<std::string>& words) {
  Line line(words);
  Arguments parsed;
  if (line.shared.has("--help") || line.shared.has("--version")) {
    parsed.action = line.shared.has("--help") ? Action::kHelp : Action::kVersion;
    return parsed;
  }
  if (!line.verb)
    throw Failure(
        Exit::kBadUsage,
        "say render, analyse, check, play, plot, serve, set or status; --help tells more");
  const Subcommand& subcommand = look_up(kSubcommands, "command", *line.verb);
  const Action action = parsed.action = subcommand.action;
  const auto fail_short = [&] {
    throw Failure(Exit::kBadUsage,
                  *line.verb + " needs " + std::string(subcommand.needs) + "; --help tells more");
  };

  for (const auto& [name, value] : line.shared) {
    const Option& option = look_up(kOptions, "option", name);
    if (action == Action::kAnalyse && (option.traits & kAnalysed) == 0)
      throw Failure(Exit::kBadUsage, name + " is not for analyse");
    if (option.for_job != nullptr) option.for_job(parsed, value);
  }
  if (parsed.duration_seconds == 0)
    throw Failure(Exit::kBadUsage, "--duration must be more than 0");
  if (line.shared.has("--input") && action != Action::kPlot)
    throw Failure(Exit::kBadUsage, "--input is for plot");
  if (action != Action::kSet && (parsed.reset || !parsed.device.empty()))
    throw Failure(Exit::kBadUsage, "--device and --reset are for set");
  if (action == Action::kServe || action == Action::kStatus) {
    if (!line.chains.empty() || line.shared.has("--preset"))
      throw Failure(Exit::kBadUsage, *line.verb + " takes no settings; soundstage set stores them");
    return parsed;
  }

  const std::vector<std::string>& files = line.files;
  if (action == Action::kText && files.size() != 1)
    throw Failure(Exit::kBadUsage, "text takes one FILE");
  if (subcommand.files == kOnlyFiles ? files.empty() : !line.has_files()) fail_short();
  if (action == Action::kRender || action == Action::kPlot) parsed.output.path = files.back();
  if (!files.empty() && action != Action::kPlot) parsed.input.path = files[0];
  parsed.input.copies_track = parsed.output.keep_original;
  Recipe common{.input = parsed.input};
  common.input.all_tracks = action == Action::kAnalyse;
  take_options(line.shared, common);
  if (subcommand.files == kOnlyFiles) {
    parsed.input = common.input;
    parsed.inputs = files;
    return parsed;
  }

  if (line.chains.empty()) line.chains.emplace_back();
  std::vector<std::string>& first = line.chains[0].words;
  const bool names_none = first.empty() || first[0].find('=') != std::string::npos;
  if (action == Action::kSet || (action == Action::kPlay && names_none))
    first.insert(first.begin(), "autostage");
  if (first.empty() && line.chains.size() == 1) fail_short();
  parsed.recipes = recipes_in(line, common);
  if ((action == Action::kPlay || action == Action::kPlot) &&
      (parsed.recipes.size() > 1 || parsed.recipes[0].input.all_tracks))
    throw Failure(Exit::kBadUsage, *line.verb + " takes one chain and one track");
  return parsed;
}

}  // namespace soundstage::cli
