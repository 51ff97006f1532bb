// The manual's table of what upmix does with each input on each output, against what it does.

#include <gmock/gmock.h>
#include <soundstage/upmix.h>

#include <set>
#include <sstream>

#include "design/routing.h"
#include "support/launch.h"
#include "support/measures.h"

namespace soundstage::test {
namespace {

using Row = std::vector<std::string>;
using Words = std::set<std::string>;

/// The lowest rate keeps the walk quick.
constexpr std::size_t kSecond = kMinRate;

std::vector<Row> read_table() {
  std::istringstream page(read_file(source_folder() / "docs" / "upmix.md"));
  std::vector<Row> rows;
  for (std::string line; std::getline(page, line);) {
    if (rows.empty() && !line.starts_with("| Input |")) continue;
    if (!line.starts_with('|')) break;
    if (line.starts_with("|-")) continue;
    rows.push_back(
        gst::take_strings(g_strsplit(line.substr(2, line.size() - 4).c_str(), " | ", 0)));
  }
  return rows;
}

/// Those in bold are marked with a plus.
Words words_in(const std::string& cell) {
  Words words;
  std::istringstream text(cell);
  for (std::string word; text >> word;) {
    const bool bold = word.starts_with("**");
    std::erase_if(word, [](char c) { return c == '*' || c == ','; });
    words.insert(bold ? '+' + word : word);
  }
  return words;
}

Audio play(const Audio& in, const Layout& input, const Layout& output, bool expand) {
  return render(make_upmix, UpmixSettings{.expand = expand}, in, {kMinRate, input, output});
}

Words describe_plain(const Audio& in, const Audio& out, const Layout& input, const Layout& output) {
  const auto is_kept = [&](std::size_t c) { return std::ranges::count(out, in[c]) == 1; };
  const auto sounds = [&](std::size_t c) { return energy(out[c]) > 0; };
  const auto fronts = channels_in(input, Zone::kFront);
  const auto stage = channels_in(output, Zone::kFront);
  Words words;
  if (input.size() == 1) {
    const bool alone = std::ranges::count_if(stage, sounds) == 1;
    words.insert(alone && is_kept(0) ? "centre" : "phantom");
  } else if (input.size() == 2 && !is_kept(0)) {
    for (std::size_t c = 0; c < output.size(); ++c) EXPECT_NE(sounds(c), output[c].is_lfe()) << c;
    words.insert("upmix");
  } else {
    const bool wider = stage.size() > fronts.size() && std::ranges::all_of(stage, sounds);
    for (std::size_t c = 0; c < input.size(); ++c) {
      if (!is_kept(c)) words.insert(wider && zone_of(input[c]) == Zone::kFront ? "widen" : "fold");
    }
    if (words.empty()) words.insert("keep");
  }
  if (!words.contains("fold")) {
    EXPECT_NEAR(gain_db(out, in), 0, 0.5);
  }
  return words;
}

std::string place_of(const Loudspeaker& speaker) {
  if (zone_of(speaker) == Zone::kHeight) return "+top";
  return std::abs(speaker.azimuth_degrees) > 110 ? "+rear" : "+sides";
}

Words describe(const Layout& input, const Layout& output) {
  const Audio in = noise(input.size(), kSecond);
  const Audio plain = play(in, input, output, false);
  const Audio expanded = play(in, input, output, true);
  const Words without = describe_plain(in, plain, input, output);
  Words words = without;
  for (std::size_t c = 0; c < output.size(); ++c) {
    if (energy(plain[c]) == 0 && energy(expanded[c]) > 0) words.insert(place_of(output[c]));
  }
  EXPECT_EQ(words == without, expanded == plain);
  EXPECT_NEAR(gain_db(expanded, plain), 0, 0.3);
  return words;
}

/// A programme in a wider stream passes as that stream does, and with `expand` as it would alone.
Words describe_carried(const Layout& programme, const Layout& stream, const Layout& output) {
  const Audio alone = noise(programme.size(), 4 * kSecond);
  Audio in = silent(stream.size(), length(alone));
  for (std::size_t c = 0; c < alone.size(); ++c)
    in[stream.find(programme[c].role).value_or(0)] = alone[c];
  const auto levels = [](const Audio& audio) {
    std::vector<double> each;
    for (const Wave& wave : slice(audio, 3 * kSecond, kSecond / 2))
      each.push_back(db(energy(wave)));
    return each;
  };
  const auto alike =
      testing::Pointwise(testing::DoubleNear(0.5), levels(play(alone, programme, output, false)));
  EXPECT_THAT(levels(play(in, stream, output, true)), alike);

  const Audio plain = play(in, stream, output, false);
  if (testing::Value(levels(plain), alike)) return describe(programme, output);
  const bool kept = std::ranges::count(plain, alone[0]) == 1;
  return {kept ? "keep" : "widen", '+' + *describe(programme, output).begin()};
}

TEST(Docs, UpmixDoesWhatItsTableSays) {
  const std::vector<Row> rows = read_table();
  ASSERT_GT(rows.size(), 10U);
  for (std::size_t r = 1; r < rows.size(); ++r) {
    ASSERT_EQ(rows[r].size(), rows[0].size());
    const Row names = gst::take_strings(g_strsplit(rows[r][0].c_str(), " in ", 0));
    const Layout input = Layout::named(names[0]);
    for (std::size_t c = 1; c < rows[r].size(); ++c) {
      SCOPED_TRACE(rows[r][0] + " on " + rows[0][c]);
      const Layout output = Layout::named(rows[0][c]);
      EXPECT_EQ(words_in(rows[r][c]),
                names.size() == 1 ? describe(input, output)
                                  : describe_carried(input, Layout::named(names[1]), output));
    }
  }
}

}  // namespace
}  // namespace soundstage::test
