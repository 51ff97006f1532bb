#include "cli/media/input/decoder.h"

#include <algorithm>
#include <utility>

#include "cli/failure.h"

extern "C" {
#include <libavutil/opt.h>
}

namespace soundstage::cli {
namespace {

/// In frames: that of Monkey's Audio at its strongest.
constexpr std::int64_t kLongestPacket = 1179648;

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

/// Unchecked, a damaged frame can be noise at full scale. Decoders that are not told to refuse one
/// complain of it.
int checks_for(AVCodecID codec) {
  constexpr std::array kRefusing{AV_CODEC_ID_AC3, AV_CODEC_ID_EAC3, AV_CODEC_ID_FLAC,
                                 AV_CODEC_ID_TAK, AV_CODEC_ID_TTA,  AV_CODEC_ID_WAVPACK};
  if (codec == AV_CODEC_ID_MP1) return 0;  // FFmpeg's sum is wrong for joint stereo
  return AV_EF_CRCCHECK | (std::ranges::count(kRefusing, codec) > 0 ? AV_EF_EXPLODE : 0);
}

bool is_of_checksum(std::string_view complaint) {
  return complaint.find("CRC") != std::string_view::npos ||
         complaint.find("checksum") != std::string_view::npos ||
         complaint.find("parity") != std::string_view::npos;
}

void set_options(AVCodecContext* codec, const InputOptions& options) {
  av_opt_set_double(codec, "drc_scale", options.drc, AV_OPT_SEARCH_CHILDREN);
  // AC-3's dither then depends on the frame alone, so a piece has that of the whole.
  av_opt_set_int(codec, "cons_noisegen", 1, AV_OPT_SEARCH_CHILDREN);
  av_opt_set(codec, "non_pcm_mode", "copy", AV_OPT_SEARCH_CHILDREN);  // of SMPTE 302M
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
  codec->err_recognition = checks_for(about.codec_id);
  set_options(codec.get(), options);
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

/// Nothing if the frame does not say, as those of TrueHD do only at a change.
std::optional<bool> is_matrixed(const AVFrame& frame) {
  const AVFrameSideData* side = av_frame_get_side_data(&frame, AV_FRAME_DATA_MATRIXENCODING);
  if (side == nullptr) return std::nullopt;
  const auto encoding = *reinterpret_cast<const AVMatrixEncoding*>(side->data);
  return encoding == AV_MATRIX_ENCODING_DOLBY || encoding == AV_MATRIX_ENCODING_DPLII;
}

}  // namespace

Decoder::Decoder(const AVFormatContext& container, AVStream& stream, const Header& header,
                 const InputOptions& options, Warn warn, Sink sink)
    : stream_(stream),
      options_(options),
      capture_(is_capture(container)),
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
  if (const std::size_t wiped = Sieve::lost_before(packet); wiped > 0) lose(packet, wiped);
  if (!send(&packet) && failed_) lose(packet, 1);
}

void Decoder::skim(Packet packet) {
  const std::optional<int> frames =
      decoding_ || Sieve::lost_before(*packet) > 0 ? std::nullopt : counter_.count(*packet);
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
    const bool decoded = send(packet.get());
    started = decoded || started;
    if (!started) pass_on_length(frames);
    if (started && !decoded && failed_) lose(*packet, 1);
  }
  kept_.clear();
  frames_kept_ = 0;
}

void Decoder::jump() {
  avcodec_flush_buffers(codec_.get());
  set_options(codec_.get(), options_);  // FFmpeg 8 clears those of AC-3 with its state
  trim_.jump();
  at_start_ = false;
  last_ = {};
  lost_.reset();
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
  constexpr int kEarlyPackets = 32;
  const AVCodecID id = codec_->codec_id;
  const bool mpeg = id == AV_CODEC_ID_MP2 || id == AV_CODEC_ID_MP3;
  if (packet != nullptr) {
    begin(*packet);
    stated_ = Metadata::of(id, *packet, packets_++ < kEarlyPackets);
  }
  bool mismatch = false;
  const LogCapture capture(codec_.get(),
                           [&](std::string_view text) { mismatch |= is_of_checksum(text); });
  int errors = avcodec_send_packet(codec_.get(), packet) < 0 ? 1 : 0;
  bool decoded = false;
  while (errors < kMostErrors) {
    const int status = avcodec_receive_frame(codec_.get(), frame_.get());
    if (status == AVERROR(EAGAIN) || status == AVERROR_EOF) break;
    if (status < 0 || frame_->decode_error_flags != 0) {
      ++errors;
      continue;
    }
    decoded = true;
    // The decoders of MPEG audio label the first frame at a new rate with the old one.
    if (mpeg) frame_->sample_rate = codec_->sample_rate;
    const bool lags = packet == nullptr && padding_.frames > 0;
    lags ? pass_on_padding(frame_->nb_samples) : take(*frame_);
  }
  // Some encoders of MPEG audio get every sum wrong.
  if (std::exchange(mismatched_, mismatch) && mpeg) mismatch = false;
  // What TrueHD predicts from is spoilt, so it is made to wait for its next restart.
  const bool spoilt =
      (id == AV_CODEC_ID_TRUEHD || id == AV_CODEC_ID_MLP) && (mismatch || errors > 0);
  if (spoilt) avcodec_flush_buffers(codec_.get());
  failed_ = !decoded && (errors > 0 || waiting_);
  waiting_ = spoilt || (waiting_ && !decoded);
  for (Block& block : made_) {
    if (mismatch) block = {block.layout, block.rate, block.frames, {}, {}, block.hints, true};
    pass_on(std::move(block));
  }
  made_.clear();
  // Something else may have been joined to a whole frame.
  if (decoded && errors > 0 && id == AV_CODEC_ID_FLAC && packet != nullptr) lose(*packet, 0);
  return decoded;
}

void Decoder::take(const AVFrame& frame) {
  std::int64_t delay = 0;
  const AVFrameSideData* skips = av_frame_get_side_data(&frame, AV_FRAME_DATA_SKIP_SAMPLES);
  if (skips != nullptr && at_start_ && !last_.layout) {
    const std::string_view bytes(reinterpret_cast<const char*>(skips->data), skips->size);
    delay = static_cast<std::int64_t>(number_in(bytes, 0, 4, std::endian::little));
  }
  const auto [first, frames] = trim_.keep(frame.nb_samples, std::max(frame.sample_rate, 1), delay);
  Block block = route_.convert(frame, first, frames);
  matrixed_ = is_matrixed(frame).value_or(matrixed_);
  stated_.hints.matrix_surround =
      block.hints.matrix_surround || (matrixed_ && block.layout->size() == 2);
  block.hints = stated_.hints;
  block.time = take_time(first, block.rate);
  last_ = {block.layout, block.rate, frame.nb_samples, {}, {}, block.hints};
  if (codec_->codec_id == AV_CODEC_ID_OPUS)
    padding_ = route_.convert(frame, first + frames, frame.nb_samples - first - frames);
  if (frames > 0) made_.push_back(std::move(block));
  if (const char* objects = std::exchange(stated_.objects, nullptr);
      objects != nullptr && !has_objects_) {
    has_objects_ = true;
    warn_({Concern::kLoss, in_quotes(options_.path) + " has " + objects +
                               " objects, which the processed track loses; it is made from the " +
                               std::to_string(frame.ch_layout.nb_channels) +
                               " channels that hold their mix"});
  }
}

/// As many as are like this one.
void Decoder::lose(const AVPacket& packet, std::size_t packets) {
  // A broadcast begins, and a seek may land, in the middle of something.
  const bool begun = last_.layout != nullptr;
  if (!begun && (capture_ || !at_start_ || packet.duration <= 0)) return;
  const int rate = begun ? last_.rate : std::max(stream_.codecpar->sample_rate, 1);
  // A damaged header misleads a parser, and the containers of lossless codecs know better.
  const bool stated = packet.duration > 0 && (!begun || is_lossless(codec_->codec_id));
  const std::int64_t length = stated && !capture_
                                  ? av_rescale_q(packet.duration, stream_.time_base, {1, rate})
                                  : last_.frames;
  const Trim::Kept kept =
      trim_.keep(std::min(length, kLongestPacket) * static_cast<std::int64_t>(packets), rate, 0);
  const std::optional<double> time = take_time(kept.first, rate);
  if (!lost_ && kept.frames == 0 && packets > 0) return;
  if (!lost_) lost_ = {nullptr, rate, 0, {}, time, {}, true};
  lost_->frames += kept.frames;
}

void Decoder::pass_on_loss() {
  if (!lost_ || !last_.layout) return;
  lost_->time.reset();
  pass_on({});
}

void Decoder::pass_on(Block block) {
  if (std::optional<Block> lost = std::exchange(lost_, std::nullopt)) {
    // FFmpeg does not decode the frames with which AMR marks a pause.
    const bool pause =
        codec_->codec_id == AV_CODEC_ID_AMR_NB || codec_->codec_id == AV_CODEC_ID_AMR_WB;
    sink_({last_.layout,
           last_.rate,
           av_rescale(lost->frames, last_.rate, lost->rate),
           {},
           lost->time,
           last_.hints,
           !pause});
  }
  if (block.frames > 0) sink_(std::move(block));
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
