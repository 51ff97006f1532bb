#include "cli/media/input/demuxer.h"

#include <glib.h>

#include <algorithm>
#include <filesystem>
#include <utility>
#include <vector>

#include "cli/interrupt.h"

extern "C" {
#include <libavutil/avstring.h>
}

namespace soundstage::cli {
namespace {

constexpr int kBufferBytes = 1 << 17;

/// The demuxers that read a pipe as they do a file. For any other it is spooled.
constexpr const char* kStreamed =
    "aac,ac3,au,caf,dts,eac3,flac,flv,loas,matroska,mov,mp3,mpeg,mpegts,nut,ogg,truehd,w64,wav";

/// Those that have nothing but a codec's frames.
constexpr const char* kBare = "aac,ac3,dts,eac3,flac,mlp,mp3,truehd";
/// Those whose packets have a stated size, and that tell when one is cut short.
constexpr const char* kSized = "ape,avi,flv,matroska,mov,mpc,mpc8,mpeg,mpegts,mxf,ogg,tta,wv";
/// Those that tell only their log when they pass over damage.
constexpr const char* kQuiet = "matroska,nut,ogg";

/// Files that stand for others. They are known by their demuxer, or by how they begin.
constexpr struct {
  const char* demuxers;
  std::string_view start;
  const char* what;
} kIndirect[] = {
    {"hls", "#EXTM3U", "a playlist"},
    {"", "[playlist]", "a playlist"},
    {"concat", "ffconcat", "a concat playlist"},
    {"dash,webm_dash_manifest", "", "a DASH playlist"},
    {"imf", "", "an IMF playlist"},
    {"sdp,rtp,rtsp,sap", "", "a description of a network stream"},
    {"vobsub", "", "a VobSub index"},
    {"avisynth,vapoursynth,lavfi,sbg", "", "a script"},
};

/// Some formats are known only by it. The rest of the name could be taken for a pattern.
std::string extension_of(const std::string& path) {
  const std::string extension = std::filesystem::path(path).extension();
  const bool plain = std::all_of(extension.begin(), extension.end(),
                                 [](char c) { return c == '.' || g_ascii_isalnum(c); });
  return plain ? extension : "";
}

void make_big_endian(AVCodecParameters& codec) {
  const std::string name = avcodec_get_name(codec.codec_id);
  if (!name.starts_with("pcm_") || !name.ends_with("le")) return;
  const std::string other = name.substr(0, name.size() - 2) + "be";
  if (const AVCodecDescriptor* found = avcodec_descriptor_get_by_name(other.c_str()))
    codec.codec_id = found->id;
}

}  // namespace

bool is_format(const AVFormatContext& container, const char* names) {
  return av_match_list(container.iformat->name, names, ',') > 0;
}

bool is_capture(const AVFormatContext& container) {
  if (is_format(container, "mpegts,mpeg,ac3,eac3,aac,loas,dts,truehd,mlp")) return true;
  return is_format(container, "mp3,flv") &&
         (container.duration <= 0 ||
          container.duration_estimation_method != AVFMT_DURATION_FROM_STREAM);
}

Demuxer::Demuxer(Media& media, std::uint64_t link, bool rewindable) : media_(media), link_(link) {
  const AVInputFormat* format = find_format();
  if (rewindable || av_match_list(format->name, kStreamed, ',') <= 0) media.source().spool();
  media.source().stream();
  open(format);
}

int Demuxer::read_bytes(void* self, std::uint8_t* into, int count) {
  auto& demuxer = *static_cast<Demuxer*>(self);
  try {
    const std::span bytes(reinterpret_cast<char*>(into), count);
    const std::size_t found = demuxer.media_.read(demuxer.link_, demuxer.position_, bytes);
    demuxer.position_ += found;
    return found > 0 ? static_cast<int>(found) : AVERROR_EOF;
  } catch (...) {
    demuxer.failure_ = std::current_exception();
    return AVERROR_EXIT;
  }
}

std::int64_t Demuxer::seek_bytes(void* self, std::int64_t offset, int whence) {
  auto& demuxer = *static_cast<Demuxer*>(self);
  const auto size = static_cast<std::int64_t>(demuxer.media_.size(demuxer.link_).value_or(0));
  // A pipe's is 0: an error here would make the MP3 demuxer disbelieve the gapless data.
  if (whence == AVSEEK_SIZE) return size;
  if (!demuxer.media_.source().is_seekable()) return AVERROR(ESPIPE);
  if (whence != SEEK_SET || offset < 0) return AVERROR(EINVAL);
  demuxer.position_ = offset;
  return offset;
}

void Demuxer::rethrow() const {
  stop_if_interrupted();
  if (failure_) std::rethrow_exception(failure_);
  if (wanted_another_file_)
    media_.source().fail("it refers to other files, which the command does not open");
}

void Demuxer::open_io() {
  position_ = 0;
  auto* buffer = static_cast<unsigned char*>(av_malloc(kBufferBytes));
  io_.reset(avio_alloc_context(buffer, kBufferBytes, 0, this, read_bytes, nullptr, seek_bytes));
  if (buffer == nullptr || !io_) throw std::bad_alloc();
  if (!media_.source().is_seekable()) io_->seekable = 0;
}

const AVInputFormat* Demuxer::find_format() {
  if (link_ > 0) return av_find_input_format("ogg");
  Source& source = media_.source();
  open_io();
  const AVInputFormat* format = nullptr;
  const std::string name = "input" + extension_of(source.path());
  av_probe_input_buffer2(io_.get(), &format, name.c_str(), nullptr, 0, 0);
  rethrow();
  // Padding ahead of other audio passes for AMR that has no header.
  if (format != nullptr && av_match_list(format->name, "amrnb,amrwb", ',') > 0) {
    const std::string ending = name.substr(name.rfind('.') + 1);
    if (av_match_list(ending.c_str(), kBare, ',') > 0)
      format = av_find_input_format(ending.c_str());
  }
  const std::string head = source.bytes(0, 16);
  for (const auto& [demuxers, start, what] : kIndirect) {
    if ((format != nullptr && av_match_list(format->name, demuxers, ',') > 0) ||
        (!start.empty() && head.starts_with(start))) {
      source.fail(std::string("it is ") + what +
                  ", and the command opens no other file or address");
    }
  }
  if (format == nullptr || (format->flags & AVFMT_NOFILE) != 0)
    source.fail("it is not in a format that FFmpeg reads");
  return format;
}

void Demuxer::open(const AVInputFormat* format) {
  open_io();
  AVFormatContext* container = avformat_alloc_context();
  if (container == nullptr) throw std::bad_alloc();
  container->pb = io_.get();
  container->opaque = this;
  container->interrupt_callback.callback = [](void*) { return interrupted() ? 1 : 0; };
  container->io_open = [](AVFormatContext* self, AVIOContext**, const char*, int, AVDictionary**) {
    if (self->opaque != nullptr) static_cast<Demuxer*>(self->opaque)->wanted_another_file_ = true;
    return AVERROR(EPERM);
  };
  AVDictionary* options = nullptr;
  av_dict_set(&options, "protocol_whitelist", "none", 0);  // for what bypasses io_open
  av_dict_set(&options, "scan_all_pmts", "1", 0);
  av_dict_set(&options, "max_size", "32768", 0);  // of a WAV packet
  const int status = avformat_open_input(&container, "", format, &options);
  av_dict_free(&options);
  container_.reset(container);
  rethrow();
  if (status < 0) {
    const bool lacks_index =
        format == av_find_input_format("mov") && media_.header().tracks.empty();
    if (status == AVERROR_EOF || lacks_index || (media_.source().size() && media_.is_cut_short()))
      media_.source().fail("it is truncated");
    media_.source().fail(std::string("its header cannot be read as ") + format->name + ": " +
                         av::error_text(status));
  }

  bare_ = is_format(*container, kBare);
  sized_ = is_format(*container, kSized);
  const LogCapture capture = listen();
  // Pictures are decoded only to learn their size and order.
  std::vector<AVDictionary*> hurried(container->nb_streams);
  for (AVDictionary*& each : hurried) av_dict_set(&each, "skip_loop_filter", "all", 0);
  avformat_find_stream_info(container, hurried.empty() ? nullptr : hurried.data());
  for (AVDictionary*& each : hurried) av_dict_free(&each);
  rethrow();
  for (const auto& [key, value] : media_.header().tags)
    av_dict_set(&container->metadata, key.c_str(), value.c_str(), AV_DICT_DONT_OVERWRITE);
  for (AVStream* stream : av::streams_of(*container)) {
    const auto stated = media_.header().tracks.find(stream->id);
    if (stated == media_.header().tracks.end()) continue;
    const char* title = stated->second.title.c_str();
    if (*title != '\0' && g_utf8_validate(title, -1, nullptr))
      av_dict_set(&stream->metadata, "title", title, AV_DICT_DONT_OVERWRITE);
  }
  if (media_.header().big_endian && container->nb_streams > 0)
    make_big_endian(*container->streams[0]->codecpar);
}

Packet Demuxer::read() {
  // A demuxer that reports damage has usually moved past it.
  constexpr int kMostTriesInOnePlace = 1000;
  const LogCapture capture = listen();
  Packet packet(av_packet_alloc());
  std::int64_t furthest = -1;
  for (int tries = 0; tries < kMostTriesInOnePlace; ++tries) {
    const int status = av_read_frame(container_.get(), packet.get());
    rethrow();
    if (status >= 0) {
      met_damage_ |= std::exchange(ended_in_damage_, false);
      if (!accept(*packet)) {
        av_packet_unref(packet.get());
        tries = 0;
        continue;
      }
      // The music of games loops for ever.
      const bool over =
          is_format(*container_, "libgme") && packet->pts > container_->streams[0]->duration;
      return over ? nullptr : std::move(packet);
    }
    if (status == AVERROR_EOF) return nullptr;
    ended_in_damage_ |= status != AVERROR(EAGAIN);
    cut_ |= sized_ && io_->eof_reached != 0;
    if (io_->eof_reached != 0) return nullptr;
    if (avio_tell(io_.get()) > furthest) {
      furthest = avio_tell(io_.get());
      tries = 0;
    }
  }
  media_.source().fail("it is damaged at byte " + std::to_string(link_ + furthest) +
                       ", and cannot be read past there");
}

LogCapture Demuxer::listen() {
  return {container_.get(), [this](std::string_view) {
            if (is_format(*container_, kQuiet)) note_damage();
          }};
}

void Demuxer::note_damage() {
  (io_->eof_reached != 0 ? cut_ : met_damage_) = true;
}

bool Demuxer::accept(AVPacket& packet) {
  const AVCodecParameters& codec = *container_->streams[packet.stream_index]->codecpar;
  if (sized_ && (packet.flags & AV_PKT_FLAG_CORRUPT) != 0) note_damage();
  if (bare_ && codec.codec_type == AVMEDIA_TYPE_AUDIO) {
    const std::size_t passed_over = bytes_passed_over(packet);
    // FLAC numbers its frames, which tells what is lost better than bytes do.
    if (codec.codec_id == AV_CODEC_ID_FLAC) {
      met_damage_ |= passed_over > 0;
    } else if (!sieve_.keeps(codec.codec_id, packet, passed_over)) {
      return false;
    }
  }
  if (io_->eof_reached == 0 || codec.codec_id == AV_CODEC_ID_FLAC || is_pcm(codec.codec_id) ||
      !is_partial(codec, packet))
    return true;
  cut_ = true;
  return false;
}

std::size_t Demuxer::bytes_passed_over(const AVPacket& packet) {
  constexpr std::int64_t kLongestTag = 1 << 19;  // which a pipe still has
  // ADTS is searched for ahead of the parser, which then miscounts the position.
  const bool adts = container_->streams[packet.stream_index]->codecpar->codec_id == AV_CODEC_ID_AAC;
  const std::int64_t start = adts ? avio_tell(io_.get()) - packet.size : packet.pos;
  const std::int64_t from = std::exchange(next_byte_, start < 0 ? INT64_MAX : start + packet.size);
  if (start <= from) return 0;
  const bool tag = start - from < kLongestTag && tag_size(media_.source().bytes(from, 16)) > 0;
  return tag ? 0 : start - from;
}

bool Demuxer::is_cut_short() const {
  if (media_.is_cut_short() || (cut_ && !media_.header().stated_size)) return true;
  // An MP4 is whole if its samples are, whatever length the box around them states.
  return is_format(*container_, "mov") &&
         std::ranges::any_of(av::streams_of(*container_), [this](AVStream* stream) {
           const AVIndexEntry* last =
               avformat_index_get_entry(stream, avformat_index_get_entries_count(stream) - 1);
           return last != nullptr &&
                  static_cast<std::uint64_t>(last->pos + last->size) > media_.source().size();
         });
}

bool Demuxer::knows_its_end() const {
  return media_.header().stated_size || (sized_ && !is_capture(*container_));
}

void Demuxer::seek_middle() {
  if (bare_) {
    // A leap could land on a false sync word, and that much lasts for minutes.
    const std::int64_t middle = std::min<std::int64_t>(avio_size(io_.get()) / 2, 2 << 20);
    for (Packet packet = read(); packet && packet->pos < middle;) packet = read();
  } else if (is_capture(*container_)) {
    av_seek_frame(container_.get(), -1, avio_size(io_.get()) / 2, AVSEEK_FLAG_BYTE);
  } else if (container_->duration > 0) {
    seek(static_cast<double>(container_->duration) / AV_TIME_BASE / 2);
  }
}

bool Demuxer::seek(double seconds) {
  next_byte_ = INT64_MAX;
  const auto time = static_cast<std::int64_t>(seconds * AV_TIME_BASE);
  const int status = av_seek_frame(container_.get(), -1, time, AVSEEK_FLAG_BACKWARD);
  rethrow();
  return status >= 0;
}

}  // namespace soundstage::cli
