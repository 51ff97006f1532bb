#include "cli/arguments.h"

#include <glib.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <map>
#include <span>

#include "cli/failure.h"
#include "cli/names.h"
#include "design/text.h"

namespace soundstage::cli {

const char* const kUsage =
    R"(Usage: soundstage render [OPTION...] INPUT OUTPUT ELEMENT [PROPERTY=VALUE...] [! ELEMENT...]
       soundstage check  [OPTION...] --format EXTENSION ELEMENT [PROPERTY=VALUE...] [! ELEMENT...]
       soundstage play   [OPTION...] INPUT [ELEMENT] [PROPERTY=VALUE...] [! ELEMENT...]
       soundstage plot   [OPTION...] OUTPUT.svg ELEMENT [PROPERTY=VALUE...]
       soundstage text   FILE
       soundstage serve
       soundstage set    [--device NAME] [--preset NAME] PROPERTY=VALUE...
       soundstage set    [--device NAME] --reset [PROPERTY...]
       soundstage status [--json]

  soundstage render film.mkv film-5.1.mkv upmix speakers=5.1 dialogue=3
  soundstage play film.mkv night=1

serve puts autostage between every program and the sound device, on PipeWire. set stores the
properties that it and the element stagesink play with, and status shows them.

Elements: upmix, downmix, pseudostereo, decorrelate, stereoenhance, ambidecode, stageconvert,
virtualsurround, dialogueenhance, and autostage, which play uses if none is named.
`gst-inspect-1.0 ELEMENT` lists their properties; @preset=NAME among them loads a preset.
The output's extension picks the format: wav, amb, aiff, caf, w64, flac, opus, ogg, mp3, m4a, ac3,
eac3, mkv, mka, mp4, mov or webm. As a name, - is the standard input or output.

  --track N|LANGUAGE   the audio track to process, from 1; by default the one that players pick
  --track LIST         join those tracks into one, such as 1-6 or 1,2
  --channels LIST      take only those channels, in that order, such as 7,8
  --input-layout NAME  the input's loudspeakers or their count, where the file does not tell or errs
  --drc AMOUNT         from 0 to 1: how much of a Dolby stream's own compression is applied
  --salvage            read a truncated file as far as it goes
  --strict             fail at damage, at a guess of the layout, and if anything is lost
  --start TIME         begin there; TIME is seconds, or [hours:]minutes:seconds
  --duration TIME      stop after that long
  --fast-seek          seek to the start even where pieces then do not join exactly
  --preset NAME        load a preset into the first element, ahead of its properties
  --loudness LUFS      bring the output to that integrated loudness, under -1 dBTP
  --format EXTENSION   the output's format, where its name does not tell
  --codec NAME         aac, ac3, alac, eac3, flac, mp3, opus, pcm, vorbis or wavpack
  --bitrate RATE       of a lossy codec, such as 640k
  --bits 16|24|32      of a lossless one
  --dialnorm DB        the dialogue level that AC-3 and E-AC-3 state, from -31 to -1
  --drop KINDS         leave out the other video, audio or subtitles
  --keep-original      copy the processed track too
  --force              replace an output that exists
  --json               print progress and a final report as lines of JSON
  --quiet              print only warnings and errors
  --kind KIND          what to plot: pan, frequency, coherence, circle, comb, ears or spectrogram
  --input FILE         the recording of which to plot spectrograms
  --device NAME        set for that device alone, as status names it, or for all headphones
  --reset              have set forget those properties, or all
  --help, --version

Exit codes: 0 done, 2 bad usage or settings, 3 bad input, 4 failed write.
)";

namespace {

[[noreturn]] void fail_value(const std::string& option, const std::string& typed,
                             const std::string& wanted) {
  throw Failure(Exit::kBadUsage, option + " is " + in_quotes(typed) + ", but must be " + wanted);
}

double seconds_in(const std::string& option, const std::string& typed) {
  const std::vector<std::string> fields = text::split(typed, ':');
  double seconds = 0;
  for (const std::string& field : fields) {
    const std::optional<double> number = text::to_number(field);
    if (!number || *number < 0 || *number > 1e9 || fields.size() > 3)
      fail_value(option, typed, "seconds or [hours:]minutes:seconds");
    seconds = 60 * seconds + *number;
  }
  return seconds;
}

int bitrate_in(const std::string& typed) {
  std::string digits = text::lower_case(typed);
  const double unit = digits.ends_with('k') ? 1e3 : digits.ends_with('m') ? 1e6 : 1;
  if (unit > 1) digits.pop_back();
  const double rate = unit * text::to_number(digits).value_or(0);
  if (!(rate >= 1e3 && rate <= 1e8))
    fail_value("--bitrate", typed, "bits a second from 1k to 100M, such as 640k");
  return static_cast<int>(std::lround(rate));
}

int bits_in(const std::string& typed) {
  if (typed != "16" && typed != "24" && typed != "32") fail_value("--bits", typed, "16, 24 or 32");
  return std::stoi(typed);
}

double loudness_in(const std::string& typed) {
  const double lufs = text::to_number(typed).value_or(0);
  if (!(lufs >= -60 && lufs <= -5)) fail_value("--loudness", typed, "LUFS from -60 to -5");
  return lufs;
}

double drc_in(const std::string& typed) {
  const double amount = text::to_number(typed).value_or(-1);
  if (!(amount >= 0 && amount <= 1)) fail_value("--drc", typed, "from 0 to 1");
  return amount;
}

int dialnorm_in(const std::string& typed) {
  const double db = text::to_number(typed).value_or(0);
  if (!(db >= -31 && db <= -1) || db != std::round(db))
    fail_value("--dialnorm", typed, "whole dB from -31 to -1");
  return static_cast<int>(db);
}

void take_drop(const std::string& typed, OutputOptions& output) {
  const std::map<std::string, bool*> kinds{{"video", &output.drop_video},
                                           {"audio", &output.drop_audio},
                                           {"subtitles", &output.drop_subtitles}};
  const std::vector<std::string> names = text::list_entries(text::lower_case(typed));
  const auto is_kind = [&](const std::string& name) { return kinds.contains(name); };
  if (names.empty() || !std::ranges::all_of(names, is_kind))
    fail_value("--drop", typed, "a list of video, audio and subtitles");
  for (const std::string& name : names) *kinds.at(name) = true;
}

std::string device_in(const std::string& typed) {
  if (typed.empty() || typed.find_first_of("[]\n") != typed.npos)
    fail_value("--device", typed, "a name that status shows, or headphones");
  return typed;
}

std::string extension_in(const std::string& typed) {
  return text::lower_case(typed.substr(typed.starts_with('.') ? 1 : 0));
}

/// Numbers from 1 and ranges of them, such as "1-6,8". Returns each from 0.
std::vector<std::size_t> places_in(const std::string& option, const std::string& typed) {
  const auto fail = [&] {
    fail_value(option, typed, "numbers from 1 to 999, each once, such as 2 or 7,8 or 1-6");
  };
  const auto number_in = [&](const std::string& digits) {
    guint64 number = 0;
    if (!g_ascii_string_to_unsigned(digits.c_str(), 10, 1, 999, &number, nullptr)) fail();
    return static_cast<std::size_t>(number);
  };
  if (typed.empty() || typed.ends_with(',')) fail();
  std::vector<std::size_t> places;
  for (const std::string& item : text::split(typed, ',')) {
    const std::size_t dash = item.find('-');
    const std::size_t first = number_in(item.substr(0, dash));
    const std::size_t last = dash == std::string::npos ? first : number_in(item.substr(dash + 1));
    if (last < first) fail();
    for (std::size_t place = first - 1; place < last; ++place) {
      if (std::ranges::count(places, place) > 0) fail();
      places.push_back(place);
    }
  }
  return places;
}

void take_track(const std::string& typed, InputOptions& input) {
  if (!typed.empty() && g_ascii_isalpha(typed[0])) {
    input.language = typed;
  } else {
    input.tracks = places_in("--track", typed);
  }
}

/// Keeps the first value of a setting, and refuses another in its place.
void set_once(std::string& kept, const std::string& name, const std::string& value) {
  if (!kept.empty() && kept != value) {
    const bool listed = name == "--track" || name == "--channels" || name == "--drop";
    throw Failure(Exit::kBadUsage, name + " is given twice, as " + in_quotes(kept) + " and " +
                                       in_quotes(value) + "; give it once" +
                                       (listed ? ", with commas between several" : ""));
  }
  kept = value;
}

Layout layout_in(const std::string& typed) {
  // FFmpeg's name for it is the one that users have just read.
  const std::string name = typed == "5.1(side)" ? "5.1-side" : text::lower_case(typed);
  std::vector<std::string> names;
  for (const NamedLayout& each : kNamedLayouts) {
    // The first of each size is the usual one.
    if (name == names.emplace_back(each.name) || name == std::to_string(std::popcount(each.mask)))
      return Layout::from_mask(each.mask);
  }
  fail_unknown("layout", typed, names);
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
      set_once(element.preset, "the preset of " + element.name, word.substr(kPreset.size()));
    } else {
      element.settings.push_back(word);
    }
  }
  for (const ElementSpec& element : elements) {
    if (element.name.empty()) throw Failure(Exit::kBadUsage, "\"!\" needs an element on each side");
  }
  return elements;
}

struct Option {
  std::string name;
  bool* flag;
  std::function<void(const std::string&)> take;
};

/// Returns the words that are not options.
std::vector<std::string> read_options(const std::vector<std::string>& words,
                                      const std::vector<Option>& options) {
  std::vector<std::string> rest;
  std::map<std::string, std::string> given;
  for (auto word = words.begin(); word != words.end(); ++word) {
    if (*word == "--") {
      rest.insert(rest.end(), word + 1, words.end());
      break;
    }
    if (!word->starts_with("--") && *word != "-h") {
      rest.push_back(*word);
      continue;
    }
    const std::size_t equals = word->find('=');
    const std::string name = *word == "-h" ? "--help" : word->substr(0, equals);
    const auto option = std::find_if(options.begin(), options.end(),
                                     [&](const Option& each) { return each.name == name; });
    if (option == options.end()) {
      std::vector<std::string> names(options.size());
      std::transform(options.begin(), options.end(), names.begin(),
                     [](const Option& each) { return each.name; });
      fail_unknown("option", name, names);
    }
    if (option->flag != nullptr) {
      if (equals != std::string::npos) throw Failure(Exit::kBadUsage, name + " takes no value");
      *option->flag = true;
      continue;
    }
    if (equals == std::string::npos && ++word == words.end())
      throw Failure(Exit::kBadUsage, name + " needs a value");
    set_once(given[name], name, equals == std::string::npos ? *word : word->substr(equals + 1));
    option->take(given[name]);
  }
  return rest;
}

}  // namespace

Arguments Arguments::parse(const std::vector<std::string>& words) {
  Arguments parsed;
  bool help = false;
  bool version = false;
  std::string preset;
  using Text = const std::string&;
  std::vector<std::string> rest = read_options(
      words,
      {{"--help", &help, {}},
       {"--version", &version, {}},
       {"--force", &parsed.output.force, {}},
       {"--keep-original", &parsed.output.keep_original, {}},
       {"--fast-seek", &parsed.input.any_seek, {}},
       {"--strict", &parsed.strict, {}},
       {"--salvage", &parsed.input.salvage, {}},
       {"--drc", nullptr, [&](Text value) { parsed.input.drc = drc_in(value); }},
       {"--dialnorm", nullptr, [&](Text value) { parsed.output.dialnorm_db = dialnorm_in(value); }},
       {"--drop", nullptr, [&](Text value) { take_drop(value, parsed.output); }},
       {"--json", &parsed.json, {}},
       {"--quiet", &parsed.quiet, {}},
       {"--preset", nullptr, [&](Text value) { preset = value; }},
       {"--reset", &parsed.reset, {}},
       {"--device", nullptr, [&](Text value) { parsed.device = device_in(value); }},
       {"--kind", nullptr, [&](Text value) { parsed.kind = value; }},
       {"--input", nullptr, [&](Text value) { parsed.input.path = value; }},
       {"--track", nullptr, [&](Text value) { take_track(value, parsed.input); }},
       {"--channels", nullptr,
        [&](Text value) { parsed.input.channels = places_in("--channels", value); }},
       {"--input-layout", nullptr, [&](Text value) { parsed.input.layout = layout_in(value); }},
       {"--format", nullptr, [&](Text value) { parsed.output.format = extension_in(value); }},
       {"--codec", nullptr, [&](Text value) { parsed.output.codec = text::lower_case(value); }},
       {"--bitrate", nullptr, [&](Text value) { parsed.output.bitrate = bitrate_in(value); }},
       {"--bits", nullptr, [&](Text value) { parsed.output.bits = bits_in(value); }},
       {"--loudness", nullptr, [&](Text value) { parsed.loudness_lufs = loudness_in(value); }},
       {"--start", nullptr,
        [&](Text value) { parsed.start_seconds = seconds_in("--start", value); }},
       {"--duration", nullptr,
        [&](Text value) { parsed.duration_seconds = seconds_in("--duration", value); }}});
  if (help || version) {
    parsed.action = help ? Action::kHelp : Action::kVersion;
    return parsed;
  }
  if (rest.empty())
    throw Failure(Exit::kBadUsage,
                  "say render, check, play, plot, serve, set or status; --help tells more");
  if (parsed.duration_seconds == 0)
    throw Failure(Exit::kBadUsage, "--duration must be more than 0");

  if (rest[0] != "set" && (parsed.reset || !parsed.device.empty()))
    throw Failure(Exit::kBadUsage, "--device and --reset are for set");

  std::vector<std::string*> files;
  std::string shape;
  if (rest[0] == "render") {
    parsed.action = Action::kRender;
    files = {&parsed.input.path, &parsed.output.path};
    shape = "INPUT OUTPUT ";
  } else if (rest[0] == "check") {
    parsed.action = Action::kCheck;
  } else if (rest[0] == "play") {
    parsed.action = Action::kPlay;
    files = {&parsed.input.path};
    if (rest.size() < 2) throw Failure(Exit::kBadUsage, "play needs INPUT; --help tells more");
    if (rest.size() == 2 || rest[2].find('=') != std::string::npos)
      rest.insert(rest.begin() + 2, "autostage");
  } else if (rest[0] == "plot") {
    parsed.action = Action::kPlot;
    files = {&parsed.output.path};
    shape = "OUTPUT.svg ";
  } else if (rest[0] == "text") {
    if (rest.size() != 2) throw Failure(Exit::kBadUsage, "text takes one FILE");
    parsed.action = Action::kText;
    parsed.input.path = rest[1];
    return parsed;
  } else if (rest[0] == "set") {
    parsed.action = Action::kSet;
    rest.insert(rest.begin() + 1, "autostage");
  } else if (rest[0] == "serve" || rest[0] == "status") {
    if (rest.size() > 1 || !preset.empty())
      throw Failure(Exit::kBadUsage, rest[0] + " takes no settings; soundstage set stores them");
    parsed.action = rest[0] == "serve" ? Action::kServe : Action::kStatus;
    return parsed;
  } else {
    fail_unknown("command", rest[0],
                 {"render", "check", "play", "plot", "text", "serve", "set", "status"});
  }
  if (!parsed.input.path.empty() && parsed.action != Action::kPlot)
    throw Failure(Exit::kBadUsage, "--input is for plot");
  if (rest.size() < files.size() + 2)
    throw Failure(Exit::kBadUsage, rest[0] + " needs " + shape + "ELEMENT; --help tells more");
  auto word = rest.begin() + 1;
  for (std::string* file : files) *file = *word++;
  parsed.elements = elements_in({word, rest.end()});
  ElementSpec& first = parsed.elements[0];
  if (!preset.empty()) set_once(first.preset, "the preset of " + first.name, preset);
  parsed.input.read_twice = parsed.loudness_lufs.has_value();
  parsed.input.copies_track = parsed.output.keep_original;
  return parsed;
}

}  // namespace soundstage::cli
