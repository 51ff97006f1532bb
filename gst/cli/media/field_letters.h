#pragma once

#include <array>
#include <string_view>

// The letters by which recorders name a sound field's tracks.

namespace soundstage::cli {

/// Each Furse-Malham set, mixed orders too, by rising size.
inline constexpr std::array<std::string_view, 11> kFumaLetters{
    "W",       "WY",       "WXY",       "WXYZ",        "WXYUV",           "WXYZUV",
    "WXYUVPQ", "WXYZUVPQ", "WXYZRSTUV", "WXYZRSTUVPQ", "WXYZRSTUVKLMNOPQ"};

/// They end with the third order.
inline constexpr std::array<std::string_view, 3> kAmbixLetters{"WYZX", "WYZXVTRSU",
                                                               "WYZXVTRSUQOMKLNP"};

}  // namespace soundstage::cli
