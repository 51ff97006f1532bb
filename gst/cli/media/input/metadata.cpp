#include "cli/media/input/metadata.h"

#include <algorithm>

#include "cli/media/bytes.h"

extern "C" {
#include <libavcodec/ac3_parser.h>
}

namespace soundstage::cli {
namespace {

using namespace std::string_view_literals;

/// The bit stream information of AC-3 and E-AC-3: ATSC A/52, 5.3.2 and annexes D and E.
class Bsi {
 public:
  explicit Bsi(std::string_view frame) : frame_(frame) {}

  Metadata read() {
    if (take(16) != 0x0b77) return {};
    const std::uint64_t version = number_in(frame_, 5, 1) >> 3;
    version > 10 ? read_enhanced() : read_plain(version);
    return found_;
  }

 private:
  int take(int bits) {
    const std::uint64_t around = number_in(frame_, at_ / 8, 4);
    const auto value = static_cast<int>(around >> (32 - at_ % 8 - bits) & ((1U << bits) - 1));
    at_ += bits;
    return value;
  }
  /// A field that a flag announces.
  void skip_optional(int bits) {
    if (take(1) != 0) at_ += bits;
  }

  bool has_centre() const { return mode_ > 2 && mode_ % 2 == 1; }
  bool has_surrounds() const { return mode_ >= 4; }
  int programmes() const { return mode_ == 0 ? 2 : 1; }

  /// Codes go down from +3 dB by a quarter of a halving, and the last is off.
  static double level_db(int code) { return code == 7 ? -120 : (2 - code) * 1.50515; }
  void set_centre(int code) {
    if (has_centre()) found_.hints.centre_level_db = level_db(code);
  }
  void set_surround(int code) {
    if (has_surrounds()) found_.hints.surround_level_db = level_db(std::max(code, 3));
  }
  void read_dialnorm() {
    const int level = take(5);
    if (!found_.hints.dialnorm_db) found_.hints.dialnorm_db = level == 0 ? -31 : -level;
    skip_optional(8);  // heavy compression
  }

  void read_plain(std::uint64_t version) {
    at_ = 45;
    found_.hints.service = take(3);
    mode_ = take(3);
    if (has_centre()) set_centre(std::array{4, 5, 6, 5}[take(2)]);
    if (has_surrounds()) set_surround(std::array{4, 6, 7, 6}[take(2)]);
    at_ += mode_ == 2 ? 3 : 1;  // the surround flag, which the decoder tells, and LFE
    for (int i = 0; i < programmes(); ++i) {
      read_dialnorm();
      skip_optional(8);  // language
      skip_optional(7);  // mixing room
    }
    at_ += 2;
    if (version != 6 || take(1) == 0) return;
    at_ += 8;  // the preferred fold-down, and the levels for Lt/Rt
    set_centre(take(3));
    set_surround(take(3));
  }

  void read_enhanced() {
    const int type = take(2);
    at_ += 14;
    const bool half_rate = take(2) == 3;
    const int block_code = take(2);
    const int blocks = half_rate || block_code == 3 ? 6 : block_code + 1;
    mode_ = take(3);
    const bool lfe = take(1) != 0;
    at_ += 5;
    for (int i = 0; i < programmes(); ++i) read_dialnorm();
    if (type == 1) skip_optional(16);
    if (take(1) != 0) {
      at_ += mode_ > 2 ? 2 : 0;
      if (has_centre()) set_centre(take(6) & 7);
      if (has_surrounds()) set_surround(take(6) & 7);
      if (lfe) skip_optional(5);
      if (type == 0) skip_mixing(blocks);
    }
    if (take(1) != 0) {  // of the service and its production
      found_.hints.service = take(3);
      at_ += 2 + (mode_ == 2 ? 4 : mode_ >= 6 ? 2 : 0);
      for (int i = 0; i < programmes(); ++i) skip_optional(8);
      at_ += half_rate ? 0 : 1;
    }
    if (type == 0 && blocks != 6) ++at_;
    if (type == 2 && (blocks == 6 || take(1) != 0)) at_ += 6;
    // ETSI TS 103 420 has its flag end the first byte of the additional information.
    if (take(1) == 0 || take(14) % 2 == 0) return;
    found_.objects = "Dolby Atmos";
    found_.complexity = take(8);
  }

  /// How it is to be mixed with other streams.
  void skip_mixing(int blocks) {
    for (int i = 0; i <= programmes(); ++i) skip_optional(6);
    const int kind = take(2);
    const int length = kind == 3 ? (take(5) + 2) * 8 : std::array{0, 5, 12}[kind];
    at_ += length;
    for (int i = 0; mode_ < 2 && i < programmes(); ++i) skip_optional(14);
    if (take(1) == 0) return;
    if (blocks == 1) at_ += 5;
    for (int i = 0; blocks > 1 && i < blocks; ++i) skip_optional(5);
  }

  std::string_view frame_;
  std::size_t at_ = 0;
  int mode_ = 0;
  Metadata found_;
};

/// A dependent frame, which follows the first, may be the one that has the objects.
Metadata read_dolby_digital(std::string_view packet) {
  Metadata found = Bsi(packet).read();
  std::uint8_t version = 0;
  std::uint16_t size = 0;
  av_ac3_parse_header(reinterpret_cast<const std::uint8_t*>(packet.data()), packet.size(), &version,
                      &size);
  if (found.objects != nullptr || size >= packet.size()) return found;
  const Metadata dependent = Bsi(packet.substr(size)).read();
  return {found.hints, dependent.objects, dependent.complexity};
}

/// Its major sync states a fourth substream, and a presentation of 16 channels.
bool has_atmos(std::string_view truehd) {
  return number_in(truehd, 4, 4) == 0xf8726fba && (number_in(truehd, 20, 2) & 0xf080) == 0x4080;
}

/// Its sync word, or that of the IMAX form, follows the channels in a lossless frame.
bool has_dts_x(std::string_view dts) {
  const std::size_t lossless = dts.find("\x41\xa2\x95\x47"sv);
  return dts.find("\x02\x00\x08\x50"sv, lossless) != std::string_view::npos ||
         dts.find("\xf1\x40\x00\xd0"sv, lossless) != std::string_view::npos;
}

}  // namespace

Metadata Metadata::of(AVCodecID codec, const AVPacket& packet, bool early) {
  const std::string_view bytes = av::bytes_of(packet);
  if (codec == AV_CODEC_ID_AC3 || codec == AV_CODEC_ID_EAC3) return read_dolby_digital(bytes);
  if (codec == AV_CODEC_ID_TRUEHD && has_atmos(bytes)) return {{}, "Dolby Atmos"};
  if (codec == AV_CODEC_ID_DTS && early && has_dts_x(bytes)) return {{}, "DTS:X"};
  return {};
}

}  // namespace soundstage::cli
