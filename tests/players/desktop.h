#pragma once

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "players/playback.h"
#include "players/servers.h"
#include "support/measures.h"

namespace soundstage::test {

/// A private sound server, and settings that last for one test.
class Desktop : public testing::Test {
 protected:
  using Words = std::vector<std::string>;

  explicit Desktop(ServerKind kind) : server(kind) {
    gst_plugin_feature_set_rank(stand_in_.get(), GST_RANK_NONE);
  }
  ~Desktop() override {
    gst_plugin_feature_set_rank(stand_in_.get(), stand_in_rank_);
    std::filesystem::remove(settings_file());
  }

  static std::string settings_file() {
    return std::string(g_get_user_data_dir()) + "/gstreamer-1.0/presets/GstSoundstageAutostage.prs";
  }

  static Outcome command(Words words, const std::string& folder = "") {
    words.insert(words.begin(), g_getenv("SOUNDSTAGE_COMMAND"));
    return run_program(words, folder);
  }
  static void set(Words words) {
    words.insert(words.begin(), "set");
    const Outcome outcome = command(words);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
  }
  static nlohmann::json status() {
    return nlohmann::json::parse(command({"status", "--json"}).out);
  }

  /// Two minutes of held_voice(), at those gains.
  std::string write_voice(const char* layout, const std::vector<double>& gains) {
    std::string path = server.folder() / (std::to_string(++files_) + ".wav");
    write_media(path, spread(held_voice(kRate), gains), layout,
                {"-af", "aloop=-1:48000", "-t", "120", "-c:a", "pcm_s16le"});
    return path;
  }

  /// Waits for those channels of the device to have that level, against held_voice().
  testing::AssertionResult comes_to(double wanted_db, const std::string& device,
                                    const std::vector<std::size_t>& channels = {0, 1}) const {
    const double voice_db = held_level_db({held_voice(kRate)});
    double heard_db = 0;
    if (eventually([&] {
          heard_db = held_level_db(pick(hear(device), channels)) - voice_db;
          return std::abs(heard_db - wanted_db) < 0.7;
        })) {
      return testing::AssertionSuccess();
    }
    return testing::AssertionFailure() << device << " has " << heard_db << " dB";
  }
  Audio hear(const std::string& device) const {
    return server.record(device, device == "six" ? 6 : 2, kRate / 2);
  }

  SoundServer server;

 private:
  // It takes the place of every real sink in the other tests.
  Owned<GstPluginFeature> stand_in_{
      gst_registry_lookup_feature(gst_registry_get(), "fakeaudiosink")};
  guint stand_in_rank_ = gst_plugin_feature_get_rank(stand_in_.get());
  Variable ranks_{"GST_PLUGIN_FEATURE_RANK", ""};
  int files_ = 0;
};

}  // namespace soundstage::test
