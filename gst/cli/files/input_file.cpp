#include "cli/files/input_file.h"

#include <gst/pbutils/pbutils.h>
#include <soundstage/processor.h>

#include <atomic>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "cli/files/truncation.h"

namespace soundstage::cli {
namespace {

using gst::Owned;

void require_whole_file(const std::string& path) {
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (error) fail_reading(path, error.message());
  if (!std::filesystem::is_regular_file(status)) fail_reading(path, "it is not a plain file");
  if (!std::ifstream(path)) fail_reading(path, std::strerror(errno));
  if (std::filesystem::file_size(path) == 0) fail_reading(path, "it is empty");
  if (is_cut_short(path)) fail_reading(path, "it is truncated");
}

Owned<GstCaps> caps_of(GstPad* pad) {
  GstCaps* current = gst_pad_get_current_caps(pad);
  return Owned<GstCaps>(current != nullptr ? current : gst_pad_query_caps(pad, nullptr));
}

std::string kind_of(const GstCaps* caps) {
  const std::string type =
      gst_caps_get_size(caps) > 0 ? gst_structure_get_name(gst_caps_get_structure(caps, 0)) : "";
  if (type.starts_with("audio/")) return "audio";
  if (type.starts_with("video/") || type.starts_with("image/")) return "video";
  for (const char* start :
       {"text/", "subtitle/", "subpicture/", "application/x-ass", "application/x-ssa"}) {
    if (type.starts_with(start)) return "subtitle";
  }
  return "data";
}

void link(GstPad* pad, GstElement* element) {
  if (GST_PAD_LINK_FAILED(gst_pad_link(pad, pad_of(element, "sink").get()))) {
    throw Failure(Exit::kBadInput, "it has a stream that cannot be used: " +
                                       gst::take_string(gst_caps_to_string(caps_of(pad).get())));
  }
}

/// Every stream has its pad before any of them plays, so that is when a lack of audio shows.
void drop_stream(GstPad* pad, GstElement* audio_decoder) {
  add_probe(pad, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM, [audio_decoder](GstPadProbeInfo* info) {
    const bool playing = !GST_IS_EVENT(info->data) || GST_EVENT_TYPE(info->data) == GST_EVENT_EOS;
    if (playing && !gst_pad_is_linked(pad_of(audio_decoder, "sink").get())) {
      GST_ELEMENT_ERROR(audio_decoder, STREAM, WRONG_TYPE, ("it has no audio"), (nullptr));
    }
    return GST_PAD_PROBE_DROP;
  });
}

void drop_encoding_tags(GstTagList* tags) {
  for (const char* tag :
       {GST_TAG_CODEC, GST_TAG_AUDIO_CODEC, GST_TAG_VIDEO_CODEC, GST_TAG_CONTAINER_FORMAT,
        GST_TAG_BITRATE, GST_TAG_NOMINAL_BITRATE, GST_TAG_MINIMUM_BITRATE, GST_TAG_MAXIMUM_BITRATE,
        GST_TAG_ENCODER, GST_TAG_ENCODER_VERSION, GST_TAG_DURATION, GST_TAG_TRACK_GAIN,
        GST_TAG_TRACK_PEAK, GST_TAG_ALBUM_GAIN, GST_TAG_ALBUM_PEAK, "container-specific-track-id",
        "has-crc", "channel-mode"}) {
    gst_tag_list_remove_tag(tags, tag);
  }
  const Owned<GstTagList> before(gst_tag_list_copy(tags));
  gst_tag_list_remove_tag(tags, GST_TAG_EXTENDED_COMMENT);
  const gchar* comment = nullptr;
  for (guint i = 0;
       gst_tag_list_peek_string_index(before.get(), GST_TAG_EXTENDED_COMMENT, i, &comment); ++i) {
    const std::string key =
        gst::take_string(g_ascii_strup(comment, static_cast<gssize>(std::strcspn(comment, "="))));
    if (key == "WAVEFORMATEXTENSIBLE_CHANNEL_MASK" || key == "DURATION" || key == "ENCODER")
      continue;
    gst_tag_list_add(tags, GST_TAG_MERGE_APPEND, GST_TAG_EXTENDED_COMMENT, comment, nullptr);
  }
}

}  // namespace

std::string InputFile::Stream::name() const {
  const Owned<GstCaps> fixed(
      gst_caps_get_size(caps.get()) > 0 ? gst_caps_fixate(gst_caps_copy(caps.get())) : nullptr);
  const std::string codec =
      fixed ? gst::take_string(gst_pb_utils_get_codec_description(fixed.get())) : "unknown";
  return kind + " stream " + std::to_string(index) + " (" + codec + ")";
}

InputFile::InputFile(std::string path) : path_(std::move(path)) {
  require_whole_file(path_);
  sndfile_ = SndfileReader::open(path_);
  survey();
  drop_encoding_tags(tags_.get());
  if (audio_.rate() < kMinRate || audio_.rate() > kMaxRate || audio_.channels() > kMaxChannels) {
    fail_reading(path_, "it has " + std::to_string(audio_.channels()) + " channels at " +
                            std::to_string(audio_.rate()) +
                            " Hz; the limits are 66 channels and 8000 to 384000 Hz");
  }
}

/// Plays until the first audio is decoded.
void InputFile::survey() {
  Owned<GstCaps> found;
  Job job(path_);
  GstElement* sink = job.add("fakesink");
  g_object_set(sink, "sync", FALSE, "async", FALSE, nullptr);
  const Owned<GstPad> pad = pad_of(sink, "sink");
  constexpr auto kAll =
      static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM);
  add_probe(pad.get(), kAll, [&](GstPadProbeInfo* info) {
    if (GST_IS_BUFFER(info->data) && !found) {
      found = caps_of(pad.get());
      gint64 duration = -1;
      if (gst_pad_peer_query_duration(pad.get(), GST_FORMAT_TIME, &duration)) duration_ = duration;
      job.finish();
    } else if (GST_IS_EVENT(info->data) && GST_EVENT_TYPE(info->data) == GST_EVENT_TAG) {
      GstTagList* tags = nullptr;
      gst_event_parse_tag(GST_EVENT(info->data), &tags);
      gst_tag_list_insert(tags_.get(), tags, GST_TAG_MERGE_KEEP);
    }
    return GST_PAD_PROBE_OK;
  });
  add_source(job, sink, [this](std::size_t index, GstPad* other) {
    Owned<GstCaps> caps = caps_of(other);
    std::string kind = kind_of(caps.get());
    others_.push_back({index, std::move(caps), std::move(kind)});
    return nullptr;
  });
  job.run([] {}, [](const std::string&) {});
  if (!found) fail_reading(path_, "it has no audio");
  audio_ = gst::AudioCaps::read(found.get());
  if (sndfile_) duration_ = sndfile_->duration();
  std::string magic(4, '\0');
  std::ifstream(path_, std::ios::binary).read(magic.data(), 4);
  states_length_ = magic == "fLaC" && GST_CLOCK_TIME_IS_VALID(duration_);
}

void InputFile::connect(Job& job, GstElement* audio,
                        std::map<std::size_t, GstElement*> others) const {
  add_source(job, audio, [others = std::move(others)](std::size_t index, GstPad*) {
    return others.contains(index) ? others.at(index) : nullptr;
  });
}

void InputFile::add_source(Job& job, GstElement* audio,
                           std::function<GstElement*(std::size_t, GstPad*)> route) const {
  job.blame(Exit::kBadInput, "cannot read " + in_quotes(path_) + ": ");
  if (sndfile_) return job.chain({sndfile_->add_source(job), audio});

  GstElement* source = job.add("filesrc");
  g_object_set(source, "location", path_.c_str(), "blocksize", 1U << 16, nullptr);
  GstElement* parser = job.add("parsebin");
  // A subtitle parser would turn styled subtitles into bare text.
  g_signal_connect(parser, "autoplug-continue",
                   G_CALLBACK(+[](GstElement*, GstPad*, GstCaps* caps) -> gboolean {
                     return kind_of(caps) != "subtitle";
                   }),
                   nullptr);
  GstElement* decoder = job.add("decodebin");
  // Its queues grow when one starves, so a file's interleaving cannot lock up the muxer.
  GstElement* queues = job.add("multiqueue");
  job.chain({source, parser});
  on_pad_added(decoder, [audio](GstPad* pad) { link(pad, audio); });

  const auto streams = std::make_shared<std::atomic<std::size_t>>(0);
  on_pad_added(parser, [=, route = std::move(route)](GstPad* pad) {
    const bool first_audio =
        kind_of(caps_of(pad).get()) == "audio" && !gst_pad_is_linked(pad_of(decoder, "sink").get());
    const std::size_t index = (*streams)++;
    GstElement* target = first_audio ? decoder : route(index, pad);
    if (target == nullptr) return drop_stream(pad, decoder);
    const std::string number = std::to_string(index);
    gst_pad_link(
        pad,
        Owned<GstPad>(gst_element_request_pad_simple(queues, ("sink_" + number).c_str())).get());
    link(pad_of(queues, ("src_" + number).c_str()).get(), target);
  });
}

}  // namespace soundstage::cli
