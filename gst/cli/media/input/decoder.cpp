#include "cli/media/input/decoder.h"

#include <utility>

#include "cli/failure.h"

extern "C" {
#include <libavutil/opt.h>
}

namespace soundstage::cli {
namespace {

const AVCodec* find_decoder(AVCodecID codec) {
  // The usual ones for these round to 16 bits, with noise that depends on all that went before.
  const char* name = codec == AV_CODEC_ID_MP1   ? "mp1float"
                     : codec == AV_CODEC_ID_MP2 ? "mp2float"
                                                : nullptr;
  const AVCodec* better = avcodec_find_decoder_by_name(name);
  return better != nullptr ? better : avcodec_find_decoder(codec);
}

std::string name_of(const AVCodecParameters& codec) {
  std::array<char, AV_FOURCC_MAX_STRING_SIZE> tag{};
  if (codec.codec_id != AV_CODEC_ID_NONE) return avcodec_get_name(codec.codec_id);
  return std::string("the codec with the tag ") +
         av_fourcc_make_string(tag.data(), codec.codec_tag);
}

av::Owned<AVCodecContext> open_decoder(const AVStream& stream, const InputOptions& options) {
  const std::string& path = options.path;
  const AVCodecParameters& about = *stream.codecpar;
  const AVCodec* decoder = find_decoder(about.codec_id);
  if (decoder == nullptr) fail_reading(path, "FFmpeg's decoder is missing: " + name_of(about));
  av::Owned<AVCodecContext> codec(avcodec_alloc_context3(decoder));
  if (!codec || avcodec_parameters_to_context(codec.get(), &about) < 0) throw std::bad_alloc();
  codec->pkt_timebase = stream.time_base;
  codec->flags2 |= AV_CODEC_FLAG2_SKIP_MANUAL;
  // Without its checksum, a damaged frame of these can be noise at full scale.
  if (about.codec_id == AV_CODEC_ID_FLAC || about.codec_id == AV_CODEC_ID_WAVPACK)
    codec->err_recognition = AV_EF_CRCCHECK | AV_EF_EXPLODE;
  av_opt_set_double(codec.get(), "drc_scale", options.drc, AV_OPT_SEARCH_CHILDREN);
  const int status = avcodec_open2(codec.get(), decoder, nullptr);
  if (status >= 0) return codec;

  constexpr int kFamilyByte = 18;
  if (about.codec_id == AV_CODEC_ID_OPUS && status == AVERROR_PATCHWELCOME &&
      about.extradata_size > kFamilyByte) {
    fail_reading(path, "FFmpeg cannot decode Opus of channel mapping family " +
                           std::to_string(about.extradata[kFamilyByte]));
  }
  fail_reading(path, "FFmpeg cannot decode its " + std::to_string(about.ch_layout.nb_channels) +
                         " channels of " + name_of(about) + ": " + av::error_text(status));
}

bool is_matrixed(const AVFrame& frame) {
  const AVFrameSideData* side = av_frame_get_side_data(&frame, AV_FRAME_DATA_MATRIXENCODING);
  if (side == nullptr) return false;
  const auto encoding = *reinterpret_cast<const AVMatrixEncoding*>(side->data);
  return encoding == AV_MATRIX_ENCODING_DOLBY || encoding == AV_MATRIX_ENCODING_DPLII;
}

}  // namespace

Decoder::Decoder(const AVFormatContext& container, AVStream& stream, const Header& header,
                 const InputOptions& options, bool fills, Warn warn, Sink sink)
    : stream_(stream),
      options_(options),
      fills_(fills),
      warn_(std::move(warn)),
      sink_(std::move(sink)),
      codec_(open_decoder(stream, options)),
      frame_(av_frame_alloc()),
      trim_(container, stream, header),
      route_(container, stream, header, options, warn_),
      counter_(*stream.codecpar) {}

void Decoder::decode(const AVPacket& packet) {
  if (av_packet_get_side_data(&packet, AV_PKT_DATA_ENCRYPTION_INFO, nullptr) != nullptr)
    fail_reading(options_.path, "its audio is encrypted");
  // An empty packet would end the decoding.
  if (packet.size == 0) return;
  catch_up();
  send(&packet);
}

void Decoder::skim(Packet packet) {
  const std::optional<int> frames = decoding_ ? std::nullopt : counter_.count(*packet);
  if (!frames) return decode(*packet);
  // The first packet of Vorbis only fills the overlap.
  const bool silent = codec_->codec_id == AV_CODEC_ID_VORBIS && at_start_ && kept_.empty();
  kept_.push_back({std::move(packet), silent ? 0 : *frames});
  frames_kept_ += kept_.back().frames;
  while (kept_.size() > 2 && seconds_kept() > kPreRollSeconds) {
    begin(*kept_.front().packet);
    pass_on_length(kept_.front().frames);
    frames_kept_ -= kept_.front().frames;
    kept_.pop_front();
    at_start_ = false;
  }
}

double Decoder::seconds_kept() const {
  return frames_kept_ > 0 ? static_cast<double>(frames_kept_) / stream_.codecpar->sample_rate : 0;
}

/// A decoder that starts in mid-stream may make nothing of its first packets.
void Decoder::catch_up() {
  decoding_ = true;
  bool started = at_start_;
  for (const auto& [packet, frames] : kept_) {
    started = send(packet.get()) || started;
    if (!started) pass_on_length(frames);
  }
  kept_.clear();
  frames_kept_ = 0;
}

void Decoder::jump() {
  avcodec_flush_buffers(codec_.get());
  trim_.jump();
  at_start_ = false;
  last_ = {};
}

void Decoder::drain() {
  catch_up();
  const bool failed = failed_;
  send(nullptr);
  failed_ = failed;
}

void Decoder::begin(const AVPacket& packet) {
  trim_.begin(packet);
  stamp_ = packet.pts;
}

bool Decoder::send(const AVPacket* packet) {
  // A decoder that keeps reporting damage in one packet is not getting past it.
  constexpr int kMostErrors = 64;
  if (packet != nullptr) begin(*packet);
  if (packet != nullptr) stated_ = Metadata::of(codec_->codec_id, *packet);
  int errors = avcodec_send_packet(codec_.get(), packet) < 0 ? 1 : 0;
  bool decoded = false;
  while (errors < kMostErrors) {
    const int status = avcodec_receive_frame(codec_.get(), frame_.get());
    if (status == AVERROR(EAGAIN) || status == AVERROR_EOF) break;
    if (status < 0) {
      ++errors;
      continue;
    }
    decoded = true;
    // The decoders of MPEG audio label the first frame at a new rate with the old one.
    if (codec_->codec_id == AV_CODEC_ID_MP2 || codec_->codec_id == AV_CODEC_ID_MP3)
      frame_->sample_rate = codec_->sample_rate;
    packet == nullptr&& padding_.frames > 0 ? pass_on_padding(frame_->nb_samples)
                                            : pass_on(*frame_);
  }
  failed_ = errors > 0 && !decoded;
  // A broadcast begins, and a tag may end a file, with something that is no frame.
  if (failed_ && last_.layout) ++packets_lost_;
  return decoded;
}

void Decoder::pass_on(const AVFrame& frame) {
  if (packets_lost_ > 0) {
    warn_({Concern::kDamage,
           in_quotes(options_.path) + " has damaged audio, which is replaced by silence"});
    for (; packets_lost_ > 0; --packets_lost_) {
      if (fills_) sink_(last_);
    }
  }
  std::int64_t delay = 0;
  const AVFrameSideData* skips = av_frame_get_side_data(&frame, AV_FRAME_DATA_SKIP_SAMPLES);
  if (skips != nullptr && at_start_ && !last_.layout) {
    const std::string_view bytes(reinterpret_cast<const char*>(skips->data), skips->size);
    delay = static_cast<std::int64_t>(number_in(bytes, 0, 4, std::endian::little));
  }
  const auto [first, frames] = trim_.keep(frame.nb_samples, std::max(frame.sample_rate, 1), delay);
  Block block = route_.convert(frame, first, frames);
  const bool matrixed =
      block.layout->size() == 2 && frame.ch_layout.nb_channels == 2 && is_matrixed(frame);
  stated_.hints.matrix_surround = block.hints.matrix_surround || matrixed;
  block.hints = stated_.hints;
  last_ = {block.layout, block.rate, frame.nb_samples, {}, {}, block.hints};
  block.time = take_time(first, block.rate);
  if (codec_->codec_id == AV_CODEC_ID_OPUS)
    padding_ = route_.convert(frame, first + frames, frame.nb_samples - first - frames);
  if (frames > 0) sink_(std::move(block));
}

/// Opus in its speech mode lags by a few frames, so as many of those taken for padding were not.
void Decoder::pass_on_padding(std::int64_t frames) {
  padding_.frames = std::min(padding_.frames, frames);
  padding_.samples.resize(padding_.frames * padding_.layout->size());
  sink_(std::exchange(padding_, {}));
}

void Decoder::pass_on_length(int frames) {
  static const auto kNoLayout = std::make_shared<const Layout>();
  const int rate = stream_.codecpar->sample_rate;
  if (frames == 0) return;
  const Trim::Kept kept = trim_.keep(frames, rate, 0);
  if (kept.frames > 0) sink_({kNoLayout, rate, kept.frames, {}, take_time(kept.first, rate)});
}

std::optional<double> Decoder::take_time(std::int64_t skipped, int rate) {
  const std::int64_t stamp = std::exchange(stamp_, AV_NOPTS_VALUE);
  if (stamp == AV_NOPTS_VALUE) return std::nullopt;
  return static_cast<double>(stamp) * av_q2d(stream_.time_base) +
         static_cast<double>(skipped) / rate;
}

}  // namespace soundstage::cli
