#include "cli/media/output/output_file.h"

#include <random>

#include "cli/media/output/encoder.h"
#include "cli/media/output/monitor.h"
#include "cli/media/output/writer.h"
#include "cli/media/rate_converter.h"

namespace soundstage::cli {

void check_output(const OutputOptions& options, const std::optional<AudioFormat>& audio) {
  constexpr std::size_t kTrialFrames = 3072;
  if (!audio) return Encoding::check(options);
  // Some limits are known only to the encoder.
  const Encoding encoding = Encoding::choose(options, *audio);
  Encoder trial(encoding, 0, [](Packet) {});
  if (!encoding.codec.is_dolby() || options.bitrate == 0) return;
  // Dolby's find out only with audio that a frame has no room for its spectrum's envelope.
  std::vector<float> noise(kTrialFrames * encoding.channels());
  std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): the answer must not vary
  for (float& sample : noise) sample = std::uniform_real_distribution(-0.5F, 0.5F)(random);
  trial.write(noise);
}

std::optional<double> overshoot_db(const OutputOptions& options, const AudioFormat& audio) {
  const Encoding encoding = Encoding::choose(options, audio);
  if (!encoding.codec.is_lossy()) return std::nullopt;
  return encoding.overshoot_db();
}

struct OutputFile::Parts {
  Parts(const OutputOptions& options, const AudioFormat& audio, Origin from, bool measured,
        Warn tell)
      : origin(std::move(from)),
        warn(std::move(tell)),
        encoding(Encoding::choose(options, audio, origin.track().disposition)),
        encoder(encoding, origin.piece_start.value_or(0),
                [this](Packet packet) { take(std::move(packet)); }),
        sink(options, origin.path,
             encoding.format.can_stream() && !(measured && encoding.codec.is_lossy())) {
    // A length that is guessed from the bitrate, or is that of all streams, can be far off.
    const bool guessed =
        (origin.container.duration_estimation_method == AVFMT_DURATION_FROM_BITRATE &&
         av_get_exact_bits_per_sample(origin.track().codecpar->codec_id) == 0) ||
        (origin.track().duration <= 0 && origin.container.nb_streams > 1);
    if (origin.seconds && !guessed) require_room(*origin.seconds * encoding.rate);
    if (encoding.rate != audio.rate)
      resampler.emplace(encoding.channels(), audio.rate, encoding.rate);
    if (measured || encoding.codec.is_lossy())
      monitor.emplace(encoding, encoder.parameters(), measured);
    if (options.dialnorm_db && !encoding.codec.is_dolby())
      warn({Concern::kSettings,
            "--dialnorm does nothing for " + encoding.codec.name + "; only ac3 and eac3 state it"});
    const Assignment assignment{encoding,
                                encoder.parameters(),
                                origin,
                                annotations.emplace(origin, encoding, options, warn),
                                options.keep_original,
                                sink,
                                warn};
    writer =
        encoding.format.muxer != nullptr ? make_muxer(assignment) : make_wave_writer(assignment);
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

  void take(Packet packet) {
    if (monitor) monitor->check(*packet);
    writer->write(std::move(packet));
  }

  Origin origin;
  Warn warn;
  Encoding encoding;
  Encoder encoder;
  ByteSink sink;
  std::optional<RateConverter> resampler;
  std::optional<Monitor> monitor;
  std::optional<Annotations> annotations;
  std::unique_ptr<Writer> writer;
  std::uint64_t frames = 0;
};

OutputFile::OutputFile(const OutputOptions& options, const AudioFormat& audio, const Origin& origin,
                       bool measured, Warn warn)
    : parts_(std::make_unique<Parts>(options, audio, origin, measured, std::move(warn))) {}

OutputFile::~OutputFile() = default;

void OutputFile::write(Samples samples) {
  if (samples.empty()) return;
  parts_->encode(parts_->resampler ? parts_->resampler->convert(samples) : samples);
}

void OutputFile::copy(const AVPacket& packet) {
  parts_->writer->copy(packet);
}

void OutputFile::finish() {
  if (parts_->resampler) parts_->encode(parts_->resampler->finish());
  parts_->encoder.finish();
  if (parts_->monitor) parts_->monitor->finish();
  parts_->writer->finish();
}

std::optional<double> OutputFile::true_peak_db() const {
  return parts_->monitor ? parts_->monitor->true_peak_db() : std::nullopt;
}

std::optional<double> OutputFile::lufs() const {
  return parts_->monitor ? parts_->monitor->lufs() : std::nullopt;
}

void OutputFile::commit() {
  parts_->sink.commit();
}

}  // namespace soundstage::cli
