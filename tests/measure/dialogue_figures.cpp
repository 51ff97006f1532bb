// dialogueenhance on recordings that its model was never trained on.

#include <algorithm>
#include <functional>

#include "dsp/effects/upmix/recordings.h"
#include "measure/system.h"
#include "measure/table.h"
#include "support/speech.h"

namespace soundstage::test {
namespace {

namespace fs = std::filesystem;
using S = DialogueEnhanceSettings;

constexpr std::size_t kClips = 12;
constexpr std::size_t kClipFrames = 6 * kRate;
constexpr std::size_t kFrames = kClips * kClipFrames;
constexpr double kLufs = -30;
constexpr double kAskedDb = 9;

/// In order of name, those whose path holds `part`.
std::vector<std::string> recordings(const char* folder, const char* part) {
  std::vector<std::string> paths;
  for (const auto& entry : fs::recursive_directory_iterator(folder)) {
    if (entry.is_regular_file() && entry.path().string().find(part) != std::string::npos)
      paths.push_back(entry.path());
  }
  std::ranges::sort(paths);
  return paths;
}

/// The clips in turn, each at the same loudness.
Audio clip_by_clip(const std::function<Audio(std::size_t)>& clip) {
  Audio all = at_lufs(kLufs, clip(0));
  for (std::size_t n = 1; n < kClips; ++n) append(all, at_lufs(kLufs, clip(n)));
  return all;
}

Audio clip_of(const Audio& audio, std::size_t n) {
  return slice(audio, n * kClipFrames, kClipFrames);
}

/// An English and a French woman, and a Dutch woman and man, in turn.
Wave talk(const std::string& filter = "anull") {
  const auto dutch = [](const char* actor) {
    std::vector<std::string> paths = recordings("/usr/share/games/fillets-ng/sound", actor);
    std::erase_if(paths, [](const auto& path) { return path.find("/nl/") == std::string::npos; });
    return paths;
  };
  const std::vector<std::vector<std::string>> talkers{
      {std::string(kEnglishPrompts) + "demo-instruct.g722"},
      {"/usr/share/asterisk/sounds/fr_CA_f_June/demo-instruct.g722"},
      dutch("-m-"),
      dutch("-v-")};
  std::vector<Audio> said(talkers.size(), Audio(1));
  for (std::size_t t = 0; t < talkers.size(); ++t) {
    for (std::size_t file = 0; length(said[t]) < kFrames / talkers.size(); ++file)
      append(said[t], decoded(talkers[t].at(file), 1, kRate, filter));
  }
  return clip_by_clip(
      [&](std::size_t n) { return clip_of(said[n % said.size()], n / said.size()); })[0];
}

Audio music() {
  const std::array albums{recordings("/usr/share/games/singularity/music", ".ogg"),
                          recordings("/usr/share/hyperrogue/music", "hr3-")};
  return clip_by_clip([&](std::size_t n) {
    return clip_of(decoded(albums[n / 2 % 2].at(n / 4 * 2 + n % 2), 2, kRate, "atrim=30:37"), 0);
  });
}

/// The same talk 24 times over, from other moments and places, in a hall.
Audio crowd(Wave voices) {
  Audio all = silent(2, kFrames);
  for (unsigned person = 0; person < 24; ++person) {
    std::rotate(voices.begin(), voices.begin() + kClipFrames + 23456, voices.end());
    all = all + pan(voices, 90.0 * (person * 7 % 24) / 23);
  }
  return at_lufs(kLufs, all + hall(all[0]));
}

Audio ours(const S& settings, const Audio& in) {
  return enhanced(settings, in,
                  in.size() == 6 ? Layout::named("5.1") : Layout::of_stream(in.size(), 0));
}

/// FFmpeg's filter puts the speech that it finds in a centre channel. Here that is brought back in
/// time, and scaled so that centred speech alone rises as far as is asked of ours.
class Peer {
 public:
  explicit Peer(const Audio& speech) {
    const Wave left = filter_.run(pan(impulse(kRate, kRate / 2, 0.5), 0), "3.0")[0];
    delay_ = std::ranges::max_element(left) - left.begin() - kRate / 2;
    const Audio part = found(speech);
    for (int round = 0; round < 20; ++round)
      scale_ *= amplitude_from_db(kAskedDb - louder_db(speech + scale_ * part, speech));
  }

  Audio found(const Audio& in) const {
    const Audio out = filter_.run(join(in, silent(in.size(), kRate)), "3.0");
    const Wave centre = slice({out[2]}, delay_, length(in))[0];
    return in.size() == 1 ? Audio{centre} : pan(centre, 45);
  }
  Audio operator()(const Audio& in) const { return in + scale_ * found(in); }

 private:
  System filter_ = ffmpeg("dialoguenhance=original=0");
  std::size_t delay_;
  double scale_ = 1;
};

std::string mean_over_clips(const std::function<double(std::size_t)>& measure) {
  std::vector<double> values(kClips);
  for (std::size_t n = 0; n < kClips; ++n) values[n] = measure(n);
  return figure(mean(values), 1);
}

std::string speech_gains(const Stems& in, const Stems& out) {
  return mean_over_clips([&](std::size_t n) {
    return louder_db(clip_of(out.speech, n), clip_of(out.background, n)) -
           louder_db(clip_of(in.speech, n), clip_of(in.background, n));
  });
}

std::string sdr_improves(const Stems& in, const Audio& found) {
  if (energy(found) == 0) return "Finds nothing";
  const Audio mix = in.mix();
  return mean_over_clips([&](std::size_t n) {
    const auto end_to_end = [n](const Audio& audio) {
      Wave all;
      for (const Wave& wave : clip_of(audio, n)) all.insert(all.end(), wave.begin(), wave.end());
      return all;
    };
    const Wave truth = end_to_end(in.speech);
    return sdr_db(end_to_end(found), truth) - sdr_db(end_to_end(mix), truth);
  });
}

std::string rises(const Audio& out, const Audio& in) {
  return mean_over_clips([&](std::size_t n) { return louder_db(clip_of(out, n), clip_of(in, n)); });
}

}  // namespace

Table measure_dialogue() {
  const Wave voices = talk();
  const Audio centred = pan(voices, 45);
  const Audio band = music();
  const Audio mono_band = pick(band, {0}) + pick(band, {1});
  const Audio surround_band = at_lufs(kLufs, {band[0], band[1], (0.5 * mono_band)[0], Wave(kFrames),
                                              (0.5 * band)[1], (0.5 * band)[0]});
  const Peer peer(centred);

  Table table{{"dB", "Speech gains, of 9", "With FFmpeg", "SDR improves", "With FFmpeg"}};
  const auto add = [&](const char* name, const Stems& in) {
    const bool peer_can = in.speech.size() <= 2;
    table.push_back(
        {name, speech_gains(in, in.through([](const Audio& mix) { return ours({kAskedDb}, mix); })),
         peer_can ? speech_gains(in, in.through(peer)) : "",
         sdr_improves(in, ours({0, S::kOffDb}, in.mix())),
         peer_can ? sdr_improves(in, peer.found(in.mix())) : ""});
  };
  add("Stereo", {centred, band});
  add("Mono", {{voices}, at_lufs(kLufs, mono_band)});
  add("5.1, voice in the centre", {spread(voices, {0, 0, 1, 0, 0, 0}), surround_band});
  add("5.1, voice in left and right",
      {spread(voices, {kRootHalf, kRootHalf, 0, 0, 0, 0}), surround_band});
  add("Music 10 dB quieter", {centred, amplitude_from_db(-10) * band});
  add("Music 10 dB louder", {centred, amplitude_from_db(10) * band});
  add("Voice halfway to the left", {pan(voices, 22.5), band});
  add("Voice at the left", {pan(voices, 0), band});
  add("Mono with a dead right channel", {pan(voices, 0), at_lufs(kLufs, pan(mono_band[0], 0))});
  add("Voice half an octave deeper", {pan(talk("aresample=48000,asetrate=33941"), 45), band});
  add("Voice in a hall", {at_lufs(kLufs, centred + hall(voices)), band});
  add("Over noise", {centred, at_lufs(kLufs, pink_noise(2, kFrames))});
  add("Over a crowd", {centred, crowd(voices)});
  return table;
}

Table measure_dialogue_alone() {
  const Wave voices = talk();
  const Peer peer(pan(voices, 45));
  Table table{{"Alone", "Should rise by, dB", "Rises by", "With FFmpeg"}};
  const auto add = [&](const char* name, double wanted_db, const Audio& in) {
    table.push_back(
        {name, figure(wanted_db, 0), rises(ours({kAskedDb}, in), in), rises(peer(in), in)});
  };
  add("Speech", kAskedDb, pan(voices, 45));
  add("Speech in a hall", kAskedDb, pan(voices, 45) + hall(voices));
  add("Music", 0, music());
  add("Noise", 0, pink_noise(2, kFrames));
  add("A crowd", 0, crowd(voices));
  return table;
}

Table measure_dialogue_night() {
  const std::array sounds{pan(talk(), 45), music(), at_lufs(kLufs, pink_noise(2, kFrames))};
  Table table{{"Gain in dB, at a loudness in LUFS of"}, {"Speech"}, {"Music"}, {"Noise"}};
  for (const double lufs : {-60, -50, -40, -30, -20, -10}) {
    table[0].push_back(figure(lufs, 0));
    for (std::size_t s = 0; s < sounds.size(); ++s) {
      const Audio in = amplitude_from_db(lufs - kLufs) * sounds[s];
      table[s + 1].push_back(rises(ours({.speech_db = 0, .night = 1}, in), in));
    }
  }
  return table;
}

}  // namespace soundstage::test
