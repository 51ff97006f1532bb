#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "files/decoder_file.h"
#include "files/file_text.h"

// The reader of each format, and the rules that they share.

namespace soundstage::config {

inline constexpr std::size_t kMaxLoudspeakers = 64;
/// 40 dB. Real decoders stay near 1, so more than this is a slip that could harm a loudspeaker.
inline constexpr Range kGain{-100, 100};

/// These take the result of plain_text().
DecoderFile read_ambdec(std::string_view text, const std::string& name);
DecoderFile read_iem(std::string_view text, const std::string& name);

/// The gain of each order when an IEM decoder of `order` plays a field of `input_order`.
std::vector<double> iem_order_gains(DecoderFile::Weights weights, int order, int input_order);

/// Refuses a place that is out of range.
Loudspeaker loudspeaker_at(const Where& where, double azimuth, double elevation, double metres);

void forget_distances(DecoderFile& file);

}  // namespace soundstage::config
