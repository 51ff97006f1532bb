#include "cli/media/output/output_file.h"

#include <deque>
#include <random>

#include "cli/failure.h"
#include "cli/media/output/encoder.h"
#include "cli/media/output/writer.h"
#include "cli/media/rate_converter.h"

namespace soundstage::cli {

void check_room(const OutputOptions& options, std::size_t tracks) {
  const OutputFormat format = OutputFormat::of(options);
  if (options.keep_original && !format.takes_other_streams) {
    throw Failure(Exit::kBadUsage,
                  format.a_file() +
                      " holds one track; --keep-original needs .mkv, .mka, .webm, .mp4 or .mov");
  }
  if (tracks > 1 && !format.takes_several_tracks()) {
    throw Failure(Exit::kBadUsage, format.a_file() + " holds one track; " + std::to_string(tracks) +
                                       " need .mkv, .mka, .webm, .mp4, .m4a or .mov");
  }
}

void try_encoder(const Encoding& encoding, const TrackOptions& options) {
  constexpr std::size_t kTrialFrames = 3072;
  Encoder trial(encoding, 0, [](Packet) {});
  if (!encoding.codec.is_dolby() || options.bitrate == 0) return;
  // Dolby's find out only with audio that a frame has no room for its spectrum's envelope.
  std::vector<float> noise(kTrialFrames * encoding.channels());
  std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): the answer must not vary
  for (float& sample : noise) sample = std::uniform_real_distribution(-0.5F, 0.5F)(random);
  trial.write(noise);
}

namespace {

/// One track's way from samples to packets.
struct Line {
  Line(const MadeTrack& made, const ByteSink& file, const TakePacket& pass_on)
      : encoding(made.encoding),
        sink(file),
        encoder(encoding,
                av_rescale(static_cast<std::int64_t>(made.first_frame), encoding.rate,
                           encoding.audio.rate),
                [this, pass_on](Packet packet) {
                  if (monitor) monitor->check(*packet);
                  pass_on(std::move(packet));
                }) {
    if (encoding.rate != encoding.audio.rate)
      resampler.emplace(encoding.channels(), encoding.audio.rate, encoding.rate);
    if (made.monitoring.thorough || encoding.alters())
      monitor.emplace(encoding, encoder.parameters(), made.monitoring);
  }

  void require_room(double wanted) const {
    const std::optional<std::uint64_t> most = encoding.most_frames();
    if (!most || wanted <= static_cast<double>(*most)) return;
    const std::string limit = encoding.format.is_movie() ? "" : "4 GiB, or ";
    sink.fail(encoding.format.a_file() + " holds at most " + limit +
              std::to_string(*most / encoding.rate) + " seconds of this audio; use .wav or .caf");
  }

  void encode(Samples samples) {
    frames += samples.size() / encoding.channels();
    require_room(static_cast<double>(frames));
    if (monitor) monitor->hear(samples);
    encoder.write(samples);
  }

  void finish() {
    if (resampler) encode(resampler->finish());
    encoder.finish();
    if (monitor) monitor->finish();
  }

  const Encoding& encoding;
  const ByteSink& sink;
  Encoder encoder;
  std::optional<RateConverter> resampler;
  std::optional<Monitor> monitor;
  std::uint64_t frames = 0;
};

/// A length that is guessed from the bitrate, or is that of all streams, can be far off.
bool is_length_guessed(const AVFormatContext& container, const AVStream& track) {
  return (container.duration_estimation_method == AVFMT_DURATION_FROM_BITRATE &&
          av_get_exact_bits_per_sample(track.codecpar->codec_id) == 0) ||
         (track.duration <= 0 && container.nb_streams > 1);
}

}  // namespace

struct OutputFile::Parts {
  Parts(const OutputOptions& options, const Origin& from, std::vector<MadeTrack> made,
        bool provisional, Warn tell)
      : origin(from),
        tracks(std::move(made)),
        format(tracks[0].encoding.format),
        warn(std::move(tell)),
        sink(options, origin.path, format.can_stream() && !provisional) {
    std::vector<const AVCodecParameters*> codecs;
    for (const MadeTrack& track : tracks) {
      const Line& line = lines.emplace_back(track, sink, [this, at = lines.size()](Packet packet) {
        writer->write(at, std::move(packet));
      });
      if (track.seconds && !is_length_guessed(origin.container, track.source()))
        line.require_room(*track.seconds * track.encoding.rate);
      codecs.push_back(&line.encoder.parameters());
    }
    warn_of_idle_dialnorm();
    const Assignment assignment{format,
                                tracks,
                                codecs,
                                origin,
                                annotations.emplace(origin, tracks, options, warn),
                                options.keep_original,
                                sink,
                                warn};
    writer = format.muxer != nullptr ? make_muxer(assignment) : make_wave_writer(assignment);
  }

  /// One that is given for all tracks is meant for those that can state it.
  void warn_of_idle_dialnorm() const {
    const MadeTrack* idle = nullptr;
    for (const MadeTrack& track : tracks) {
      if (track.options.dialnorm_db && track.encoding.codec.is_dolby()) return;
      if (track.options.dialnorm_db) idle = &track;
    }
    if (idle == nullptr) return;
    warn({Concern::kSettings, "--dialnorm does nothing for " + idle->encoding.codec.name +
                                  "; only ac3 and eac3 state it"});
  }

  Origin origin;
  std::vector<MadeTrack> tracks;
  const OutputFormat& format;
  Warn warn;
  ByteSink sink;
  std::deque<Line> lines;
  std::optional<Annotations> annotations;
  std::unique_ptr<Writer> writer;
};

OutputFile::OutputFile(const OutputOptions& options, const Origin& origin,
                       std::vector<MadeTrack> tracks, bool provisional, Warn warn)
    : parts_(std::make_unique<Parts>(options, origin, std::move(tracks), provisional,
                                     std::move(warn))) {}

OutputFile::~OutputFile() = default;

void OutputFile::write(std::size_t track, Samples samples) {
  Line& line = parts_->lines[track];
  if (!samples.empty()) line.encode(line.resampler ? line.resampler->convert(samples) : samples);
}

void OutputFile::copy(const AVPacket& packet) {
  parts_->writer->copy(packet);
}

void OutputFile::finish() {
  for (Line& line : parts_->lines) line.finish();
  parts_->writer->finish();
}

Decoded OutputFile::decoded(std::size_t track) const {
  const Line& line = parts_->lines[track];
  Decoded decoded = line.monitor ? line.monitor->decoded() : Decoded{};
  decoded.frames = line.frames;
  return decoded;
}

void OutputFile::commit() {
  parts_->sink.commit();
}

}  // namespace soundstage::cli
