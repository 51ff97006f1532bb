#include <gtest/gtest.h>

#include <algorithm>

#include "dsp/effects/upmix/recordings.h"
#include "dsp/effects/upmix/upmixing.h"
#include "measure/system.h"
#include "measure/table.h"
#include "support/launch.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kFrames = 10 * kRate;

/// Where the output is loudest, after a centred click.
std::size_t delay_of(const System& system) {
  const std::vector<double> levels =
      levels_db(system.run(pan(impulse(kRate, kRate / 2, 0.5), 45), "5.1"), 1);
  return std::max_element(levels.begin(), levels.end()) - levels.begin() - kRate / 2;
}

Audio loud_master(const Audio& mix) {
  Audio loud = 6 * mix;
  for (Wave& wave : loud) {
    for (float& sample : wave) sample = std::clamp(sample, -1.0F, 1.0F);
  }
  return loud;
}

/// Stereo after FFmpeg's AAC encoder at 64 kb/s.
Audio through_aac(const Audio& in) {
  const TemporaryFolder folder;
  write_file(folder / "in", to_bytes(in));
  const std::string coded = "file:" + folder / "coded.m4a";
  for (const std::vector<std::string>& command :
       {std::vector<std::string>{"ffmpeg", "-v", "error", "-f", "f32le", "-ar",
                                 std::to_string(kRate), "-ac", "2", "-i", "file:" + folder / "in",
                                 "-c:a", "aac", "-b:a", "64k", coded},
        {"ffmpeg", "-v", "error", "-i", coded, "-f", "f32le", "file:" + folder / "out"}}) {
    const Outcome outcome = run_program(command);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
  }
  return from_bytes(read_file(folder / "out"), 2);
}

}  // namespace

Table measure_upmix() {
  const Wave talker = voice(kFrames, 1);
  const Audio dialogue = pan(talker, 45);
  const Audio ambience = 0.5 * pink_noise(2, kFrames);
  const Audio talkers = dialogue + pan(voice(kFrames, 2), 0) + pan(voice(kFrames, 3), 90);
  const Audio mix = talkers + ambience;

  Table table{{"", "Lone voice outside the centre, dB", "Voice over ambience, dB",
               "Centre of three talkers, dB", "Level, dB", "Tone, dB", "Peak, dBFS", "Late, ms"}};
  for (const System& system :
       {System{"upmix"}, System{"upmix method=steered"}, ffmpeg("surround=lfe=0")}) {
    const std::size_t delay = delay_of(system);
    const auto run = [&](const Audio& in) {
      return slice(system.run(join(in, silent(2, kRate)), "5.1"), delay, kFrames);
    };
    const Audio voice_alone = 0.5 * (run(dialogue + ambience) + run(dialogue - ambience));
    const Audio mixed = run(mix);
    table.push_back({system.name(), level_figure(leak_db(run(dialogue), {kC})),
                     level_figure(leak_db(voice_alone, {kC})),
                     figure(sdr_db(run(talkers)[kC], talker), 1), figure(gain_db(mixed, mix), 1),
                     figure(extent(band_gains_db(mixed, mix)), 1),
                     figure(2 * db(peak(run(loud_master(mix)))), 1),
                     figure(1000.0 * static_cast<double>(delay) / kRate, 1)});
  }
  return table;
}

Table measure_upmix_ambience() {
  const Wave talker = voice(kFrames, 1);
  const Wave notes = melody(kFrames);
  const Audio coded = through_aac(pan(talker, 45) + pan(sibilants(kFrames), 45));

  Table table{{"Share behind, dB"},
              {"Noise"},
              {"Speech: reverberation alone"},
              {"Speech: reverberation under the voice"},
              {"Speech: the voice"},
              {"Held notes: reverberation alone"},
              {"Held notes: reverberation under the notes"},
              {"Held notes: the notes"},
              {"Held notes from spaced microphones"},
              {"Centred voice after AAC"}};
  for (const System& system :
       {System{"upmix"}, System{"upmix method=steered"}, ffmpeg("surround=lfe=0")}) {
    const auto run = [&](const Audio& in) { return system.run(in, "5.1"); };
    std::size_t row = 0;
    const auto add = [&](const Audio& out) {
      table[++row].push_back(level_figure(share_db(settled(out), {kLs, kRs})));
    };
    table[0].push_back(system.name());
    add(run(pink_noise(2, kFrames)));
    for (const Wave& source : {talker, notes}) {
      const Audio wet = 0.5 * hall(source);
      const Audio sum = run(pan(source, 45) + wet);
      const Audio difference = run(pan(source, 45) - wet);
      add(run(wet));
      add(sum - difference);
      add(sum + difference);
    }
    add(run(spaced(notes, kRate / 1000)));
    add(run(coded));
  }
  return table;
}

}  // namespace soundstage::test
