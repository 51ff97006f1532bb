#include "support/effects.h"

#include <soundstage/ambidecode.h>
#include <soundstage/autostage.h>
#include <soundstage/chain.h>
#include <soundstage/decorrelate.h>
#include <soundstage/dialogueenhance.h>
#include <soundstage/downmix.h>
#include <soundstage/pseudostereo.h>
#include <soundstage/stageconvert.h>
#include <soundstage/stereoenhance.h>
#include <soundstage/upmix.h>
#include <soundstage/virtualsurround.h>

#include "support/mixing.h"
#include "support/rooms.h"

namespace soundstage::test {
namespace {

/// `move` edits a copy of the settings that is kept for the purpose, so moving allocates nothing.
template <class Settings, class Factory>
EffectCase describe(std::string name, Layout input, Layout output, Factory make, Settings settings,
                    void (*move)(Settings&, double)) {
  return {std::move(name), std::move(input), std::move(output),
          [=](const Format& format) { return make(settings, format); },
          [move, moved = settings](Processor& processor, double where) mutable {
            move(moved, where);
            static_cast<Effect<Settings>&>(processor).update(moved);
          }};
}

Layout named(const char* name) {
  return Layout::named(name);
}

void add_upmix(std::vector<EffectCase>& cases) {
  const auto add = [&](const char* name, const char* in, const char* out, UpmixSettings settings) {
    cases.push_back(describe<UpmixSettings>(name, named(in), named(out), make_upmix, settings,
                                            [](UpmixSettings& s, double x) {
                                              s.center = 1 - x;
                                              s.dialogue_db = 6 * x;
                                              s.surround = s.height = x;
                                              s.surround_delay_ms = 30 * x;
                                              s.width = 0.5 + x;
                                              s.lfe_cutoff_hertz = 80 + 100 * x;
                                              s.angle_degrees = s.bass_angle_degrees = 20 + 50 * x;
                                              s.treble_angle_degrees = 70 - 50 * x;
                                              s.bass_width = 1 + x;
                                              s.bass_crossover_hertz = 100 + 300 * x;
                                            }));
  };
  add("upmix", "stereo", "5.1", {});
  add("upmix_7_1_4", "stereo", "7.1.4", {});
  add("upmix_dialogue", "stereo", "stereo", {.dialogue_db = 3});
  add("upmix_exact", "stereo", "7.1", {.exact_downmix = true, .lfe = LfeMode::kCopy});
  add("upmix_steered", "stereo", "5.1", {.method = UpmixMethod::kSteered});
  add("upmix_matrix", "stereo", "5.1", {.method = UpmixMethod::kMatrix, .lfe = LfeMode::kRedirect});
  add("upmix_matrix_wide", "stereo", "5-front", {.method = UpmixMethod::kMatrix});
  add("upmix_centres", "stereo", "5-front", {.centers = Centers::kAll});
  add("upmix_centres_steered", "stereo", "4-front",
      {.method = UpmixMethod::kSteered, .centers = Centers::kAll});
  add("upmix_matrix_film", "5.1", "5.1", {.method = UpmixMethod::kMatrix});
  add("upmix_repair", "stereo", "5.1", {.method = UpmixMethod::kSteered, .repair = true});
  add("upmix_subwoofer", "5.1", "2.1", {.lfe = LfeMode::kCopy});
  add("upmix_mono", "mono", "5.1", {});
  add("upmix_discrete", "5.1", "7.1", {});
  add("upmix_expand", "5.1", "7.1.4", {.expand = true});
  add("upmix_expand_steered", "7.1", "7.1.4", {.method = UpmixMethod::kSteered, .expand = true});
  add("upmix_expand_exact", "5.1", "6.1", {.exact_downmix = true, .expand = true});
}

void add_downmix(std::vector<EffectCase>& cases) {
  using S = DownmixSettings;
  const auto add = [&](const char* name, const char* in, const char* out, S settings) {
    cases.push_back(
        describe<S>(name, named(in), named(out), make_downmix, settings, [](S& s, double x) {
          s.center_level_db = 6 * x - 3;
          s.surround_level_db = s.height_level_db = -60 * x;
          s.lfe_level_db = 66 * x - 60;
        }));
  };
  add("downmix", "5.1", "stereo", {});
  add("downmix_encoded", "5.1", "stereo", {.encoding = SurroundEncoding::kProLogic2});
  add("downmix_active", "5.1", "stereo", {.method = DownmixMethod::kActive});
  add("downmix_active_7_1_4", "7.1.4", "5.1", {.method = DownmixMethod::kActive});
  add("downmix_active_encoded", "7.1", "2.1",
      {.method = DownmixMethod::kActive, .encoding = SurroundEncoding::kDolbySurround});
}

void add_dialogueenhance(std::vector<EffectCase>& cases) {
  using S = DialogueEnhanceSettings;
  const auto add = [&](const char* name, const Layout& in, const Layout& out, const S& settings) {
    cases.push_back(describe<S>(name, in, out, make_dialogueenhance, settings, [](S& s, double x) {
      s.speech_db = 9 * x;
      s.background_db = -6 * x;
      s.night = x;
    }));
  };
  add("dialogueenhance", named("stereo"), named("stereo"), {});
  add("dialogueenhance_5_1", named("5.1"), named("5.1"), {});
  add("dialogueenhance_night", named("5.1"), named("5.1"), {.night = 1});
  add("dialogueenhance_idle", named("stereo"), named("stereo"), {.speech_db = 0});
  add("dialogueenhance_mono", named("mono"), named("stereo"), {});
  add("dialogueenhance_field", Layout::unpositioned(4), Layout::unpositioned(4), {});
}

void add_virtualsurround(std::vector<EffectCase>& cases) {
  using S = VirtualSurroundSettings;
  const auto add = [&](const char* name, const char* in, VirtualOutput output,
                       const std::string& hesuvi = "") {
    cases.push_back(describe<S>(name, named(in), named("stereo"), make_virtualsurround,
                                {.output = output, .hesuvi = hesuvi}, [](S& s, double x) {
                                  s.room = x;
                                  s.yaw_degrees = 170 * x;
                                  s.pitch_degrees = s.roll_degrees = -60 * x;
                                  s.lfe_level_db = 66 * x - 60;
                                  s.crossfeed_level_db = -20 * x;
                                }));
  };
  add("virtualsurround", "7.1", VirtualOutput::kBinaural);
  add("virtualsurround_transaural", "5.1", VirtualOutput::kTransaural);
  add("virtualsurround_crossfeed", "5.1", VirtualOutput::kCrossfeed);
  static const RoomFile room(wave_bytes(room_responses(14, 0.45)));
  add("virtualsurround_room", "7.1", VirtualOutput::kBinaural, room.path());
}

void add_stageconvert(std::vector<EffectCase>& cases) {
  using S = StageConvertSettings;
  const auto add = [&](const char* name, const char* in, S settings) {
    cases.push_back(describe<S>(name, named(in), stageconvert_output(settings, named(in)),
                                make_stageconvert, settings,
                                [](S& s, double x) { s.shelf = s.improve = x > 0.5; }));
  };
  add("stageconvert", "stereo", {.to = StageFormat::kFiveFront});
  add("stageconvert_shelf", "2.1", {.to = StageFormat::kThreeFront, .shelf = true});
  add("stageconvert_improve", "5.1", {.to = StageFormat::kFiveTwo, .improve = true});
  cases.push_back(describe<S>("stageconvert_side_chain", Layout::unpositioned(4), named("5-front"),
                              make_stageconvert,
                              {.from = StageFormat::kFrontTransmission, .side_chain = true},
                              [](S& s, double x) { s.improve = x > 0.5; }));
  add("stageconvert_bef", "5.1", {.to = StageFormat::kBef});
}

void add_pseudostereo(std::vector<EffectCase>& cases) {
  using S = PseudostereoSettings;
  const auto add = [&](const char* name, const Layout& in, const Layout& out, const S& settings) {
    cases.push_back(describe<S>(name, in, out, make_pseudostereo, settings, [](S& s, double x) {
      s.spread_degrees = s.stereo_spread_degrees = 10 + 40 * x;
      s.bass_spread = 2 - 2 * x;
      s.crossover_hertz = 300 + 1000 * x;
      s.pan_degrees = 30 * x;
      s.width = 1 - x;
      s.motion_hertz = 3 * x;
      s.dynamics = x;
    }));
  };
  add("pseudostereo", named("mono"), named("stereo"), {});
  add("pseudostereo_detect", named("stereo"), named("3.0"),
      {.phase_correction = true, .detect = true, .bands = "300:2:20"});
  add("pseudostereo_four_allpass", named("stereo"), named("stereo"),
      {.method = SpreadMethod::kFourAllpass});
  add("pseudostereo_field", Layout::unpositioned(9), Layout::unpositioned(9),
      {.format = SpreadFormat::kAmbix, .solid = true});
  add("pseudostereo_three", named("mono"), named("3.0"), {.bands = "300:2:20"});
  add("pseudostereo_three_speaker", named("mono"), named("3.0"),
      {.method = SpreadMethod::kThreeSpeaker, .echo = 0.3, .echo_delay_ms = 20});
  add("pseudostereo_umx", named("stereo"), named("stereo"), {.format = SpreadFormat::kUmx});
  add("pseudostereo_low_latency", named("stereo"), named("stereo"),
      {.phase_correction = true, .low_latency = true});
  add("pseudostereo_surround", named("5.1"), named("5.1"), {.channels = SpreadChannels::kSurround});
  cases.push_back(describe<S>("pseudostereo_echo", named("mono"), named("stereo"),
                              make_pseudostereo, {.echo = 0.5, .echo_delay_ms = 20},
                              [](S& s, double x) {
                                s.spread_degrees = 10 + 40 * x;
                                s.echo = 0.5 * x;
                                s.echo_delay_ms = 10 + 30 * x;
                              }));
}

void add_decorrelate(std::vector<EffectCase>& cases) {
  using S = DecorrelateSettings;
  const auto add = [&](const char* name, const char* in, const char* out,
                       DecorrelateMethod method) {
    cases.push_back(
        describe<S>(name, named(in), named(out), make_decorrelate, {method}, [](S& s, double x) {
          s.amount = 1 - 0.8 * x;
          s.low_cut_hertz = 300 * x;
        }));
  };
  add("decorrelate", "mono", "stereo", DecorrelateMethod::kDiffuse);
  add("decorrelate_7_1_4", "mono", "7.1.4", DecorrelateMethod::kDiffuse);
  add("decorrelate_cascade", "5.1", "5.1", DecorrelateMethod::kCascade);
  add("decorrelate_lauridsen", "mono", "stereo", DecorrelateMethod::kLauridsen);
}

void add_stereoenhance(std::vector<EffectCase>& cases) {
  using S = StereoEnhanceSettings;
  const auto add = [&](const char* name, const char* in, const S& settings) {
    cases.push_back(describe<S>(name, named(in), named("stereo"), make_stereoenhance, settings,
                                [](S& s, double x) {
                                  s.amount = x;
                                  s.direct = 1 - 0.75 * x;
                                  s.mono_bass_hertz = 60 + 140 * x;
                                }));
  };
  add("stereoenhance", "stereo", {});
  add("stereoenhance_mono", "mono", {});
  add("stereoenhance_raw", "stereo", {.match = false});
}

void add_ambidecode(std::vector<EffectCase>& cases) {
  using S = AmbidecodeSettings;
  const auto add = [&](const char* name, std::size_t in, const Layout& out, const S& settings) {
    cases.push_back(describe<S>(name, Layout::unpositioned(in), out, make_ambidecode, settings,
                                [](S& s, double x) {
                                  s.yaw_degrees = 100 * x;
                                  s.pitch_degrees = 40 * x;
                                  s.roll_degrees = -30 * x;
                                  s.dominance_db = 4 * x;
                                  s.bias_azimuth_degrees = 170 * x;
                                  s.bias_amount = s.width = 0.7 * x;
                                  s.crossover_hertz = 300 + 400 * x;
                                }));
  };
  add("ambidecode", 16, named("7.1"), {});
  add("ambidecode_binaural", 16, named("stereo"), {.output = FieldOutput::kBinaural});
  add("ambidecode_parametric", 4, named("7.1"), {.method = DecodeMethod::kParametric});
  add("ambidecode_parametric_uhj", 3, named("stereo"),
      {.format = FieldInput::kUhj,
       .output = FieldOutput::kBinaural,
       .method = DecodeMethod::kParametric,
       .third_channel = 0.5});
  add("ambidecode_virtual", 8, named("stereo"), {.output = FieldOutput::kBinaural});
  add("ambidecode_uhj", 2, named("5.1"), {.format = FieldInput::kUhj, .bias = Bias::kAdaptive});
  add("ambidecode_third_cutoff", 3, named("quad"),
      {.format = FieldInput::kUmx, .bias = Bias::kThreeChannel, .third_cutoff_hertz = 5000});
  add("ambidecode_super_stereo", 2, Layout::unpositioned(3),
      {.format = FieldInput::kSuperStereo, .output = FieldOutput::kUhj});
  add("ambidecode_room", 11, Layout::from_positions("40:0:2,-40:0:2.2,180:0:1,0:60:2"), {});
}

void add_autostage(std::vector<EffectCase>& cases) {
  using S = AutostageSettings;
  const auto add = [&](const char* name, const Layout& in, const char* out, const S& settings) {
    cases.push_back(describe<S>(name, in, named(out), make_autostage, settings, [](S& s, double x) {
      s.dialogue_db = 3 * x;
      s.night = x;
      s.yaw_degrees = 100 * x;
      s.pitch_degrees = s.roll_degrees = 20 * x;
    }));
  };
  add("autostage", named("stereo"), "5.1", {});
  add("autostage_television", named("stereo"), "5.1",
      {.listen = Listening::kTelevision, .dialogue_db = 1});
  add("autostage_field", Layout::unpositioned(4), "stereo",
      {.listen = Listening::kHeadphones, .dialogue_db = 1});
}

void add_stagemixer(std::vector<EffectCase>& cases) {
  const auto make = [](const SourceSettings& settings, const Format& format) {
    return std::make_unique<WholeMixer>(settings, format.input.size(), MixerOutput::kStereo,
                                        format.rate);
  };
  for (const std::size_t sources : {1, 64}) {
    cases.push_back(describe<SourceSettings>(
        "stagemixer_" + std::to_string(sources), Layout::unpositioned(sources), named("stereo"),
        make, {10, 7, 3, 0, 1.0 / static_cast<double>(sources)}, [](SourceSettings& s, double x) {
          s.azimuth_degrees = 50 * x - 25;
          s.spread_degrees = 20 * x;
          s.distance_metres = 1 + 4 * x;
          s.mute = x == 0;
        }));
  }
}

void add_chain(std::vector<EffectCase>& cases) {
  const auto make = [](const ChainSettings& settings, const Format& format) {
    return make_chain(make_upmix({}, format), settings, format);
  };
  cases.push_back(describe<ChainSettings>("chain", named("stereo"), named("5.1"), make, {},
                                          [](ChainSettings& s, double x) {
                                            s.gain_db = 6 * x;
                                            s.bypass = x > 0.5;
                                          }));
  const ChainSettings small{.cutoffs = "60,60,300,30,120,120",
                            .speaker_eq = "all:peak:3000:2:-1, 3:gain:1"};
  cases.push_back(describe<ChainSettings>("chain_small_speakers", named("stereo"), named("5.1"),
                                          make, small,
                                          [](ChainSettings& s, double x) { s.virtual_bass = x; }));
}

}  // namespace

const std::vector<EffectCase>& effect_cases() {
  static const std::vector<EffectCase> cases = [] {
    std::vector<EffectCase> all;
    add_upmix(all);
    add_downmix(all);
    add_dialogueenhance(all);
    add_virtualsurround(all);
    add_stageconvert(all);
    add_pseudostereo(all);
    add_decorrelate(all);
    add_stereoenhance(all);
    add_ambidecode(all);
    add_autostage(all);
    add_stagemixer(all);
    add_chain(all);
    return all;
  }();
  return cases;
}

}  // namespace soundstage::test
