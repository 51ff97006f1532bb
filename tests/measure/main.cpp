// figures [--write] [bench] [TABLE...]: measures the build and prints the manual's tables, or only
// those of speed and those named. With --write it also puts them into the pages.

#include <gtest/gtest.h>

#include <algorithm>
#include <iostream>
#include <set>

#include "measure/table.h"
#include "support/launch.h"

namespace soundstage::test {
namespace {

struct Measurement {
  const char* name;
  Table (*take)();
  bool is_speed = false;
};

constexpr Measurement kMeasurements[] = {
    {"latency", measure_latency},
    {"upmix", measure_upmix},
    {"upmix-ambience", measure_upmix_ambience},
    {"dialogue", measure_dialogue},
    {"dialogue-alone", measure_dialogue_alone},
    {"dialogue-night", measure_dialogue_night},
    {"mono-widening", measure_mono_widening},
    {"spreading", measure_spreading},
    {"stereo-widening", measure_stereo_widening},
    {"decoders", measure_decoders},
    {"binaural", measure_binaural},
    {"peers", time_against_peers, true},
    {"room-peer", time_room_against_peer, true},
    {"room-buffers", time_room_buffers, true},
    {"renders", time_renders, true},
    {"late-piece", time_late_piece, true},
    {"long-film", weigh_long_film, true},
    {"delivery", time_delivery, true},
    {"analyse", time_analysis, true},
    {"base-class", time_base_class, true},
    {"programmes", time_programmes, true},
    {"worst-cases", time_worst_cases, true},
    {"dialogue-costs", time_dialogue, true},
    {"routes", time_routes, true},
    {"mixer", time_mixer, true},
    {"serve", time_service, true},
};

/// Returns whether any page has a place for it.
bool write_to_manual(const std::string& name, const Table& table) {
  bool placed = false;
  for (const auto& entry : std::filesystem::directory_iterator(source_folder() / "docs")) {
    if (entry.path().extension() != ".md") continue;
    const std::string page = read_file(entry.path());
    if (with_table(page, name, {}) == with_table(page, name, table)) continue;
    write_file(entry.path(), with_table(page, name, table));
    placed = true;
  }
  return placed;
}

int run(std::set<std::string> words) {
  const bool write = words.erase("--write") != 0;
  for (const std::string& word : words) {
    const auto is_named = [&](const Measurement& each) { return each.name == word; };
    if (word == "bench" || std::ranges::any_of(kMeasurements, is_named)) continue;
    std::cerr << "figures: there is no table '" << word << "'; choose from";
    for (const Measurement& each : kMeasurements) std::cerr << " " << each.name;
    std::cerr << "\n";
    return 2;
  }
  for (const auto& [name, take, is_speed] : kMeasurements) {
    if (!words.empty() && !words.contains(name) && !(is_speed && words.contains("bench"))) continue;
    const Table table = take();
    // The code in tests/support has said what went wrong.
    if (testing::UnitTest::GetInstance()->ad_hoc_test_result().Failed()) return 1;
    std::cout << name << "\n\n" << to_markdown(table) << std::endl;
    if (write && !write_to_manual(name, table)) {
      std::cerr << "figures: no page has a place for " << name << "\n";
      return 1;
    }
  }
  return 0;
}

}  // namespace
}  // namespace soundstage::test

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  return soundstage::test::run({argv + 1, argv + argc});
}
