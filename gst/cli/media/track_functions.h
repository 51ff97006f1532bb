#pragma once

#include <string_view>

// How iXML's FUNCTION names a loudspeaker: by what comes before the hyphen, as in "Ls-5.1".

namespace soundstage::cli {

struct TrackFunction {
  std::string_view function;
  std::string_view speaker;  ///< For speakers_named().
};

/// Of two for one loudspeaker, the first is written.
inline constexpr TrackFunction kTrackFunctions[] = {
    {"L", "FL"},      {"R", "FR"},    {"C", "FC"},    {"LFE", "LFE"}, {"Ls", "BL"},
    {"Rs", "BR"},     {"Lc", "FLC"},  {"Rc", "FRC"},  {"Cs", "BC"},   {"Sl", "SL"},
    {"Sr", "SR"},     {"VoG", "TC"},  {"Tl", "TFL"},  {"Tc", "TFC"},  {"Tr", "TFR"},
    {"Trl", "TBL"},   {"Trc", "TBC"}, {"Trr", "TBR"}, {"Tsl", "TSL"}, {"Tsr", "TSR"},
    {"LFE2", "LFE2"}, {"Bl", "BFL"},  {"Bc", "BFC"},  {"Br", "BFR"},  {"Lw", "WL"},
    {"Rw", "WR"},     {"Lsd", "SDL"}, {"Rsd", "SDR"}, {"Lvs", "TTL"}, {"Rvs", "TTR"},
    {"Lt", "DL"},     {"Rt", "DR"},   {"S", "BC"},    {"LEFT", "FL"}, {"RIGHT", "FR"}};

}  // namespace soundstage::cli
