#pragma once

#include <memory>

#include "cli/media/output/output_format.h"
#include "cli/media/output/restamper.h"
#include "cli/media/output/subtitle_converter.h"

namespace soundstage::cli {

/// Brings the packets of one of the origin's streams into the form that the output needs.
class CopiedStream {
 public:
  CopiedStream(const AVStream& source, const OutputFormat& format, Warn warn, TakePacket take);
  CopiedStream(const CopiedStream&) = delete;
  CopiedStream& operator=(const CopiedStream&) = delete;

  /// Of the packets that come out.
  const AVCodecParameters& parameters() const { return *parameters_; }
  AVRational time_base() const;
  /// Whether the parameters say all that a header needs. Broadcast streams tell it in their
  /// packets.
  bool is_described() const;
  /// Whether the format's muxer takes a stream with these parameters.
  bool fits() const;
  /// The complexity of its Atmos objects, if its packets say that it has some.
  std::optional<int> atmos() const { return atmos_; }

  void push(const AVPacket& packet);
  void finish();

 private:
  void choose_codec_tag();
  void add_header_filter();
  void pass_on(Packet packet);
  void learn_from(const AVPacket& packet);
  void note_damage();

  const AVStream& source_;
  const OutputFormat& format_;
  Warn warn_;
  TakePacket take_;
  av::Owned<AVCodecParameters> parameters_;
  av::Owned<AVBSFContext> header_filter_;
  av::Owned<AVCodecContext> decoder_;  ///< Only until the stream is described.
  std::unique_ptr<SubtitleConverter> converter_;
  Restamper restamper_;
  std::optional<int> atmos_;
  bool damaged_ = false;
};

/// An output context that has no file yet. Throws Failure if FFmpeg lacks the muxer.
av::Owned<AVFormatContext> new_container(const OutputFormat& format);

}  // namespace soundstage::cli
