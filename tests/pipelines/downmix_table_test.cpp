// The manual's table of where downmix puts each channel, against the element.

#include <gmock/gmock.h>

#include <cmath>
#include <map>
#include <regex>
#include <sstream>

#include "support/launch.h"
#include "support/markdown.h"

namespace soundstage::test {
namespace {

/// No two alike, and none 3 dB from another.
const std::map<std::string, double> kLevelsDb{
    {"", 0}, {"c", -1}, {"s", -5.5}, {"h", -10}, {"l", 4}};
constexpr const char* kElement =
    "downmix center-level=-1 surround-level=-5.5 height-level=-10 lfe-level=4 speakers=";

std::size_t channel_named(const std::string& name, const Layout& layout) {
  using enum Role;
  static const std::map<std::string, std::vector<Role>> roles{
      {"L", {kFrontLeft}},      {"R", {kFrontRight}},           {"C", {kFrontCenter}},
      {"LFE", {kLfe}},          {"Ls", {kSideLeft, kRearLeft}}, {"Rs", {kSideRight, kRearRight}},
      {"Lb", {kRearLeft}},      {"Rb", {kRearRight}},           {"Cb", {kRearCenter}},
      {"Ltf", {kTopFrontLeft}}, {"Rtf", {kTopFrontRight}},      {"Ltb", {kTopRearLeft}},
      {"Rtb", {kTopRearRight}}};
  for (const Role role : roles.at(name)) {
    if (const auto channel = layout.find(role)) return *channel;
  }
  throw std::out_of_range(layout.name() + " has no " + name);
}

std::string on_side(std::string name, bool mirrored) {
  if (mirrored && name != "LFE" && name[0] != 'C') name[0] = name[0] == 'L' ? 'R' : 'L';
  return name;
}

/// From a cell such as "L s−3, R s−3".
std::vector<double> stated_gains(const std::string& cell, const Layout& output, bool mirrored) {
  static const std::regex form(R"((\w+) ?([cshl]?)(\+3|−3|))");
  std::vector<double> gains(output.size());
  for (const std::string& entry : split_trimmed(cell, ",")) {
    std::smatch parts;
    if (!std::regex_match(entry, parts, form)) throw std::invalid_argument("cannot read " + entry);
    const double offset = parts[3] == "" ? 1 : std::sqrt(parts[3] == "+3" ? 2 : 0.5);
    gains[channel_named(on_side(parts[1], mirrored), output)] =
        offset * std::pow(10, kLevelsDb.at(parts[2]) / 20);
  }
  return gains;
}

void expect_cell(const std::vector<std::string>& row, const std::string& speakers,
                 const std::string& cell, bool mirrored) {
  const Layout input = Layout::named(row[1]);
  const std::string name = on_side(row[2], mirrored);
  SCOPED_TRACE(name + " of " + row[1] + " on " + speakers);
  constexpr float kHeight = 0.25F;
  Audio in = silent(input.size(), 8);
  in[channel_named(name, input)][0] = kHeight;

  Harness harness(kElement + speakers, "audio/x-raw");
  std::vector<double> gains;
  for (const Wave& wave : harness.begin(input).push(in).end()) gains.push_back(wave[0] / kHeight);
  EXPECT_THAT(gains, testing::Pointwise(testing::DoubleNear(1e-6),
                                        stated_gains(cell, Layout::named(speakers), mirrored)));
}

TEST(Docs, DownmixPutsEachChannelWhereItsTableSays) {
  std::istringstream page(read_file(source_folder() / "docs/downmix.md"));
  std::string line;
  while (std::getline(page, line) && !line.starts_with("| Input | Channel |")) {
  }
  const std::vector<std::string> outputs = split_trimmed(line, "|");
  std::getline(page, line);
  std::size_t cells = 0;
  while (std::getline(page, line) && line.starts_with("|")) {
    const std::vector<std::string> row = split_trimmed(line, "|");
    ASSERT_EQ(row.size(), outputs.size()) << line;
    for (std::size_t column = 3; column + 1 < row.size(); ++column, ++cells) {
      for (const bool mirrored : {false, true})
        expect_cell(row, outputs[column], row[column], mirrored);
    }
  }
  EXPECT_GE(cells, 99U);
}

}  // namespace
}  // namespace soundstage::test
