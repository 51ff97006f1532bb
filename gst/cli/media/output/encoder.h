#pragma once

#include <cstdint>
#include <vector>

#include "cli/media/output/encoding.h"
#include "cli/media/output/packets.h"
#include "design/matrix.h"

extern "C" {
#include <libavcodec/vorbis_parser.h>
}

namespace soundstage::cli {

/// Turns audio at the file's rate into packets. Their times count frames from the first one given,
/// so that the codec's priming lies before 0, and the last one says how much of it is padding.
class Encoder {
 public:
  /// `first_frame` is where a piece starts in the whole. Throws Failure.
  Encoder(const Encoding& encoding, std::uint64_t first_frame, TakePacket take);

  const AVCodecParameters& parameters() const { return *parameters_; }

  void write(Samples samples);
  void finish();

 private:
  struct FreeParser {
    void operator()(AVVorbisParseContext* parser) const { av_vorbis_parse_free(&parser); }
  };

  void open();
  void arrange(Samples samples, float* block) const;
  void encode(Samples block);
  void fill_frame(Samples block);
  void send(const AVFrame* frame);
  void mark_padding(AVPacket& packet);
  [[noreturn]] void refuse() const;

  const Encoding& encoding_;
  std::uint64_t first_frame_;
  TakePacket take_;
  av::Owned<AVCodecContext> codec_;
  av::Owned<AVCodecParameters> parameters_;
  av::Owned<AVFrame> frame_;
  std::unique_ptr<AVVorbisParseContext, FreeParser> vorbis_;

  std::vector<std::size_t> place_;  ///< Of each channel in the file; empty if they keep theirs.
  Matrix to_fuma_;                  ///< Empty unless AmbiX goes into an .amb file.
  std::vector<float> block_;        ///< One frame of the codec's.
  std::size_t filled_ = 0;
  std::vector<std::int16_t> shorts_;
  std::vector<std::int32_t> longs_;
  std::int64_t frames_given_ = 0;
  std::int64_t frames_sent_ = 0;
};

}  // namespace soundstage::cli
