#pragma once

#include <string>
#include <vector>

namespace soundstage::test {

/// Rows of cells, of which the first is the heading.
using Table = std::vector<std::vector<std::string>>;

/// With a real minus sign, and none on a zero.
std::string figure(double value, int decimals);
/// For a level that may be lost in rounding.
std::string level_figure(double decibels);
/// In backticks.
std::string code(const std::string& text);

std::string to_markdown(const Table& table);
/// The page, with the table that follows `<!-- measured: NAME -->` replaced, if it has that line.
std::string with_table(std::string page, const std::string& name, const Table& table);

// What `./dev measure` writes into the manual. The pages say how each figure is taken.

Table measure_latency();
Table measure_upmix();
Table measure_upmix_ambience();
Table measure_dialogue();
Table measure_dialogue_alone();
Table measure_dialogue_night();
Table measure_mono_widening();
Table measure_spreading();
Table measure_stereo_widening();
Table measure_decoders();
Table measure_binaural();

// The same for `./dev bench`.

Table time_against_peers();
Table time_room_against_peer();
Table time_room_buffers();
Table time_renders();
Table time_late_piece();
Table weigh_long_film();
Table time_delivery();
Table time_analysis();
Table time_base_class();
Table time_programmes();
Table time_worst_cases();
Table time_dialogue();
Table time_routes();
Table time_mixer();
Table time_service();

}  // namespace soundstage::test
