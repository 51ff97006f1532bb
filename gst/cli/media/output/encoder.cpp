#include "cli/media/output/encoder.h"

#include <algorithm>

#include "cli/failure.h"
#include "cli/media/channels.h"
#include "cli/media/output/dither.h"
#include "cli/media/output/dolby.h"
#include "space/field_format.h"

extern "C" {
#include <libavutil/intreadwrite.h>
#include <libavutil/opt.h>
}

namespace soundstage::cli {
namespace {

constexpr int kLosslessBlockFrames = 4096;
constexpr int kVorbisQuality = 6;

std::string encoder_name(const Encoding& encoding) {
  if (encoding.codec.encoder != nullptr) return encoding.codec.encoder;
  const Family family = encoding.format.family;
  const bool big = family == Family::kAiff || family == Family::kCaf;
  return (encoding.bits == 32 ? "pcm_f" : "pcm_s") + std::to_string(encoding.bits) +
         (big ? "be" : "le");
}

AVSampleFormat sample_format(const Encoding& encoding) {
  const AVSampleFormat packed = encoding.bits == 16   ? AV_SAMPLE_FMT_S16
                                : encoding.bits == 24 ? AV_SAMPLE_FMT_S32
                                                      : AV_SAMPLE_FMT_FLT;
  const std::string& name = encoding.codec.name;
  return name == "pcm" || name == "flac" || name == "opus" ? packed
                                                           : av_get_planar_sample_fmt(packed);
}

/// RFC 7845 section 5.1.1, and RFC 8486 for sound fields.
int opus_mapping_family(const Encoding& encoding) {
  if (encoding.audio.layout.content() == Content::kAmbix) return 2;
  if (encoding.mask == 0) return 255;
  return encoding.channels() > 2 ? 1 : 0;
}

/// FFmpeg calls 7.1 channel configuration 7, which has five loudspeakers in front (ISO/IEC 14496-3
/// table 1.19). Configuration 12 has the same elements, and means what is meant.
void relabel_aac_7_1(AVCodecParameters& parameters) {
  std::uint8_t& byte = parameters.extradata[1];
  byte = static_cast<std::uint8_t>((byte & 0x87) | 12 << 3);
}

template <class Sample>
void deinterleave(const Sample* samples, AVFrame& frame) {
  const int channels = frame.ch_layout.nb_channels;
  for (int c = 0; c < channels; ++c) {
    auto* plane = reinterpret_cast<Sample*>(frame.extended_data[c]);
    for (int i = 0; i < frame.nb_samples; ++i) plane[i] = samples[i * channels + c];
  }
}

template <class Integer>
void fill_with_integers(Samples block, std::uint64_t place, std::vector<Integer>& scratch,
                        AVFrame& frame) {
  if (av_sample_fmt_is_planar(static_cast<AVSampleFormat>(frame.format)) == 0)
    return dither(block, place, reinterpret_cast<Integer*>(frame.data[0]));
  scratch.resize(block.size());
  dither(block, place, scratch.data());
  deinterleave(scratch.data(), frame);
}

}  // namespace

Encoder::Encoder(const Encoding& encoding, std::uint64_t first_frame, TakePacket take)
    : encoding_(encoding),
      first_frame_(first_frame),
      take_(std::move(take)),
      frame_(allocated(av_frame_alloc())),
      place_(ChannelMap::of(encoding.audio.layout).place) {
  open();
  parameters_ = parameters_of(*codec_);
  if (encoding.codec.name == "aac" && encoding.channels() == 8) relabel_aac_7_1(*parameters_);
  if (encoding.codec.name == "vorbis")
    vorbis_.reset(av_vorbis_parse_init(codec_->extradata, codec_->extradata_size));
  if (std::is_sorted(place_.begin(), place_.end())) place_.clear();
  if (encoding.format.is_amb() && encoding.audio.layout.content() == Content::kAmbix) {
    const FieldFormat fuma = FieldFormat::fuma(encoding.channels());
    to_fuma_ = fuma.from_ambix(fuma.order());
  }

  frame_->format = codec_->sample_fmt;
  frame_->sample_rate = codec_->sample_rate;
  frame_->nb_samples = codec_->frame_size > 0 ? codec_->frame_size : kLosslessBlockFrames;
  av::require_memory(av_channel_layout_copy(&frame_->ch_layout, &codec_->ch_layout));
  av::require_memory(av_frame_get_buffer(frame_.get(), 0));
  block_.resize(frame_->nb_samples * encoding.channels());
}

void Encoder::open() {
  const std::string name = encoder_name(encoding_);
  const AVCodec* encoder = avcodec_find_encoder_by_name(name.c_str());
  if (encoder == nullptr)
    throw Failure(Exit::kFailedWrite, "an encoder is missing: this FFmpeg has no " + name);
  codec_ = allocated(avcodec_alloc_context3(encoder));
  AVCodecContext& codec = *codec_;
  codec.sample_rate = encoding_.rate;
  codec.time_base = {1, encoding_.rate};
  codec.sample_fmt = sample_format(encoding_);
  codec.bits_per_raw_sample = encoding_.bits;
  codec.bit_rate = encoding_.bitrate;
  codec.flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
  codec.ch_layout.nb_channels = static_cast<int>(encoding_.channels());
  if (encoding_.mask != 0) av_channel_layout_from_mask(&codec.ch_layout, encoding_.mask);

  if (name == "aac" && encoding_.mask == 0) {
    av_channel_layout_from_mask(&codec.ch_layout, AV_CH_LAYOUT_4POINT0);
  } else if (name == "libopus") {
    av_opt_set_int(codec.priv_data, "mapping_family", opus_mapping_family(encoding_), 0);
  } else if (name == "libvorbis" && encoding_.bitrate == 0) {
    codec.flags |= AV_CODEC_FLAG_QSCALE;
    codec.global_quality = kVorbisQuality * FF_QP2LAMBDA;
  } else if (name == "flac") {
    // Finer partitions cost a tenth more time, and save 0.02 % of the size.
    codec.frame_size = kLosslessBlockFrames;
    av_opt_set_int(codec.priv_data, "max_partition_order", 4, 0);
  } else if (name == "wavpack") {
    codec.frame_size = kLosslessBlockFrames;
  } else if (encoding_.codec.is_dolby()) {
    state_playback(codec, encoding_.audio.hints);
  }
  if (avcodec_open2(&codec, encoder, nullptr) < 0) refuse();
}

void Encoder::refuse() const {
  throw Failure(Exit::kBadUsage,
                encoding_.codec.name + " cannot encode " + encoding_.audio.layout.name() + " at " +
                    std::to_string(encoding_.rate) + " Hz" +
                    (encoding_.bitrate != 0 ? " and " + std::to_string(encoding_.bitrate) +
                                                  " b/s; choose another --bitrate"
                                            : "; choose another codec"));
}

void Encoder::write(Samples samples) {
  frames_given_ += static_cast<std::int64_t>(samples.size() / encoding_.channels());
  const bool arranged = place_.empty() && to_fuma_.rows() == 0;
  while (!samples.empty()) {
    const Samples part = samples.first(std::min(samples.size(), block_.size() - filled_));
    samples = samples.subspan(part.size());
    if (arranged && part.size() == block_.size()) {
      encode(part);
      continue;
    }
    arrange(part, block_.data() + filled_);
    filled_ = (filled_ + part.size()) % block_.size();
    if (filled_ == 0) encode(block_);
  }
}

void Encoder::arrange(Samples samples, float* block) const {
  const std::size_t channels = encoding_.channels();
  if (to_fuma_.rows() != 0) {
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const std::size_t row = i % channels;
      double sum = 0;
      for (std::size_t c = 0; c < channels; ++c) sum += to_fuma_(row, c) * samples[i - row + c];
      block[i] = static_cast<float>(sum);
    }
  } else if (!place_.empty()) {
    for (std::size_t i = 0; i < samples.size(); i += channels) {
      for (std::size_t c = 0; c < channels; ++c) block[i + place_[c]] = samples[i + c];
    }
  } else {
    std::copy(samples.begin(), samples.end(), block);
  }
}

void Encoder::finish() {
  if ((codec_->codec->capabilities & AV_CODEC_CAP_DELAY) == 0 && encoding_.codec.is_lossy()) {
    // Such an encoder keeps the end of its input to itself, unless silence pushes it out.
    for (; frames_sent_ < frames_given_ + codec_->initial_padding; filled_ = 0) {
      std::fill(block_.begin() + static_cast<std::ptrdiff_t>(filled_), block_.end(), 0.0F);
      encode(block_);
    }
  } else if (filled_ > 0) {
    encode(Samples(block_).first(filled_));
  }
  send(nullptr);
}

void Encoder::encode(Samples block) {
  av::require_memory(av_frame_make_writable(frame_.get()));
  frame_->nb_samples = static_cast<int>(block.size() / encoding_.channels());
  frame_->pts = frames_sent_;
  fill_frame(block);
  frames_sent_ += frame_->nb_samples;
  send(frame_.get());
}

void Encoder::fill_frame(Samples block) {
  const std::uint64_t place = (first_frame_ + frames_sent_) * encoding_.channels();
  if (encoding_.bits == 16) {
    fill_with_integers(block, place, shorts_, *frame_);
  } else if (encoding_.bits == 24) {
    fill_with_integers(block, place, longs_, *frame_);
  } else if (frame_->format == AV_SAMPLE_FMT_FLTP) {
    deinterleave(block.data(), *frame_);
  } else {
    std::copy(block.begin(), block.end(), reinterpret_cast<float*>(frame_->data[0]));
  }
}

void Encoder::send(const AVFrame* frame) {
  int result = avcodec_send_frame(codec_.get(), frame);
  while (result >= 0) {
    Packet packet = allocated(av_packet_alloc());
    result = avcodec_receive_packet(codec_.get(), packet.get());
    if (result < 0) break;
    if (encoding_.codec.is_lossy()) mark_padding(*packet);
    take_(std::move(packet));
  }
  if (result != AVERROR(EAGAIN) && result != AVERROR_EOF) refuse();
}

void Encoder::mark_padding(AVPacket& packet) {
  const int frames =
      vorbis_ ? av_vorbis_parse_frame(vorbis_.get(), packet.data, packet.size) : codec_->frame_size;
  const std::int64_t padding = std::min<std::int64_t>(packet.pts + frames - frames_given_, frames);
  if (padding <= 0) return;
  packet.duration = frames - padding;
  if (av_packet_get_side_data(&packet, AV_PKT_DATA_SKIP_SAMPLES, nullptr) != nullptr) return;
  std::uint8_t* skip = av_packet_new_side_data(&packet, AV_PKT_DATA_SKIP_SAMPLES, 10);
  if (skip == nullptr) throw std::bad_alloc();
  AV_WL32(skip + 4, static_cast<std::uint32_t>(padding));
}

}  // namespace soundstage::cli
