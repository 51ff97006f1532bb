#include "effects/ambidecode/field_renderer.h"

#include <soundstage/audio_buffer.h>
#include <soundstage/virtualsurround.h>

#include "design/routing.h"
#include "design/validation.h"
#include "effects/ambidecode/ear_renderer.h"
#include "effects/ambidecode/phased/phased_stages.h"
#include "effects/ambidecode/speakers/speaker_renderer.h"
#include "files/decoder_file.h"
#include "space/field_format.h"
#include "space/harmonics.h"

namespace soundstage {
namespace {

using S = AmbidecodeSettings;

Matrix side_by_side(const Matrix& left, const Matrix& right) {
  Matrix both(left.rows(), left.columns() + right.columns());
  both.place(left, 0, 0);
  both.place(right, 0, left.columns());
  return both;
}

/// From what the renderer is given to one field of that many channels.
Matrix to_one_field(const FieldSource& source, std::size_t channels) {
  Matrix plain = Matrix::identity(channels, channels_of_order(source.order));
  if (source.direct_order == 0) return plain;
  return side_by_side(plain, Matrix::identity(channels, channels_of_order(source.direct_order)));
}

std::size_t second_field(const FieldSource& source) {
  return source.direct_order == 0 ? 0 : channels_of_order(source.order);
}

std::shared_ptr<const BandDecoder> designed_for(const Layout& layout, const S& settings,
                                                const FieldSource& source) {
  if (!layout.has_places()) {
    refuse("cannot decode to ", layout.name(),
           ": set speakers, positions or config, or output=ambix to keep the sound field");
  }
  const auto design = [&](int order, int complete_order) {
    return design_decoder({layout, order, complete_order, settings.weighting, settings.dual_band,
                           source.direct_order > 0,
                           source.is_b_format() ? settings.third_channel : 1});
  };
  auto plain = design(source.order, source.complete_order);
  if (source.direct_order == 0) return plain;
  const auto direct = design(source.direct_order, source.direct_order);
  return std::make_shared<BandDecoder>(BandDecoder{side_by_side(plain->low, direct->low),
                                                   side_by_side(plain->high, direct->high),
                                                   plain->crossover_hertz, second_field(source)});
}

FieldRenderer to_speakers(const S& settings, const FieldSource& source, const Format& format,
                          const ControlClock& clock) {
  const auto decoder = designed_for(format.output, settings, source);
  return {make_speaker_renderer(*decoder, format.output, true, format.rate, clock),
          route(Layout::named("stereo"), format.output)};
}

FieldRenderer to_speakers_in_file(const S& settings, const FieldSource& source,
                                  const Format& format, const ControlClock& clock) {
  if (format.output.is_measured())
    refuse("config and positions both say where the loudspeakers are; set only one");
  const DecoderFile file = DecoderFile::read(settings.config);
  const FittedDecoder fitted = file.fit(format.output, source.order);
  Matrix trims(fitted.trims.size(), fitted.trims.size());
  for (std::size_t c = 0; c < trims.rows(); ++c) trims(c, c) = fitted.trims[c];
  BandDecoder decoder;
  if (fitted.high.rows() == 0) {
    const auto designed = designed_for(fitted.speakers, settings, source);
    decoder = {trims * designed->low, trims * designed->high, designed->crossover_hertz};
  } else {
    // The order of the input may decide a file's weights.
    const auto band = [&](Matrix FittedDecoder::*gains) {
      const auto of_order = [&](int order) {
        return trims * (file.fit(format.output, order).*gains) *
               Matrix::identity(fitted.high.columns(), channels_of_order(order));
      };
      return source.direct_order == 0
                 ? of_order(source.order)
                 : side_by_side(of_order(source.order), of_order(source.direct_order));
    };
    decoder = {band(settings.dual_band ? &FittedDecoder::low : &FittedDecoder::high),
               band(&FittedDecoder::high), fitted.crossover_hertz};
  }
  decoder.second_field = second_field(source);
  const bool near_field = fitted.near_field != NearField::kNone;
  return {fitted.near_field == NearField::kOutput
              ? make_renderer_for_each_distance(decoder, fitted.speakers, format.rate, clock)
              : make_speaker_renderer(decoder, fitted.speakers, near_field, format.rate, clock),
          trims * route(Layout::named("stereo"), fitted.speakers),
          fitted.aligned ? fitted.speakers : Layout()};
}

/// Decodes to some of the loudspeakers of a measured room, and plays those.
class RoomRenderer final : public FieldStage {
 public:
  RoomRenderer(std::unique_ptr<FieldStage> decoder, std::unique_ptr<Processor> room,
               std::size_t loudspeakers)
      : decoder_(std::move(decoder)), room_(std::move(room)), feeds_(loudspeakers, kBlockFrames) {}

  void aim(const S& settings) noexcept override { decoder_->aim(settings); }
  bool tick() noexcept override { return decoder_->tick(); }
  std::size_t latency() const noexcept override { return decoder_->latency() + room_->latency(); }

  void restart() noexcept override {
    decoder_->restart();
    room_->reset();
  }

  void process(Input in, Output out) noexcept override {
    decoder_->process(in, feeds_.view(in.frames()));
    room_->process(feeds_.view(in.frames()), out);
  }

 private:
  std::unique_ptr<FieldStage> decoder_;
  std::unique_ptr<Processor> room_;
  AudioBuffer feeds_;
};

FieldRenderer to_ears(const S& settings, const FieldSource& source, const Format& format,
                      const ControlClock& clock) {
  if (auto head = open_ear_renderer(settings, source, format)) return *std::move(head);
  VirtualSurroundSettings room{.sofa = settings.sofa, .hesuvi = settings.hesuvi};
  if (settings.output == FieldOutput::kTransaural) room.output = VirtualOutput::kTransaural;
  const Layout speakers = measured_loudspeakers(room, format.rate);
  return {std::make_unique<RoomRenderer>(
              to_speakers(settings, source, {format.rate, format.input, speakers}, clock).stage,
              make_virtualsurround(room, {format.rate, speakers, format.output}), speakers.size()),
          Matrix::identity(2)};
}

/// AmbiX with two channels to spare keeps a head-locked pair there.
FieldRenderer to_field(const S& settings, const FieldSource& source, std::size_t channels) {
  const bool ambix = settings.output == FieldOutput::kAmbix;
  const bool pair_apart = ambix && channels > 2 && FieldFormat::full_order(channels - 2);
  const FieldFormat field = ambix ? FieldFormat::ambix(pair_apart ? channels - 2 : channels)
                                  : FieldFormat::fuma(channels);
  const Matrix pad = Matrix::identity(channels, field.channels());
  Matrix pair(pair_apart ? channels : 0, 2);
  if (pair_apart) pair.place(Matrix::identity(2), field.channels(), 0);
  const Matrix gains =
      field.from_ambix(field.order()) * to_one_field(source, channels_of_order(field.order()));
  return {std::make_unique<MatrixStage>(pad * gains), pair};
}

}  // namespace

FieldRenderer open_field_renderer(const S& settings, const FieldSource& source,
                                  const Format& format, const ControlClock& clock) {
  const std::size_t channels = format.output.size();
  switch (settings.output) {
    case FieldOutput::kBinaural:
    case FieldOutput::kTransaural:
      return to_ears(settings, source, format, clock);
    case FieldOutput::kUhj:
    case FieldOutput::kUmx:
      return {make_phased_encoder(settings.output, channels, format.rate, clock), {}};
    case FieldOutput::kAmbix:
    case FieldOutput::kFuma:
      return to_field(settings, source, channels);
    case FieldOutput::kSpeakers:
      break;
  }
  return (settings.config.empty() ? to_speakers : to_speakers_in_file)(settings, source, format,
                                                                       clock);
}

}  // namespace soundstage
