#include <gst/gst.h>
#include <gtest/gtest.h>

#include "support/launch.h"

#if defined(__SANITIZE_ADDRESS__)
#include <sanitizer/lsan_interface.h>

// GLib leaks a table that it makes as it is loaded, and only the slow unwinder sees through GLib.
// Fontconfig leaks on a thread that the scan of plugins starts.
extern "C" const char* __asan_default_options() {
  return "fast_unwind_on_malloc=0:malloc_context_size=8";
}
const char* __lsan_default_suppressions() {
  return "leak:_dl_init\nleak:libfontconfig.so";
}
#endif

int main(int argc, char** argv) {
  // Presets that the tests save stay out of the user's own.
  const soundstage::test::TemporaryFolder data_home;
  g_setenv("XDG_DATA_HOME", data_home.path().c_str(), TRUE);

  if (const char* command = g_getenv("SOUNDSTAGE_COMMAND")) {
    const std::string path =
        std::filesystem::path(command).parent_path().string() + ":" + g_getenv("PATH");
    g_setenv("PATH", path.c_str(), TRUE);
  }
  // Nor do they reach the sound card or the screen.
  g_setenv("GST_PLUGIN_FEATURE_RANK", "fakeaudiosink:max,fakevideosink:max", TRUE);
  // A test that needs a sound server starts its own, and names it.
  const std::string nowhere = data_home / "no-sound";
  g_setenv("PULSE_SERVER", ("unix:" + nowhere).c_str(), TRUE);
  g_setenv("PIPEWIRE_RUNTIME_DIR", nowhere.c_str(), TRUE);
  g_setenv("XDG_RUNTIME_DIR", data_home.path().c_str(), TRUE);
  g_setenv("ALSA_CONFIG_PATH", "/dev/null", TRUE);
  for (const char* name : {"PULSE_SINK", "PULSE_RUNTIME_PATH", "PIPEWIRE_REMOTE", "PIPEWIRE_NODE"})
    g_unsetenv(name);

  testing::InitGoogleTest(&argc, argv);
  // An object that is still alive at the end is then a warning, and so a failure.
  g_setenv("GST_TRACERS", "leaks", FALSE);
  {
#if defined(__SANITIZE_ADDRESS__)
    const __lsan::ScopedDisabler while_other_plugins_are_scanned;
#endif
    gst_init(&argc, &argv);
  }
  g_unsetenv("GST_TRACERS");
  g_log_set_always_fatal(static_cast<GLogLevelFlags>(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING));
  const int result = RUN_ALL_TESTS();
  gst_deinit();
  return result;
}
