// Where an element's time goes, and how it varies, timed buffer by buffer inside this process.

#include <soundstage/dialogueenhance.h>
#include <soundstage/virtualsurround.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <numeric>
#include <utility>

#include "measure/table.h"
#include "support/effects.h"
#include "support/harness.h"
#include "support/heap.h"
#include "support/mixing.h"
#include "support/rooms.h"

namespace soundstage::test {
namespace {

/// Few enough to stay in the cache, as a decoder's fresh output is.
constexpr std::size_t kFrames = 16384;
constexpr int kPasses = 400;
/// Until a look-ahead is full and a detector has made up its mind, there is less to do.
constexpr int kSettlingPasses = 10;

/// A launch fragment, and the layouts on either side of it.
struct Use {
  std::string launch;
  Layout input;
  Layout output;
};

/// A launch fragment, and the case in effects.cpp that is the same without GStreamer.
struct Subject {
  const char* launch;
  const char* effect_name;

  const EffectCase& effect() const {
    return *std::find_if(effect_cases().begin(), effect_cases().end(),
                         [this](const EffectCase& each) { return each.name == effect_name; });
  }
  Use use() const { return {launch, effect().input, effect().output}; }
  Audio music() const { return pink_noise(effect().input.size(), kFrames); }
};

constexpr Subject kSubjects[] = {
    {"upmix", "upmix"},
    {"upmix method=steered", "upmix_steered"},
    {"downmix", "downmix"},
    {"downmix method=active", "downmix_active"},
    {"dialogueenhance", "dialogueenhance"},
    {"virtualsurround", "virtualsurround"},
    {"stageconvert to=5-front", "stageconvert"},
    {"pseudostereo", "pseudostereo"},
    {"decorrelate", "decorrelate"},
    {"stereoenhance", "stereoenhance"},
    {"ambidecode", "ambidecode"},
    {"ambidecode output=binaural", "ambidecode_binaural"},
    {"ambidecode method=parametric", "ambidecode_parametric"},
    {"autostage", "autostage"},
};

template <class Work>
double nanoseconds_of(Work&& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count();
}

/// Each buffer's least time over the passes, which leaves out what other programs took.
class Times {
 public:
  template <class Work>
  Times(std::size_t buffer_frames, Work&& work) : least_(kFrames / buffer_frames, HUGE_VAL) {
    double reading_the_clock = HUGE_VAL;
    for (int pass = 0; pass < kPasses; ++pass) {
      for (std::size_t b = 0; b < least_.size(); ++b) {
        const double time = nanoseconds_of([&] { work(b); });
        if (pass >= kSettlingPasses) least_[b] = std::min(least_[b], time);
        reading_the_clock = std::min(reading_the_clock, nanoseconds_of([] {}));
      }
    }
    for (double& time : least_) time -= reading_the_clock;
  }

  double a_frame() const { return std::accumulate(least_.begin(), least_.end(), 0.0) / kFrames; }
  double worst() const { return *std::max_element(least_.begin(), least_.end()); }

 private:
  std::vector<double> least_;
};

Times time_processor(Processor& processor, const Audio& audio, std::size_t outputs,
                     std::size_t block) {
  AudioBuffer in(audio.size(), kFrames);
  for (std::size_t c = 0; c < audio.size(); ++c) std::copy_n(audio[c].data(), kFrames, in[c]);
  AudioBuffer out(outputs, block);
  return {block,
          [&](std::size_t b) { processor.process(in.view().slice(b * block, block), out.view()); }};
}

Owned<GstBuffer> to_16_bits(const Audio& audio) {
  std::vector<gint16> samples(audio.size() * length(audio));
  for (std::size_t i = 0; i < samples.size(); ++i)
    samples[i] = static_cast<gint16>(32768 * audio[i % audio.size()][i / audio.size()]);
  return Owned<GstBuffer>(gst_buffer_new_memdup(samples.data(), samples.size() * sizeof(gint16)));
}

Times time_element(const Use& use, const Audio& audio, std::size_t block, bool integers = false) {
  const char* format = integers ? "S16LE" : "F32LE";
  Harness harness(use.launch, raw_caps(use.output, kRate, format));
  harness.begin(raw_caps(use.input, kRate, format));
  gst_harness_set_drop_buffers(harness.get(), TRUE);
  std::vector<Owned<GstBuffer>> buffers;
  for (std::size_t first = 0; first < kFrames; first += block)
    buffers.push_back((integers ? to_16_bits : to_buffer)(slice(audio, first, block)));
  std::size_t frames = 0;
  return {block, [&](std::size_t b) {
            buffers[b]->pts = time_of(std::exchange(frames, frames + block));
            gst_pad_push(harness.get()->srcpad, gst_buffer_ref(buffers[b].get()));
          }};
}

/// Falls through the whole range of float, denormal numbers included, to nothing.
Audio dying_away(Audio audio) {
  for (Wave& wave : audio) {
    for (std::size_t i = 0; i < kFrames; ++i)
      wave[i] = static_cast<float>(wave[i] * std::pow(1e-60, static_cast<double>(i) / kFrames));
  }
  return audio;
}

}  // namespace

Table time_base_class() {
  Table table{{"ns a frame", "Effect, 64", "Element, 64", "Effect, 1024", "Element, 1024",
               "16 bits, 1024"}};
  for (const Subject& subject : kSubjects) {
    std::vector row{code(subject.launch)};
    const EffectCase& effect = subject.effect();
    for (const std::size_t block : {64, 1024}) {
      row.push_back(figure(
          time_processor(*effect.make(), subject.music(), effect.output.size(), block).a_frame(),
          1));
      row.push_back(figure(time_element(subject.use(), subject.music(), block).a_frame(), 1));
    }
    row.push_back(figure(time_element(subject.use(), subject.music(), 1024, true).a_frame(), 1));
    table.push_back(row);
  }
  return table;
}

Table time_programmes() {
  Table table{{"ns a frame", "Noise", "Silence", "Dying away", "Limiting"}};
  for (const Subject& subject : kSubjects) {
    const Audio music = subject.music();
    table.push_back({code(subject.launch)});
    for (const Audio& audio : {music, silent(music.size(), kFrames), dying_away(music), 60 * music})
      table.back().push_back(figure(time_element(subject.use(), audio, 1024).a_frame(), 1));
  }
  return table;
}

Table time_worst_cases() {
  Table table{{"", "Slowest buffer of 64, µs", "Of 1024, µs", "Memory, KB"}};
  for (const Subject& subject : kSubjects) {
    table.push_back({code(subject.launch)});
    for (const std::size_t block : {64, 1024}) {
      table.back().push_back(
          figure(time_element(subject.use(), 60 * subject.music(), block).worst() / 1000, 0));
    }
    Harness harness(subject.launch, subject.effect().output);
    const double before = heap_bytes();
    harness.begin(subject.effect().input);
    table.back().push_back(figure((heap_bytes() - before) / 1024, 0));
  }
  return table;
}

Table time_room_buffers() {
  constexpr std::size_t kBlock = 64;
  Table table{{"Room", "Head", "Slowest buffer of 64, µs", "% of its time"}};
  for (const auto& [layout, seconds] : {std::pair{"7.1", 1}, {"7.1.4", 2}}) {
    const RoomFile room(wave_bytes(room_responses(14, seconds)));
    for (const bool turning : {false, true}) {
      VirtualSurroundSettings settings{.hesuvi = room.path()};
      const auto effect = make_virtualsurround(settings, between(layout, "stereo"));
      const Audio music = pink_noise(Layout::named(layout).size(), kBlock);
      AudioBuffer in(music.size(), kBlock);
      for (std::size_t c = 0; c < music.size(); ++c) std::copy_n(music[c].data(), kBlock, in[c]);
      AudioBuffer out(2, kBlock);
      const Times times(kBlock, [&](std::size_t b) {
        if (turning) {
          settings.yaw_degrees = 20 * std::sin(static_cast<double>(b) / 41);
          effect->update(settings);
        }
        effect->process(in.view(), out.view());
      });
      table.push_back({std::string(layout) + ", " + std::to_string(seconds) + " s",
                       turning ? "Turning" : "Still", figure(times.worst() / 1000, 0),
                       figure(100 * times.worst() * kRate / kBlock / GST_SECOND, 0)});
    }
  }
  return table;
}

Table time_dialogue() {
  const DialogueEnhanceSettings idle{.speech_db = 0};
  const auto holds_the_model = make_dialogueenhance(idle, between("mono", "mono"));
  Table table{{"", "ns a frame", "With `night=1`", "With `speech=0`", "Memory, KB"}};
  for (const auto& [layout, rate] : {std::pair{"mono", kRate},
                                     {"stereo", kRate},
                                     {"5.1", kRate},
                                     {"7.1.4", kRate},
                                     {"stereo", kMaxRate},
                                     {"5.1", kMaxRate}}) {
    const Format format = between(layout, layout, rate);
    const std::size_t channels = format.input.size();
    table.push_back({std::string(layout) + " at " + std::to_string(rate / 1000) + " kHz"});
    for (const DialogueEnhanceSettings& settings : {{}, {.night = 1}, idle}) {
      const auto effect = make_dialogueenhance(settings, format);
      table.back().push_back(figure(
          time_processor(*effect, pink_noise(channels, kFrames), channels, 1024).a_frame(), 1));
    }
    const double before = heap_bytes();
    const auto effect = make_dialogueenhance({}, format);
    table.back().push_back(figure((heap_bytes() - before) / 1024, 0));
  }
  return table;
}

Table time_routes() {
  const auto named = Layout::named;
  const auto field = [](std::size_t channels) { return Layout::unpositioned(channels); };
  const std::string headphones = "autostage listen=headphones";
  const std::string television = "autostage listen=television";
  const struct {
    Use use;
    std::size_t sounding = kMaxChannels;  // of the input's channels; the rest are silent
  } routes[] = {{{"autostage", named("stereo"), named("stereo")}},
                {{"autostage", named("stereo"), named("5.1")}},
                {{"autostage", named("5.1"), named("stereo")}},
                {{"autostage", named("5.1"), named("5.1")}},
                {{"autostage", named("7.1"), named("7.1.4")}},
                {{"autostage", named("7.1"), named("7.1.4")}, 2},
                {{"autostage", field(4), named("7.1.4")}},
                {{"autostage", field(16), named("7.1.4")}},
                {{headphones, named("stereo"), named("stereo")}},
                {{headphones, named("5.1"), named("stereo")}},
                {{headphones, field(4), named("stereo")}},
                {{headphones, field(16), named("stereo")}},
                {{television, named("stereo"), named("stereo")}},
                {{television, named("7.1.4"), named("stereo")}},
                {{television, field(4), named("stereo")}},
                {{television, field(16), named("stereo")}}};

  Table table{{"Route", "Output", "Latency, ms", "% of a core", "With `dialogue=6 night=1`"}};
  for (const auto& [use, sounding] : routes) {
    Audio music = pink_noise(std::min(sounding, use.input.size()), kFrames);
    music.resize(use.input.size(), Wave(kFrames));
    Harness harness(use.launch, use.output);
    harness.begin(use.input);
    for (int pass = 0; pass < kSettlingPasses; ++pass) harness.push(music);
    const std::string listen = harness.property("listen");
    const auto latency = static_cast<double>(gst_harness_query_latency(harness.get()));
    table.push_back({harness.property("route"), listen == "auto" ? use.output.name() : listen,
                     figure(latency / GST_MSECOND, 1)});
    for (const char* settings : {"", " dialogue=6 night=1"}) {
      const Times times = time_element({use.launch + settings, use.input, use.output}, music, 1024);
      table.back().push_back(figure(100 * times.a_frame() * kRate / GST_SECOND, 2));
    }
  }
  return table;
}

Table time_mixer() {
  Table table{{"Sources", "ns a frame", "Times one source", "Memory, KB"}};
  double alone = 0;
  for (const std::size_t sources : {1, 8, 64}) {
    const double before = heap_bytes();
    WholeMixer mixer({.azimuth_degrees = 10, .spread_degrees = 7, .distance_metres = 3}, sources,
                     MixerOutput::kStereo, kRate);
    const double held = heap_bytes() - before;
    const double time = time_processor(mixer, pink_noise(sources, kFrames), 2, 1024).a_frame();
    if (sources == 1) alone = time;
    table.push_back({std::to_string(sources), figure(time, 1), figure(time / alone, 1),
                     figure(held / 1024, 0)});
  }
  return table;
}

}  // namespace soundstage::test
