#include "cli/actions.h"
#include "cli/filtering.h"
#include "cli/probe.h"

namespace soundstage::cli {

void play(const Arguments& arguments, Reporter& reporter) {
  arguments.element.make();
  Filtering filtering(arguments, reporter);
  Job& job = filtering.job();
  job.blame(Exit::kFailedWrite, "cannot play: ");
  GstElement* floats = job.add("capsfilter");
  g_object_set(floats, "caps", float_caps().get(), nullptr);
  job.chain({floats, job.add("audioconvert"), job.add("audioresample"), job.add("autoaudiosink")});

  std::map<std::size_t, GstElement*> others;
  for (const InputFile::Stream& stream : filtering.input().other_streams()) {
    if (stream.kind != "video" || !others.empty() || arguments.is_piece()) continue;
    GstElement* decoder = others[stream.index] = job.add("decodebin");
    GstElement* queue = job.add("queue");
    job.chain({queue, job.add("videoconvert"), job.add("autovideosink")});
    on_pad_added(decoder, [queue](GstPad* pad) { gst_pad_link(pad, pad_of(queue, "sink").get()); });
  }
  filtering.run(floats, others);
}

}  // namespace soundstage::cli
