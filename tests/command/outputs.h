#pragma once

// What the tests of the command's outputs share.

#include <complex>

#include "command/command.h"
#include "support/measures.h"

namespace soundstage::test {

class Outputs : public Command {
 protected:
  /// Renders through an element that changes nothing, and returns the warnings.
  std::string convert(const std::string& line) const {
    return render(line + " decorrelate bypass=true");
  }

  /// Expects it to succeed, and returns its standard output.
  std::string ffprobe(const std::string& line) const {
    const Outcome outcome = run_program(words_of("ffprobe -v error " + line), folder.path());
    EXPECT_EQ(outcome.status, 0) << line << '\n' << outcome.err;
    return outcome.out;
  }

  /// One line of values for each stream, chapter or packet.
  std::string list(const std::string& file, const std::string& entries) const {
    return ffprobe("-of csv=p=0 -show_entries " + entries + " " + file);
  }

  struct Decoded {
    Audio audio;
    std::string description;  ///< Such as "flac, 48000 Hz, 5.1, s32 (24 bit)".
  };

  /// The first audio stream of each file, from a single start of FFmpeg, since that is what takes
  /// the time.
  std::vector<Decoded> decode(const Words& names, std::size_t channels) const {
    std::string inputs;
    std::string outputs;
    for (std::size_t i = 0; i < names.size(); ++i) {
      inputs += " -guess_layout_max 0 -i " + names[i];
      outputs += " -map " + std::to_string(i) + ":a:0 -f f32le " + names[i] + ".raw";
    }
    const Outcome outcome =
        run_program(words_of("ffmpeg -nostdin -y" + inputs + outputs), folder.path());
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    std::vector<Decoded> all;
    for (const std::string& name : names) {
      const std::size_t at = outcome.err.find("Audio: ", outcome.err.find("from '" + name)) + 7;
      all.push_back({from_bytes(read_file(folder / (name + ".raw")), channels),
                     outcome.err.substr(at, outcome.err.find('\n', at) - at)});
    }
    return all;
  }

  /// Runs a line of bash, which has the command on its path.
  Outcome shell(const std::string& script) const {
    return run_program({"timeout", "120", "bash", "-c", script}, folder.path());
  }

  void expect_refusal(const std::string& line, const std::string& cause) const {
    expect_failure(words_of("render " + line), 2, cause);
  }
};

/// How much of the wave's power is at that frequency, from 0 to 1.
inline double share_at(const Wave& wave, double hertz) {
  return 2 * std::norm(response_at(wave, hertz)) / static_cast<double>(wave.size()) / energy(wave);
}

}  // namespace soundstage::test
