#include <gst/audio/audio.h>

#include <algorithm>
#include <atomic>
#include <filesystem>
#include <future>

#include "cli/actions.h"
#include "cli/chain/element_chain.h"
#include "cli/chain/piece.h"
#include "cli/chain/plan.h"
#include "cli/chain/survey.h"
#include "cli/media/input/input_file.h"

namespace soundstage::cli {
namespace {

using gst::Owned;

bool has_picture(const AVFormatContext& container) {
  return std::ranges::any_of(av::streams_of(container), [](const AVStream* stream) {
    return stream->codecpar->codec_type == AVMEDIA_TYPE_VIDEO && !av::is_cover(*stream);
  });
}

/// GStreamer reads the file a second time for it, with whatever decoder suits the screen.
void add_picture(Job& job, const std::string& path) {
  job.blame(Exit::kBadInput, "cannot show " + in_quotes(path) + ": ");
  GstElement* source = job.add("filesrc");
  GstElement* decoder = job.add("decodebin");
  GstElement* queue = job.add("queue");
  g_object_set(source, "location", path.c_str(), nullptr);
  g_object_set(decoder, "caps", Owned<GstCaps>(gst_caps_from_string("video/x-raw(ANY)")).get(),
               "expose-all-streams", FALSE, nullptr);
  job.chain({source, decoder});
  job.chain({queue, job.add("videoconvert"), job.add("autovideosink")});
  const auto link = +[](GstElement* /*decoder*/, GstPad* pad, GstElement* next) {
    gst_pad_link(pad, pad_of(next, "sink").get());
  };
  g_signal_connect(decoder, "pad-added", G_CALLBACK(link), queue);
}

/// When the audio begins on the picture's clock, which in a broadcast stream starts with the file.
GstClockTime delay_behind_picture(const InputFile& input) {
  const AVFormatContext& container = input.container();
  const bool broadcast =
      (container.iformat->flags & AVFMT_TS_DISCONT) != 0 && container.start_time != AV_NOPTS_VALUE;
  const std::int64_t delay = input[0].start_time - (broadcast ? container.start_time : 0);
  return std::max<std::int64_t>(delay, 0) * GST_USECOND;
}

void add_loudspeakers(Job& job, GstElement* last) {
  job.blame(Exit::kFailedWrite, "cannot play: ");
  GstElement* floats = job.add("capsfilter");
  g_object_set(floats, "caps", float_caps().get(), nullptr);
  job.chain(
      {last, floats, job.add("audioconvert"), job.add("audioresample"), job.add("autoaudiosink")});
}

}  // namespace

void play(const Arguments& arguments, Reporter& reporter) {
  const Recipe& recipe = arguments.recipes[0];
  if (recipe.loudness) throw Failure(Exit::kBadUsage, recipe.loudness->option() + " is for render");
  const std::string& path = arguments.input.path;
  InputFile input({recipe.input}, reporter.warnings());
  Survey survey(input);
  const Plan plan = plan_for(recipe, input[0].format, survey);
  const Piece piece(arguments.start_seconds, arguments.duration_seconds, input[0].format.rate);
  const auto time_of = [&](std::uint64_t frame) {
    return GST_FRAMES_TO_CLOCK_TIME(frame, piece.rate);
  };
  const bool shows = !arguments.is_piece() && has_picture(input.container()) &&
                     std::filesystem::is_regular_file(path);

  Job job;
  ElementChain feed(job, plan.at({}).elements, piece.rate,
                    shows ? delay_behind_picture(input) : time_of(piece.feed_from),
                    time_of(piece.first));
  feed.tell(plan.heard());
  add_loudspeakers(job, feed.last());
  if (shows) add_picture(job, path);

  std::atomic<std::uint64_t> frames_played = 0;
  const auto read = [&] {
    Window fed(input.seek({piece.feed_from})[0], piece.feed_from, piece.end);
    bool flowing = true;
    const InputFile::Receivers receivers{[&](std::size_t, const Layout& layout, Samples samples) {
      samples = fed.cut(samples, layout.size());
      feed.tell(input[0].hints);
      flowing = flowing && (samples.empty() || feed.push(layout, samples));
      frames_played = std::clamp(fed.position(), piece.first, piece.end) - piece.first;
    }};
    while (flowing && !fed.closed() && survey.read(receivers)) continue;
    if (flowing && frames_played == 0) piece.fail_past_end(path, fed.position());
    feed.end();
  };

  const std::optional<double> wanted = piece.seconds_wanted(input[0].seconds);
  const auto tick = [&] {
    reporter.check();
    reporter.progress(static_cast<double>(frames_played) / piece.rate, wanted);
  };
  reporter.start_pass();
  tick();
  job.start();
  // The sink holds that thread back, while this one hears the pipeline and the signals.
  std::future<void> reading = std::async(std::launch::async, [&] {
    try {
      read();
    } catch (...) {
      job.finish();
      throw;
    }
  });
  job.wait(tick, reporter.warnings());
  reading.get();
}

}  // namespace soundstage::cli
