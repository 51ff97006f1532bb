// autostage in a player, on the devices of a real PulseAudio.

#include <gmock/gmock.h>

#include <array>
#include <atomic>

#include "players/playback.h"
#include "players/servers.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kTrackSeconds = 120;
constexpr std::array kDevices{"two", "six", "eight"};
constexpr std::array kLayouts{"stereo", "5.1", "7.1"};

/// What a track comes to on one device.
struct Hearing {
  const char* route;
  std::vector<std::size_t> loudspeakers;  ///< That have nearly all of the sound.
  double level_db;                        ///< Of all loudspeakers, against held_voice().
};

struct Track {
  const char* file;
  const char* layout;
  std::vector<double> gains;  ///< Of held_voice() in each channel.
  std::array<Hearing, kDevices.size()> hearings;
};

/// Has a player take up the next file without a gap, whenever it is near the end of one.
class Playlist {
 public:
  Playlist(GstElement* player, std::vector<std::string> paths)
      : player_(player), paths_(std::move(paths)) {
    g_signal_connect(player, "about-to-finish", G_CALLBACK(queue_next), this);
  }
  Playlist(const Playlist&) = delete;
  Playlist& operator=(const Playlist&) = delete;
  ~Playlist() { gst_element_set_state(player_, GST_STATE_NULL); }

  bool skip_to_the_last_seconds() {
    return gst_element_seek_simple(player_, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                   (kTrackSeconds - 2) * GST_SECOND) != FALSE;
  }

 private:
  static void queue_next(GstElement* player, Playlist* list) {
    const std::size_t next = list->next_++;
    if (next >= list->paths_.size()) return;
    const std::string uri =
        gst::take_string(gst_filename_to_uri(list->paths_[next].c_str(), nullptr));
    g_object_set(player, "uri", uri.c_str(), nullptr);
  }

  GstElement* player_;
  std::vector<std::string> paths_;
  std::atomic<std::size_t> next_ = 1;
};

class AutostageOnPulseAudio : public testing::Test {
 protected:
  /// A second of the voice, repeated by FFmpeg.
  std::string write(const char* file, const char* layout, const std::vector<double>& gains) const {
    std::vector<std::string> options{"-af", "aloop=-1:48000", "-t", std::to_string(kTrackSeconds),
                                     "-c:a"};
    if (*layout != '\0') {
      options.emplace_back("pcm_s16le");
    } else {
      // Every version of GStreamer leaves the channels of this kind of Opus without a mask.
      options.insert(options.end(), {"libopus", "-mapping_family", "255", "-b:a", "512k"});
    }
    write_media(folder / file, spread(held_voice(kRate), gains), layout, options);
    return folder / file;
  }

  /// What was queued for another device or track has to play out first.
  void expect_to_hear(Playback& playback, const char* device, const char* layout,
                      const Hearing& hearing) const {
    SCOPED_TRACE(std::string(hearing.route) + ", on " + device);
    eventually([&] { return playback.text("route") == hearing.route; });
    ASSERT_EQ(playback.text("route"), hearing.route);
    ASSERT_EQ(playback.settle_on(layout), layout);
    const double voice_db = held_level_db({held_voice(kRate)});
    double level = 0;
    double leak = 0;
    EXPECT_TRUE(eventually([&] {
      const Audio heard = server.record(device, Layout::named(layout).size(), kRate / 4);
      level = held_level_db(heard) - voice_db;
      leak = leak_db(heard, hearing.loudspeakers);
      return std::abs(level - hearing.level_db) < 1 && leak < -10;
    })) << "level "
        << level << " dB, leak " << leak << " dB";
  }

  SoundServer server{ServerKind::kPulseAudio};
  TemporaryFolder folder;
};

TEST_F(AutostageOnPulseAudio, PlaysAPlaylistWhileTheStreamMovesBetweenDevices) {
  const char* const field = "4-channel AmbiX, ambidecode";
  // The speech is as loud as a player makes mono. The music is on the left, the film has its sound
  // in the right surround, and the field has a source 30 degrees to the left, which is wide enough
  // to reach the centre.
  const std::vector<Track> tracks{
      {"speech.wav",
       "mono",
       {1},
       {{{"mono, upmix", {0, 1}, 3}, {"mono, upmix", {2}, 3}, {"mono, upmix", {2}, 3}}}},
      {"music.wav",
       "stereo",
       {1, 0},
       {{{"stereo", {0}, 0}, {"stereo, upmix", {0}, 0}, {"stereo, upmix", {0}, 0}}}},
      {"film.mka",
       "5.1",
       {0, 0, 0, 0, 0, 1},
       {{{"5.1, downmix", {1}, -3}, {"5.1", {5}, 0}, {"5.1, upmix", {7}, 0}}}},
      {"field.mka",
       "",
       {1, 0.5, 0, 0.866},
       {{{field, {0}, 0}, {field, {0, 2}, 0}, {field, {0, 2}, 0}}}},
  };
  std::vector<std::string> paths;
  paths.reserve(tracks.size());
  for (const Track& track : tracks) paths.push_back(write(track.file, track.layout, track.gains));

  Playback playback("playbin", paths[0], "autostage", "pulsesink");
  Playlist playlist(playback.pipeline(), paths);
  std::size_t device = 0;
  for (const Track& track : tracks) {
    // Each track starts on the device where the last one ended.
    for (std::size_t visit = 0; visit < kDevices.size(); ++visit) {
      if (visit != 0) server.move_streams_to(kDevices[device = (device + 1) % kDevices.size()]);
      ASSERT_NO_FATAL_FAILURE(
          expect_to_hear(playback, kDevices[device], kLayouts[device], track.hearings[device]));
    }
    ASSERT_TRUE(playlist.skip_to_the_last_seconds());
  }
  EXPECT_THAT(playback.warnings(), testing::Each(testing::HasSubstr("taken as AmbiX")));
  EXPECT_EQ(playback.finish(), "");
}

TEST_F(AutostageOnPulseAudio, FollowsTheStreamToHeadphonesAndBack) {
  server.add_device("cans", channel_map(2), "device.form_factor=headphone");
  const std::string film = write("film.wav", "5.1", {0, 0, 0, 1, 0, 0});
  // Only the route to the ears keeps the LFE on a pair, and a set layout does not stop it.
  // Nor does a correction of the loudspeakers, which would silence the headphones.
  for (const char* filter : {"autostage", "autostage speakers=stereo",
                             "autostage cutoffs=20000 speaker-eq=all:gain:-120"}) {
    Playback playback("playbin", film, filter, "pulsesink device=two");
    EXPECT_TRUE(eventually([&] { return playback.text("route") == "5.1, downmix"; }));
    server.move_streams_to("cans");
    expect_to_hear(playback, "cans", "stereo", {"5.1, virtualsurround", {0, 1}, 3});
    server.move_streams_to("two");
    EXPECT_TRUE(eventually([&] { return playback.text("route") == "5.1, downmix"; }));
  }
}

TEST_F(AutostageOnPulseAudio, ListenOverrulesTheServerAndMonoKeepsItsLevel) {
  server.add_device("cans", channel_map(2), "device.form_factor=headphone");
  server.add_device("call", "mono", "device.form_factor=headset");
  const std::string speech = write("speech.wav", "mono", {1});
  for (const auto& [filter, device, route] :
       {std::tuple{"autostage", "cans", "mono, crossfeed"},
        {"autostage listen=speakers", "cans", "mono, upmix"},
        {"autostage listen=headphones", "two", "mono, crossfeed"}}) {
    Playback playback("playbin", speech, filter, std::string("pulsesink device=") + device);
    expect_to_hear(playback, device, "stereo", {route, {0, 1}, 3});
  }
  Playback call(endless("autostage", "5.1") + "pulsesink device=call");
  EXPECT_TRUE(eventually([&] { return call.text("route") == "5.1, downmix"; }));
}

}  // namespace
}  // namespace soundstage::test
