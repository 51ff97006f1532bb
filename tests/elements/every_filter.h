#pragma once

#include <gmock/gmock.h>

#include <memory>
#include <ostream>
#include <string>
#include <vector>

#include "support/harness.h"
#include "support/measures.h"

namespace soundstage::test {

/// One way of using one element. Each line of filter_cases() goes through every shared test.
struct FilterCase {
  std::string name;
  std::string launch;
  Layout input;
  Layout output;
  double most_latency_ms;
  /// A setting that changes the sound, and its new value.
  std::string property;
  std::string value;
};

inline std::ostream& operator<<(std::ostream& out, const FilterCase& each) {
  return out << each.name;
}

inline std::vector<FilterCase> filter_cases() {
  const Layout stereo = Layout::named("stereo");
  const Layout surround = Layout::named("5.1");
  return {
      {"upmix", "upmix", stereo, surround, 48, "center", "0"},
      {"pseudostereo", "pseudostereo", Layout::named("mono"), stereo, 2, "spread", "5"},
      {"decorrelate", "decorrelate", Layout::named("mono"), stereo, 6, "amount", "0.2"},
      {"stereoenhance", "stereoenhance", stereo, stereo, 2, "amount", "0"},
      {"ambidecode", "ambidecode", Layout::unpositioned(4), surround, 2, "yaw", "90"},
      {"ambidecode_binaural", "ambidecode output=binaural", Layout::unpositioned(4), stereo, 8,
       "yaw", "90"},
      {"ambidecode_parametric", "ambidecode method=parametric", Layout::unpositioned(4), surround,
       25, "yaw", "90"},
      {"upmix_steered", "upmix method=steered", stereo, surround, 2, "center", "0"},
      {"upmix_matrix", "upmix method=matrix", stereo, Layout::named("3.0"), 2, "angle", "55"},
      {"upmix_repair", "upmix repair=true lfe=redirect", stereo, surround, 48, "center", "0"},
      {"downmix", "downmix surround-level=-6", surround, stereo, 2, "center-level", "3"},
      {"downmix_active", "downmix method=active", surround, stereo, 48, "center-level", "3"},
      {"upmix_expand", "upmix expand=true", surround, Layout::named("7.1.4"), 48, "dialogue", "6"},
      {"dialogueenhance", "dialogueenhance background=-1", stereo, stereo, 48, "background", "-6"},
      {"virtualsurround", "virtualsurround room=0.2", surround, stereo, 8, "yaw", "90"},
      {"autostage", "autostage", stereo, surround, 48, "gain", "-6"},
      {"autostage_headphones", "autostage listen=headphones", surround, stereo, 8, "yaw", "90"},
      {"stageconvert", "stageconvert", stereo, surround, 1.5, "shelf", "true"},
  };
}

class EveryFilter : public testing::TestWithParam<FilterCase> {
 protected:
  /// The element, with no caps yet.
  std::unique_ptr<Harness> idle() const {
    return std::make_unique<Harness>(GetParam().launch, GetParam().output);
  }

  std::unique_ptr<Harness> started(int rate = kRate) const {
    auto harness = idle();
    harness->begin(GetParam().input, rate);
    return harness;
  }

  /// Noise that is partly the same in all channels.
  Audio programme(std::size_t frames, unsigned seed = 1) const {
    const std::size_t channels = GetParam().input.size();
    return noise(channels, frames, seed) + Audio(channels, noise(1, frames, seed + 100)[0]);
  }

  /// What a fresh element makes of the audio.
  Audio alone(const Audio& audio) const { return started()->push(audio).end(); }
};

#define FOR_EVERY_FILTER(suite)                                             \
  INSTANTIATE_TEST_SUITE_P(Every, suite, testing::ValuesIn(filter_cases()), \
                           testing::PrintToStringParamName())

}  // namespace soundstage::test
