#include "cli/media/bytes.h"
#include "cli/media/channels.h"
#include "cli/media/output/wave_chunks.h"
#include "cli/media/output/writer.h"

namespace soundstage::cli {
namespace {

using namespace std::string_view_literals;

// What follows the first four bytes of each kind of GUID.
constexpr auto kPlainSubtype = "\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71"sv;
constexpr auto kBFormatSubtype = "\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\x00\x00\x00"sv;
constexpr auto kWave64Riff = "\x2e\x91\xcf\x11\xa5\xd6\x28\xdb\x04\xc1\x00\x00"sv;

std::string format_body(const Encoding& encoding) {
  const bool extensible = encoding.bits > 16 || (encoding.mask != AV_CH_LAYOUT_MONO &&
                                                 encoding.mask != AV_CH_LAYOUT_STEREO);
  const int kind = encoding.bits == 32 ? 3 : 1;
  std::string body = little_endian(extensible ? 0xfffe : kind, 2) +
                     little_endian(encoding.channels(), 2) + little_endian(encoding.rate, 4) +
                     little_endian(encoding.rate * encoding.frame_bytes(), 4) +
                     little_endian(encoding.frame_bytes(), 2) + little_endian(encoding.bits, 2);
  if (!extensible) return body;
  // A mask that names only some of the channels makes GStreamer's converter mix them all together.
  const std::uint64_t mask = encoding.mask <= kWaveSpeakers ? encoding.mask : 0;
  body += little_endian(22, 2) + little_endian(encoding.bits, 2) + little_endian(mask, 4) +
          little_endian(kind, 4);
  return body.append(encoding.format.is_amb() ? kBFormatSubtype : kPlainSubtype);
}

class WaveWriter : public Writer {
 public:
  explicit WaveWriter(const Assignment& assignment)
      : encoding_(assignment.tracks[0].encoding),
        sink_(assignment.sink),
        wave64_(encoding_.format.family == Family::kWave64),
        chunks_(annotation_chunks(assignment)) {
    sink_.write(0, header(std::nullopt));
  }

  void write(std::size_t /*track*/, Packet packet) override {
    sink_.write(sink_.size(), av::bytes_of(*packet));
    data_bytes_ += packet->size;
  }

  void finish() override {
    if (!sink_.can_seek()) return;
    // FFmpeg takes what pads a Wave64 file for audio, and nothing follows that needs it.
    if (!wave64_) sink_.write(sink_.size(), std::string(data_bytes_ % 2, '\0'));
    sink_.write(0, header(sink_.size()));
  }

 private:
  /// Of the same length, whether the file's size is known or not.
  std::string header(std::optional<std::uint64_t> file_bytes) const {
    const std::uint64_t frames = data_bytes_ / encoding_.frame_bytes();
    const std::string format = format_body(encoding_);
    if (wave64_) {
      return std::string("riff").append(kWave64Riff) + little_endian(file_bytes.value_or(0), 8) +
             std::string("wave").append(kWave64ChunkGuid) + wave64_chunk("fmt ", format) + chunks_ +
             std::string("data").append(kWave64ChunkGuid) +
             little_endian(kWave64ChunkHead + data_bytes_, 8);
    }
    // EBU Tech 3306: a JUNK chunk keeps room for the 64-bit sizes, and all ones point to them. In a
    // stream, all ones mean that the audio goes on to the end.
    const bool large = file_bytes && *file_bytes - 8 > UINT32_MAX;
    if (large && encoding_.format.is_amb())
      sink_.fail(encoding_.format.a_file() + " holds 4 GiB at most");
    const auto size = [&](std::uint64_t value) {
      return little_endian(file_bytes && !large ? value : UINT32_MAX, 4);
    };
    const std::uint64_t riff_bytes = file_bytes.value_or(8) - 8;
    const std::string room =
        large ? riff_chunk("ds64", little_endian(riff_bytes, 8) + little_endian(data_bytes_, 8) +
                                       little_endian(frames, 8) + little_endian(0, 4))
              : riff_chunk("JUNK", std::string(28, '\0'));
    const bool counts_frames = encoding_.bits == 32 && sink_.can_seek();
    return (large ? "RF64" : "RIFF") + size(riff_bytes) + "WAVE" +
           (encoding_.format.is_amb() ? "" : room) + riff_chunk("fmt ", format) +
           (counts_frames ? riff_chunk("fact", size(frames)) : "") + chunks_ + "data" +
           size(data_bytes_);
  }

  const Encoding& encoding_;
  ByteSink& sink_;
  bool wave64_;
  std::string chunks_;  ///< Those between the format and the audio.
  std::uint64_t data_bytes_ = 0;
};

}  // namespace

std::unique_ptr<Writer> make_wave_writer(const Assignment& assignment) {
  return std::make_unique<WaveWriter>(assignment);
}

}  // namespace soundstage::cli
