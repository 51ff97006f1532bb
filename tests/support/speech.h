#pragma once

// Recorded speech from Debian's packages, and what an enhancer does to it.

#include <gtest/gtest.h>
#include <soundstage/dialogueenhance.h>

#include "support/launch.h"
#include "support/loudness.h"
#include "support/measures.h"

namespace soundstage::test {

inline constexpr const char* kEnglishPrompts = "/usr/share/asterisk/sounds/en_US_f_Allison/";

/// All of a file, or what FFmpeg's `filter` makes of it.
inline Audio decoded(const std::string& path, std::size_t channels, int rate = kRate,
                     const std::string& filter = "anull") {
  const TemporaryFolder folder;
  const Outcome outcome = run_program({"ffmpeg", "-v", "error", "-i", "file:" + path, "-af", filter,
                                       "-ar", std::to_string(rate), "-ac", std::to_string(channels),
                                       "-f", "f32le", "file:" + folder / "out"});
  if (outcome.status != 0) throw std::runtime_error(outcome.err + "./dev installs its package");
  return from_bytes(read_file(folder / "out"), channels);
}

/// Running talk at about -30 dBFS.
inline Wave recorded_speech(std::size_t frames) {
  static const Audio talk = decoded(std::string(kEnglishPrompts) + "demo-congrats.g722", 1);
  return (kLevel * std::sqrt(length(talk) / energy(talk)) * slice(talk, 0, frames))[0];
}

inline Audio enhanced(const DialogueEnhanceSettings& settings, const Audio& in,
                      const Layout& layout, int rate = kRate) {
  return render(make_dialogueenhance, settings, in, {rate, layout, layout});
}

/// Speech and its background.
struct Stems {
  Audio speech;
  Audio background;

  Audio mix() const { return speech + background; }

  /// What an adaptive system does to each while both play, from their sum and their difference
  /// (Hagerman and Olofsson's phase inversion).
  template <class System>
  Stems through(System&& system) const {
    const Audio sum = system(mix());
    const Audio difference = system(speech - background);
    return {0.5 * (sum + difference), 0.5 * (sum - difference)};
  }

  double speech_over_background_db(int rate = kRate) const {
    return louder_db(speech, background, rate);
  }
};

}  // namespace soundstage::test
