#include "cli/arguments.h"

#include <algorithm>
#include <functional>

#include "cli/failure.h"
#include "cli/names.h"
#include "core/text.h"

namespace soundstage::cli {

const char* const kUsage =
    R"(Usage: soundstage render [OPTION...] INPUT OUTPUT ELEMENT [PROPERTY=VALUE...]
       soundstage play   [OPTION...] INPUT ELEMENT [PROPERTY=VALUE...]
       soundstage plot   [OPTION...] OUTPUT.svg ELEMENT [PROPERTY=VALUE...]

  soundstage render film.mkv film-5.1.mkv upmix speakers=5.1 dialogue=3

Elements: upmix, pseudostereo, decorrelate, stereoenhance, ambidecode, stageconvert.
`gst-inspect-1.0 ELEMENT` lists their properties.
The output's extension picks the format: wav, amb, flac, opus, ogg, m4a, ac3, mkv, mka or mp4.

  --preset NAME      load a preset ahead of the properties
  --start TIME       begin there; TIME is seconds, or [hours:]minutes:seconds
  --duration TIME    stop after that long
  --force            replace an output that exists
  --json             print progress and a final report as lines of JSON
  --quiet            print only warnings and errors
  --kind KIND        what to plot: pan, frequency, coherence or circle
  --help, --version

Exit codes: 0 done, 2 bad usage or settings, 3 bad input, 4 failed write.
)";

namespace {

double seconds_in(const std::string& option, const std::string& typed) {
  const std::vector<std::string> fields = text::split(typed, ':');
  double seconds = 0;
  for (const std::string& field : fields) {
    const std::optional<double> number = text::to_number(field);
    if (!number || *number < 0 || *number > 1e9 || fields.size() > 3) {
      throw Failure(Exit::kBadUsage, option + " is " + in_quotes(typed) +
                                         ", but must be seconds or [hours:]minutes:seconds");
    }
    seconds = 60 * seconds + *number;
  }
  return seconds;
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
    } else if (equals != std::string::npos) {
      option->take(word->substr(equals + 1));
    } else if (++word != words.end()) {
      option->take(*word);
    } else {
      throw Failure(Exit::kBadUsage, name + " needs a value");
    }
  }
  return rest;
}

}  // namespace

Arguments Arguments::parse(const std::vector<std::string>& words) {
  Arguments parsed;
  bool help = false;
  bool version = false;
  const std::vector<std::string> rest = read_options(
      words,
      {{"--help", &help, {}},
       {"--version", &version, {}},
       {"--force", &parsed.force, {}},
       {"--json", &parsed.json, {}},
       {"--quiet", &parsed.quiet, {}},
       {"--preset", nullptr, [&](const std::string& value) { parsed.element.preset = value; }},
       {"--kind", nullptr, [&](const std::string& value) { parsed.kind = value; }},
       {"--start", nullptr,
        [&](const std::string& value) { parsed.start_seconds = seconds_in("--start", value); }},
       {"--duration", nullptr, [&](const std::string& value) {
          parsed.duration_seconds = seconds_in("--duration", value);
        }}});
  if (help || version) {
    parsed.action = help ? Action::kHelp : Action::kVersion;
    return parsed;
  }
  if (rest.empty()) throw Failure(Exit::kBadUsage, "say render, play or plot; --help tells more");
  if (parsed.duration_seconds == 0)
    throw Failure(Exit::kBadUsage, "--duration must be more than 0");

  std::vector<std::string*> wanted;
  std::string shape;
  if (rest[0] == "render") {
    parsed.action = Action::kRender;
    wanted = {&parsed.input, &parsed.output, &parsed.element.name};
    shape = "INPUT OUTPUT ELEMENT";
  } else if (rest[0] == "play") {
    parsed.action = Action::kPlay;
    wanted = {&parsed.input, &parsed.element.name};
    shape = "INPUT ELEMENT";
  } else if (rest[0] == "plot") {
    parsed.action = Action::kPlot;
    wanted = {&parsed.output, &parsed.element.name};
    shape = "OUTPUT.svg ELEMENT";
  } else {
    fail_unknown("command", rest[0], {"render", "play", "plot"});
  }
  if (rest.size() <= wanted.size())
    throw Failure(Exit::kBadUsage, rest[0] + " needs " + shape + "; --help tells more");
  auto word = rest.begin() + 1;
  for (std::string* field : wanted) *field = *word++;
  parsed.element.settings = {word, rest.end()};
  return parsed;
}

}  // namespace soundstage::cli
