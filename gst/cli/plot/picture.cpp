#include "cli/plot/picture.h"

#include <array>
#include <cmath>
#include <cstring>

#include "base/handles.h"
#include "cli/failure.h"
#include "cli/media/av.h"

namespace soundstage::cli {
namespace {

/// Few, so that the file is small, and with one in the very middle.
constexpr int kSteps = 24;

/// As 0xAARRGGBB.
std::uint32_t colour_of(Palette palette, int step) {
  using Stops = std::array<std::uint32_t, 5>;
  constexpr Stops kLevels{0x000000, 0x46147a, 0xc83c50, 0xfaaa28, 0xffffff};
  constexpr Stops kChanges{0x0a3c82, 0x64aad2, 0xffffff, 0xeb8c64, 0x960a1e};
  constexpr int kStepsAStop = kSteps / 4;
  const Stops& stops = palette == Palette::kLevels ? kLevels : kChanges;
  const int stop = std::min(step / kStepsAStop, 3);
  const int along = step - stop * kStepsAStop;
  std::uint32_t colour = 0xff000000;
  for (const int shift : {0, 8, 16}) {
    const std::uint32_t from = (stops[stop] >> shift) & 0xff;
    const std::uint32_t to = (stops[stop + 1] >> shift) & 0xff;
    colour |= (from * (kStepsAStop - along) + to * along) / kStepsAStop << shift;
  }
  return colour;
}

void require(bool holds) {
  if (!holds) throw Failure(Exit::kFailedWrite, "this build of FFmpeg cannot make a PNG picture");
}

av::Owned<AVFrame> frame_of(const Picture& picture) {
  av::Owned<AVFrame> frame(av_frame_alloc());
  require(frame != nullptr);
  frame->format = AV_PIX_FMT_PAL8;
  frame->width = static_cast<int>(picture.width);
  frame->height = static_cast<int>(picture.shades.size() / picture.width);
  require(av_frame_get_buffer(frame.get(), 0) >= 0);
  for (std::size_t i = 0; i < picture.shades.size(); ++i) {
    frame->data[0][i / picture.width * frame->linesize[0] + i % picture.width] =
        static_cast<std::uint8_t>(std::lround(kSteps * picture.shades[i]));
  }
  std::array<std::uint32_t, AVPALETTE_COUNT> colours{};
  for (int step = 0; step <= kSteps; ++step) colours[step] = colour_of(picture.palette, step);
  std::memcpy(frame->data[1], colours.data(), sizeof(colours));
  return frame;
}

}  // namespace

std::string to_data_uri(const Picture& picture) {
  const av::Owned<AVFrame> frame = frame_of(picture);
  const AVCodec* const codec = avcodec_find_encoder(AV_CODEC_ID_PNG);
  require(codec != nullptr);
  const av::Owned<AVCodecContext> encoder(avcodec_alloc_context3(codec));
  const av::Owned<AVPacket> packet(av_packet_alloc());
  require(encoder != nullptr && packet != nullptr);
  encoder->pix_fmt = AV_PIX_FMT_PAL8;
  encoder->width = frame->width;
  encoder->height = frame->height;
  encoder->time_base = {1, 1};
  require(avcodec_open2(encoder.get(), codec, nullptr) >= 0 &&
          avcodec_send_frame(encoder.get(), frame.get()) >= 0 &&
          avcodec_receive_packet(encoder.get(), packet.get()) >= 0);
  return "data:image/png;base64," + gst::take_string(g_base64_encode(packet->data, packet->size));
}

}  // namespace soundstage::cli
