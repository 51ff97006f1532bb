#include "cli/media/output/copied_stream.h"

#include "cli/failure.h"
#include "cli/media/input/metadata.h"
#include "cli/media/output/annotations.h"

namespace soundstage::cli {
namespace {

/// The bitstream filter that takes a codec's header out of its packets, where it needs one.
const char* header_filter_for(AVCodecID codec) {
  switch (codec) {
    case AV_CODEC_ID_AAC:
      return "aac_adtstoasc";
    case AV_CODEC_ID_H264:
    case AV_CODEC_ID_HEVC:
      return "extract_extradata";
    default:
      return nullptr;
  }
}

AVCodecID text_codec_of(const OutputFormat& format) {
  if (format.is_movie()) return AV_CODEC_ID_MOV_TEXT;
  return format.family == Family::kWebm ? AV_CODEC_ID_WEBVTT : AV_CODEC_ID_SUBRIP;
}

bool has_shape(const AVCodecParameters& codec) {
  if (codec.codec_type == AVMEDIA_TYPE_VIDEO) return codec.width > 0 && codec.height > 0;
  return codec.codec_type != AVMEDIA_TYPE_AUDIO ||
         (codec.sample_rate > 0 && codec.ch_layout.nb_channels > 0);
}

/// Whether an edit list hides it, and it is more than an audio codec's priming.
bool is_cut_away(const AVPacket& packet, const AVStream& stream) {
  constexpr double kLongestPriming = 0.15;
  if ((packet.flags & AV_PKT_FLAG_DISCARD) == 0) return false;
  const double ahead =
      static_cast<double>(av_sat_sub64(stream.start_time, packet.pts)) * av_q2d(stream.time_base);
  return stream.codecpar->codec_type == AVMEDIA_TYPE_VIDEO || ahead > kLongestPriming;
}

/// FFmpeg gives a subtitle that stays until the next one 2^32 - 1 ms, and writes that into files.
/// Matroska's pictures can do without a length. Text needs one, and so does a movie's last sample.
void end_cue(AVPacket& packet, const AVStream& stream, const OutputFormat& format) {
  constexpr int kUsualSeconds = 4;
  const AVCodecDescriptor* codec = avcodec_descriptor_get(stream.codecpar->codec_id);
  const bool picture = codec != nullptr && (codec->props & AV_CODEC_PROP_BITMAP_SUB) != 0;
  const bool endless = av_compare_ts(packet.duration, stream.time_base, INT32_MAX, {1, 1000}) > 0;
  if (!endless && !(picture && packet.duration == 0)) return;
  packet.duration =
      picture && format.is_matroska() ? 0 : av_rescale_q(kUsualSeconds, {1, 1}, stream.time_base);
}

}  // namespace

av::Owned<AVFormatContext> new_container(const OutputFormat& format) {
  AVFormatContext* made = nullptr;
  if (avformat_alloc_output_context2(&made, nullptr, format.muxer, nullptr) < 0)
    throw Failure(Exit::kFailedWrite,
                  std::string("a muxer is missing: this FFmpeg has no ") + format.muxer);
  made->io_open = [](AVFormatContext*, AVIOContext**, const char*, int, AVDictionary**) {
    return AVERROR(EPERM);
  };
  // Spherical video and Dolby Vision count as unofficial in MP4, and FLAC and TrueHD as
  // experimental.
  if (format.is_movie()) made->strict_std_compliance = FF_COMPLIANCE_EXPERIMENTAL;
  return av::Owned<AVFormatContext>(made);
}

CopiedStream::CopiedStream(const AVStream& source, const OutputFormat& format, Warn warn,
                           TakePacket take)
    : source_(source),
      format_(format),
      warn_(std::move(warn)),
      take_(std::move(take)),
      parameters_(copy_of(*source.codecpar)),
      restamper_(source, [this](Packet packet) { pass_on(std::move(packet)); }) {
  choose_codec_tag();
  if (parameters_->extradata_size == 0) add_header_filter();
  if (!has_shape(*parameters_))
    decoder_ =
        opened_decoder(avcodec_find_decoder(parameters_->codec_id), *parameters_, source.time_base);
  if (parameters_->codec_type == AVMEDIA_TYPE_SUBTITLE && !fits()) {
    converter_ = SubtitleConverter::make(source, text_codec_of(format), take_);
    if (converter_) parameters_ = parameters_of(converter_->encoder());
  }
}

/// The source's is kept where it means the same, since players tell hvc1 from hev1 and dvh1.
/// Matroska has no tags of its own for QuickTime's codecs, such as ProRes, and stores the source's.
void CopiedStream::choose_codec_tag() {
  const AVCodecTag* const* tags = new_container(format_)->oformat->codec_tag;
  const bool stored = format_.is_matroska() && av_codec_get_tag(tags, parameters_->codec_id) == 0;
  if (!stored && av_codec_get_id(tags, parameters_->codec_tag) != parameters_->codec_id)
    parameters_->codec_tag = 0;
}

void CopiedStream::add_header_filter() {
  const char* name = header_filter_for(parameters_->codec_id);
  const AVBitStreamFilter* filter = name != nullptr ? av_bsf_get_by_name(name) : nullptr;
  if (filter == nullptr) return;
  AVBSFContext* made = nullptr;
  av::require_memory(av_bsf_alloc(filter, &made));
  header_filter_.reset(made);
  av::require_memory(avcodec_parameters_copy(made->par_in, parameters_.get()));
  made->time_base_in = source_.time_base;
  if (av_bsf_init(made) < 0) header_filter_.reset();
}

AVRational CopiedStream::time_base() const {
  return converter_ ? SubtitleConverter::kTimeBase : source_.time_base;
}

bool CopiedStream::is_described() const {
  return has_shape(*parameters_) && (!header_filter_ || parameters_->extradata_size > 0);
}

/// Muxers have more rules than avformat_query_codec() tells, so this has one write a header.
bool CopiedStream::fits() const {
  switch (parameters_->codec_type) {
    case AVMEDIA_TYPE_ATTACHMENT:
      return format_.family == Family::kMatroska;
    case AVMEDIA_TYPE_DATA:
      // Other data would lose the sample description that says what it is.
      return format_.is_movie() && source_.codecpar->codec_tag == MKTAG('g', 'p', 'm', 'd');
    case AVMEDIA_TYPE_UNKNOWN:
      return false;
    default:
      break;
  }
  const av::Owned<AVFormatContext> trial = new_container(format_);
  AVStream* stream = avformat_new_stream(trial.get(), nullptr);
  if (stream == nullptr) throw std::bad_alloc();
  av::require_memory(avcodec_parameters_copy(stream->codecpar, parameters_.get()));
  stream->time_base = time_base();
  stream->sample_aspect_ratio = parameters_->sample_aspect_ratio;
  av::require_memory(avio_open_dyn_buf(&trial->pb));
  trial->pb->seekable = AVIO_SEEKABLE_NORMAL;
  const bool taken = avformat_write_header(trial.get(), nullptr) >= 0;
  std::uint8_t* header = nullptr;
  avio_close_dyn_buf(trial->pb, &header);
  av_free(header);
  return taken;
}

void CopiedStream::push(const AVPacket& packet) {
  if (packet.size == 0 && parameters_->codec_type != AVMEDIA_TYPE_SUBTITLE) return;
  if (decoder_) learn_from(packet);
  if (parameters_->codec_id == AV_CODEC_ID_EAC3 && !atmos_) {
    if (const Metadata stated = Metadata::of(AV_CODEC_ID_EAC3, packet); stated.objects != nullptr)
      atmos_ = stated.complexity;
  }
  if (format_.is_matroska() && is_cut_away(packet, source_)) {
    warn_({Concern::kLoss, "what an edit list hides of " + name_of(source_) + " is played, since " +
                               format_.a_file() + " has none; .mp4 and .mov keep it hidden"});
  }
  Packet copy = allocated(av_packet_clone(&packet));
  if (header_filter_) {
    // These filters give one packet for one.
    if (av_bsf_send_packet(header_filter_.get(), copy.get()) < 0 ||
        av_bsf_receive_packet(header_filter_.get(), copy.get()) < 0)
      return note_damage();
    std::size_t size = 0;
    const std::uint8_t* header =
        av_packet_get_side_data(copy.get(), AV_PKT_DATA_NEW_EXTRADATA, &size);
    if (header != nullptr && parameters_->extradata_size == 0)
      set_extradata(*parameters_, header, size);
    av_packet_free_side_data(copy.get());
  }
  restamper_.push(std::move(copy));
}

void CopiedStream::learn_from(const AVPacket& packet) {
  const auto frame = allocated(av_frame_alloc());
  avcodec_send_packet(decoder_.get(), &packet);
  if (avcodec_receive_frame(decoder_.get(), frame.get()) < 0) return;
  parameters_->format = frame->format;
  parameters_->width = frame->width;
  parameters_->height = frame->height;
  parameters_->sample_aspect_ratio = frame->sample_aspect_ratio;
  parameters_->sample_rate = frame->sample_rate;
  parameters_->frame_size = frame->nb_samples;
  av::require_memory(av_channel_layout_copy(&parameters_->ch_layout, &frame->ch_layout));
  decoder_.reset();
}

void CopiedStream::pass_on(Packet packet) {
  if (parameters_->codec_type == AVMEDIA_TYPE_SUBTITLE) end_cue(*packet, source_, format_);
  if (!converter_) {
    take_(std::move(packet));
  } else if (!converter_->push(*packet)) {
    note_damage();
  }
}

void CopiedStream::note_damage() {
  if (!damaged_)
    warn_({Concern::kDamage, name_of(source_) + " has damaged packets, which are left out"});
  damaged_ = true;
}

void CopiedStream::finish() {
  restamper_.finish();
  if (converter_) converter_->finish();
}

}  // namespace soundstage::cli
