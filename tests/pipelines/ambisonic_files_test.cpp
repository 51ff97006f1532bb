// Sound fields as they arrive from real files, with whatever mask the demuxer gives them.

#include <gmock/gmock.h>

#include "space/harmonics.h"
#include "support/launch.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

Audio decode(const TemporaryFolder& folder, const std::string& file,
             const std::vector<std::string>& settings) {
  std::vector<std::string> line{"gst-launch-1.0", "filesrc", "location=" + file, "!",
                                "decodebin",      "!",       "ambidecode"};
  line.insert(line.end(), settings.begin(), settings.end());
  line.insert(line.end(), {"!", "audio/x-raw,format=F32LE", "!", "wavenc", "!", "filesink",
                           "location=out.wav"});
  const Outcome outcome = run_program(line, folder.path());
  EXPECT_EQ(outcome.status, 0) << file << outcome.err;
  return read_media(folder / "out.wav");
}

Audio source_at(int order, double azimuth) {
  return spread(tone(3000, kRate / 2), harmonics(order, Vector3::toward(azimuth)));
}

TEST(AmbisonicFiles, PutASourceOnItsLoudspeaker) {
  const TemporaryFolder folder;
  const struct {
    const char* name;
    int order;
    std::vector<std::string> options;
  } table[] = {{"first.wav", 1, {}},
               {"second.wav", 2, {}},
               {"third.wav", 3, {}},
               {"seventh.wav", 7, {}},
               {"first.opus", 1, {"-mapping_family", "255"}},
               {"first.ogg", 1, {"-c:a", "libvorbis"}},
               {"first.m4a", 1, {"-af", "channelmap=channel_layout=4.0"}},
               {"third.mov", 3, {"-c:a", "pcm_s24be"}}};
  for (const auto& file : table) {
    write_media(folder / file.name, source_at(file.order, 135), "", file.options);
    const Audio out = decode(folder, file.name, {"speakers=quad"});
    ASSERT_EQ(out.size(), 4U) << file.name;
    EXPECT_GT(share_db(out, {2}), -1.6) << file.name;
  }
}

TEST(AmbisonicFiles, ADecoderFilesRowsReachTheChannelsOfTheirAngles) {
  const TemporaryFolder folder;
  write_media(folder / "in.wav", source_at(1, -135), "");
  write_file(folder / "room.json", R"({"LoudspeakerLayout": {"Loudspeakers": [
      {"Azimuth": -135, "Elevation": 0, "Radius": 2, "IsImaginary": false, "Channel": 1, "Gain": 1},
      {"Azimuth": -45, "Elevation": 0, "Radius": 2, "IsImaginary": false, "Channel": 2, "Gain": 1},
      {"Azimuth": 45, "Elevation": 0, "Radius": 2, "IsImaginary": false, "Channel": 3, "Gain": 1},
      {"Azimuth": 135, "Elevation": 0, "Radius": 2, "IsImaginary": false, "Channel": 4, "Gain": 1}]}})");
  EXPECT_GT(share_db(decode(folder, "in.wav", {"config=room.json", "speakers=quad"}), {3}), -1.6);
  EXPECT_GT(share_db(decode(folder, "in.wav",
                            {"config=room.json", "!", "capsfilter",
                             "caps=audio/x-raw,channels=4,channel-mask=(bitmask)0"}),
                     {0}),
            -1.6);
}

}  // namespace
}  // namespace soundstage::test
