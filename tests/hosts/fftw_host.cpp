// fftw-host plugin|library alone|meddling: upmixes a fixed signal to standard output. A meddling
// host uses FFTW itself: it has threads and wisdom, and cleans up while the effect is in use.

#include <fftw3.h>
#include <gst/gst.h>
#include <soundstage/audio_buffer.h>
#include <soundstage/upmix.h>

#include <cstdio>
#include <functional>
#include <random>
#include <string>

namespace {

using namespace soundstage;

using Interruption = std::function<void()>;

void grow_wise() {
  fftwf_init_threads();
  fftwf_plan_with_nthreads(3);
  fftwf_set_timelimit(0.02);
  for (int points = 256; points <= 4096; points *= 2) {
    AudioBuffer model(2, 2 * static_cast<std::size_t>(points));
    for (const int sign : {FFTW_FORWARD, FFTW_BACKWARD}) {
      fftwf_destroy_plan(fftwf_plan_dft_1d(points, reinterpret_cast<fftwf_complex*>(model[0]),
                                           reinterpret_cast<fftwf_complex*>(model[1]), sign,
                                           FFTW_MEASURE));
    }
  }
}

std::string wisdom() {
  std::string text;
  fftwf_export_wisdom([](char c, void* to) { static_cast<std::string*>(to)->push_back(c); }, &text);
  return text;
}

void use_library(const Interruption& interrupt) {
  constexpr std::size_t kBlock = 1024;
  const auto effect = make_upmix({}, {48000, Layout::named("stereo"), Layout::named("5.1")});
  interrupt();
  AudioBuffer in(2, kBlock);
  AudioBuffer out(6, kBlock);
  std::minstd_rand random(1);
  std::uniform_real_distribution<float> sample(-0.1F, 0.1F);
  for (int block = 0; block < 20; ++block) {
    for (std::size_t n = 0; n < 2 * kBlock; ++n) in[n % 2][n / 2] = sample(random);
    effect->process(in.view(kBlock), out.view(kBlock));
    for (std::size_t c = 0; c < 6; ++c) std::fwrite(out[c], sizeof(float), kBlock, stdout);
  }
}

void use_plugin(const Interruption& interrupt) {
  gst_init(nullptr, nullptr);
  GstElement* pipeline = gst_parse_launch(
      "audiotestsrc wave=saw num-buffers=20 ! audio/x-raw,format=F32LE,rate=48000,channels=2 "
      "! upmix speakers=5.1 ! fdsink",
      nullptr);
  gst_element_set_state(pipeline, GST_STATE_PAUSED);
  gst_element_get_state(pipeline, nullptr, nullptr, GST_CLOCK_TIME_NONE);
  interrupt();
  gst_element_set_state(pipeline, GST_STATE_PLAYING);
  constexpr auto kEnds = static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  gst_message_unref(
      gst_bus_timed_pop_filtered(GST_ELEMENT_BUS(pipeline), GST_CLOCK_TIME_NONE, kEnds));
  gst_element_set_state(pipeline, GST_STATE_NULL);
  gst_object_unref(pipeline);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const bool meddling = std::string(argv[2]) == "meddling";
  if (meddling) grow_wise();
  const std::string before = wisdom();
  bool untouched = false;
  (std::string(argv[1]) == "plugin" ? use_plugin : use_library)([&] {
    untouched = wisdom() == before;
    if (meddling) fftwf_cleanup_threads();
  });
  if (!untouched) std::fputs("the effect has planned with the host's FFTW\n", stderr);
  return untouched ? 0 : 1;
}
