#include <optional>

#include "cli/actions.h"
#include "cli/files/output_format.h"
#include "cli/files/staged_file.h"
#include "cli/filtering.h"
#include "cli/names.h"
#include "cli/probe.h"

namespace soundstage::cli {
namespace {

using gst::Owned;

/// GstAudioConverter, inside audioresample too, crashes from here on.
constexpr std::size_t kTooManyToConvert = 64;
constexpr int kOpusRate = 48000;

GstElement* add_caps(Job& job, const char* factory, const Owned<GstCaps>& caps) {
  GstElement* element = job.add(factory);
  g_object_set(element, "caps", caps.get(), nullptr);
  return element;
}

/// Demuxers hand plain subtitles over as Pango markup, and muxers want them back as they were.
GstElement* add_markup_remover(Job& job) {
  GstElement* label =
      add_caps(job, "capssetter", Owned<GstCaps>(gst_caps_from_string("text/x-raw,format=utf8")));
  add_probe(pad_of(label, "src").get(), GST_PAD_PROBE_TYPE_BUFFER, [](GstPadProbeInfo* info) {
    GstBuffer* buffer = gst_buffer_make_writable(GST_PAD_PROBE_INFO_BUFFER(info));
    std::string text(gst_buffer_get_size(buffer), '\0');
    gst_buffer_extract(buffer, 0, text.data(), text.size());
    for (const auto& [entity, letter] : {std::pair<std::string, char>{"&lt;", '<'},
                                         {"&gt;", '>'},
                                         {"&quot;", '"'},
                                         {"&apos;", '\''},
                                         {"&#39;", '\''},
                                         {"&amp;", '&'}}) {
      for (auto at = text.find(entity); at != std::string::npos; at = text.find(entity, at + 1)) {
        text.erase(at + 1, entity.size() - 1)[at] = letter;
      }
    }
    gst_buffer_set_size(buffer, static_cast<gssize>(text.size()));
    gst_buffer_fill(buffer, 0, text.data(), text.size());
    GST_PAD_PROBE_INFO_DATA(info) = buffer;
    return GST_PAD_PROBE_OK;
  });
  return label;
}

/// The elements between the filter and the file.
class Renderer {
 public:
  Renderer(const Arguments& arguments, Reporter& reporter, Filtering& filtering,
           const OutputFormat& format, const Layout& layout, const std::string& staging_path)
      : arguments_(arguments),
        reporter_(reporter),
        input_(filtering.input()),
        job_(filtering.job()),
        format_(format),
        codec_(format.codec_for(layout)),
        layout_(layout),
        staging_path_(staging_path) {
    job_.blame(Exit::kFailedWrite, "cannot write " + in_quotes(arguments.output) + ": ");
    // The layout stays, whatever the input changes to in mid-stream.
    first_ = add_caps(job_, "capsfilter", float_caps(0, layout));
    codec_.encoder != nullptr ? add_encoder() : add_sndfile();
  }

  GstElement* first() const { return first_; }

  /// Where each other stream that the output can carry goes. The rest get a warning.
  std::map<std::size_t, GstElement*> copy_other_streams() {
    std::map<std::size_t, GstElement*> copies;
    for (const InputFile::Stream& stream : input_.other_streams()) {
      std::string why = "a ." + format_.extensions[0] + " file cannot carry it";
      if (format_.takes_other_streams && arguments_.is_piece()) {
        why = "a piece holds only audio";
      } else if (GstElement* copy = format_.takes_other_streams ? add_copy(stream) : nullptr) {
        copies[stream.index] = copy;
        continue;
      }
      reporter_.warn(stream.name() + " is left out: " + why);
    }
    return copies;
  }

  void close() {
    if (writer_) writer_->close();
  }

 private:
  void add_sndfile() {
    const bool opus = (codec_.sndfile_format & SF_FORMAT_SUBMASK) == SF_FORMAT_OPUS;
    const int rate = opus ? kOpusRate : input_.audio().rate();
    writer_.emplace(arguments_.output, staging_path_, codec_.sndfile_format, layout_,
                    channel_order(layout_, codec_), rate, format_.extensions[0] == "amb");
    if (const std::vector<std::string> lost = writer_->set_tags(input_.tags()); !lost.empty()) {
      reporter_.warn("these tags are left out: " + joined(lost));
    }
    job_.chain({first_, job_.add(layout_.size() < kTooManyToConvert ? "audioresample" : "identity"),
                add_caps(job_, "capsfilter", float_caps(rate, layout_)), writer_->add_sink(job_)});
  }

  void add_encoder() {
    GstElement* encoder = job_.add(codec_.encoder);
    const std::string name = codec_.encoder;
    if (codec_.bits_a_channel > 0) {
      // AC-3 has a fixed set of rates, which these multiples hit or round up to.
      const int channels = static_cast<int>(layout_.size());
      const int bits =
          name == "avenc_ac3" && channels > 4 ? 448000 : codec_.bits_a_channel * channels;
      gst_util_set_object_arg(G_OBJECT(encoder), "bitrate", std::to_string(bits).c_str());
    }
    if (name == "vorbisenc") g_object_set(encoder, "quality", 0.6, nullptr);

    GstElement* label = add_caps(job_, "capssetter", float_caps(0, as_encoded(layout_, codec_)));
    GstElement* sink = job_.add("filesink");
    g_object_set(sink, "location", staging_path_.c_str(), nullptr);
    job_.chain({first_, label, job_.add("audioresample"), job_.add("audioconvert"), encoder});
    if (format_.muxer != nullptr) {
      muxer_ = job_.add(format_.muxer);
      job_.chain({encoder, job_.add("queue"), muxer_, sink});
    } else {
      job_.chain({encoder, sink});
    }
    set_tags(encoder);
  }

  /// The tags are set once, on the outermost element that takes them. Those in the stream would
  /// bring along the old encoding's.
  void set_tags(GstElement* encoder) {
    add_probe(pad_of(first_, "sink").get(), GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
              [](GstPadProbeInfo* info) {
                return GST_EVENT_TYPE(info->data) == GST_EVENT_TAG ? GST_PAD_PROBE_DROP
                                                                   : GST_PAD_PROBE_OK;
              });
    GstElement* setter = muxer_ != nullptr && GST_IS_TAG_SETTER(muxer_) ? muxer_ : encoder;
    if (GST_IS_TAG_SETTER(setter)) {
      gst_tag_setter_merge_tags(GST_TAG_SETTER(setter), input_.tags(), GST_TAG_MERGE_REPLACE);
    } else if (!gst_tag_list_is_empty(input_.tags())) {
      reporter_.warn("tags are left out: a ." + format_.extensions[0] + " file cannot carry them");
    }
    // FLAC's own six channels do not tell rear from side.
    if (std::string(codec_.encoder) == "flacenc" && layout_.size() > 4) {
      const Owned<gchar> comment(
          g_strdup_printf("WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x%x", wave_mask(layout_)));
      gst_tag_setter_add_tags(GST_TAG_SETTER(encoder), GST_TAG_MERGE_APPEND,
                              GST_TAG_EXTENDED_COMMENT, comment.get(), nullptr);
    }
  }

  /// Null if the muxer does not take the stream.
  GstElement* add_copy(const InputFile::Stream& stream) {
    if (gst_caps_get_size(stream.caps.get()) == 0 || stream.kind == "data") return nullptr;
    const std::string type = gst_structure_get_name(gst_caps_get_structure(stream.caps.get(), 0));
    // These two come framed in more than one way, which a parser converts between.
    const std::string family = type == "video/x-h264"   ? "h264"
                               : type == "video/x-h265" ? "h265"
                                                        : "";
    GstPadTemplate* place = gst_element_get_pad_template(muxer_, (stream.kind + "_%u").c_str());
    const Owned<GstCaps> offered(family.empty() && type != "text/x-raw"
                                     ? gst_caps_copy(stream.caps.get())
                                     : gst_caps_new_empty_simple(type.c_str()));
    if (place == nullptr || !gst_caps_can_intersect(offered.get(), GST_PAD_TEMPLATE_CAPS(place)))
      return nullptr;

    const auto add_if_there = [this](const std::string& factory) {
      return job_.add(Owned<GstElementFactory>(gst_element_factory_find(factory.c_str()))
                          ? factory.c_str()
                          : "identity");
    };
    GstElement* first =
        type == "text/x-raw" ? add_markup_remover(job_) : add_if_there(family + "parse");
    // MP4 needs the decoding times that Matroska does not store.
    GstElement* stamper = std::string(format_.muxer) == "mp4mux"
                              ? add_if_there(family + "timestamper")
                              : job_.add("identity");
    job_.chain({first, stamper});
    const Owned<GstPad> from = pad_of(stamper, "src");
    gst_pad_set_offset(from.get(), static_cast<gint64>(GST_FRAMES_TO_CLOCK_TIME(
                                       codec_.priming_frames, input_.audio().rate())));
    gst_pad_link(from.get(),
                 Owned<GstPad>(gst_element_request_pad(muxer_, place, nullptr, nullptr)).get());
    return first;
  }

  const Arguments& arguments_;
  Reporter& reporter_;
  const InputFile& input_;
  Job& job_;
  const OutputFormat& format_;
  const Codec& codec_;
  Layout layout_;
  std::string staging_path_;
  GstElement* first_;
  GstElement* muxer_ = nullptr;
  std::optional<SndfileWriter> writer_;
};

}  // namespace

void render(const Arguments& arguments, Reporter& reporter) {
  arguments.element.make();
  const OutputFormat& format = OutputFormat::of(arguments.output);
  Filtering filtering(arguments, reporter);
  const Layout layout = filtering.usual_output();
  format.codec_for(layout);

  StagedFile file(arguments.output, arguments.input, arguments.force);
  Renderer renderer(arguments, reporter, filtering, format, layout, file.staging_path());
  filtering.run(renderer.first(), renderer.copy_other_streams());
  renderer.close();
  file.commit();

  const Piece& piece = filtering.piece();
  reporter.done({layout.name(), layout.size(), filtering.input().audio().rate(), piece.frames_out(),
                 piece.peak(), piece.limited_frames()});
}

}  // namespace soundstage::cli
