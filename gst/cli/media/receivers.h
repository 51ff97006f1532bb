#pragma once

#include <functional>
#include <utility>

#include "cli/media/input/input_file.h"

namespace soundstage::cli {

/// Hands what an input reads to two functions.
class Receivers final : public InputFile::Receiver {
 public:
  using OfAudio = std::function<void(const Layout&, Samples)>;
  using OfPackets = std::function<void(const AVPacket&)>;

  Receivers(OfAudio audio, OfPackets packets)
      : audio_(std::move(audio)), packets_(std::move(packets)) {}

  void take_audio(const Layout& layout, Samples samples) override { audio_(layout, samples); }
  void take_packet(const AVPacket& packet) override { packets_(packet); }

 private:
  OfAudio audio_;
  OfPackets packets_;
};

}  // namespace soundstage::cli
