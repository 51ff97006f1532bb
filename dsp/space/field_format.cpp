#include "space/field_format.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>

#include "design/validation.h"
#include "space/harmonics.h"

namespace soundstage {

std::optional<int> FieldFormat::full_order(std::size_t channels) {
  for (int order = 1; order <= kMaxOrder; ++order) {
    if (channels_of_order(order) == channels) return order;
  }
  return std::nullopt;
}

FieldFormat FieldFormat::ambix(std::size_t channels) {
  if (!full_order(channels)) {
    refuse("a sound field in ACN order has 4, 9, 16, 25, 36, 49 or 64 channels, not ", channels,
           "; check the format and the caps");
  }
  FieldFormat format;
  for (std::size_t c = 0; c < channels; ++c) format.channels_.push_back({c, 1});
  return format;
}

FieldFormat FieldFormat::n3d(std::size_t channels) {
  FieldFormat format = ambix(channels);
  for (Channel& each : format.channels_) each.scale = std::sqrt(2 * order_of_channel(each.acn) + 1);
  return format;
}

FieldFormat FieldFormat::fuma(std::size_t channels) {
  constexpr std::string_view kLettersByAcn = "WYZXVTRSUQOMKLNP";
  constexpr std::array kSquaredScales{1.0 / 2, 1.0,       1.0,     1.0,     4.0 / 3, 4.0 / 3,
                                      1.0,     4.0 / 3,   4.0 / 3, 8.0 / 5, 9.0 / 5, 45.0 / 32,
                                      1.0,     45.0 / 32, 9.0 / 5, 8.0 / 5};
  for (const std::string_view letters : {"WXY", "WXYZ", "WXYUV", "WXYZUV", "WXYUVPQ", "WXYZUVPQ",
                                         "WXYZRSTUV", "WXYZRSTUVPQ", "WXYZRSTUVKLMNOPQ"}) {
    if (letters.size() != channels) continue;
    FieldFormat format;
    for (const char letter : letters) {
      const std::size_t channel = kLettersByAcn.find(letter);
      format.channels_.push_back({channel, std::sqrt(kSquaredScales[channel])});
    }
    return format;
  }
  refuse("FuMa has 3 to 9, 11 or 16 channels, not ", channels, "; check the format and the caps");
}

int FieldFormat::order() const {
  return order_of_channel(channels_.back().acn);
}

int FieldFormat::complete_order() const {
  const auto has_all = [this](int order) {
    const auto count =
        std::count_if(channels_.begin(), channels_.end(),
                      [order](const Channel& each) { return order_of_channel(each.acn) == order; });
    return count == 2 * order + 1;
  };
  int order = 0;
  while (has_all(order + 1)) ++order;
  return order;
}

Matrix FieldFormat::from_ambix(int order) const {
  Matrix gains(channels(), channels_of_order(order));
  for (std::size_t c = 0; c < channels(); ++c) {
    if (channels_[c].acn < gains.columns()) gains(c, channels_[c].acn) = channels_[c].scale;
  }
  return gains;
}

Matrix FieldFormat::to_ambix(int order) const {
  Matrix gains(channels_of_order(order), channels());
  for (std::size_t c = 0; c < channels(); ++c) {
    if (channels_[c].acn < gains.rows()) gains(channels_[c].acn, c) = 1 / channels_[c].scale;
  }
  return gains;
}

}  // namespace soundstage
