#include "cli/plot/surround_plots.h"

#include <array>
#include <utility>

#include "cli/failure.h"
#include "cli/plot/axes.h"
#include "cli/plot/probe.h"
#include "design/units.h"

namespace soundstage::cli {
namespace {

/// The power of a click in the front left of 5.1 and again in its left surround, against the sum
/// of what each gives alone.
std::vector<double> comb_db(const ElementSpec& element, const std::vector<double>& frequencies) {
  constexpr std::size_t kFrames = kProbeRate / 4;  // for the front, the surround, and both
  constexpr std::size_t kDelay = kProbeRate / 1000;
  const Layout surround = Layout::named("5.1");
  AudioBuffer clicks(surround.size(), 3 * kFrames);
  float* const front = clicks[surround.find(Role::kFrontLeft).value()] + kFrames / 4;
  float* const rear = clicks[surround.find(Role::kRearLeft).value()] + kFrames / 4 + kDelay;
  front[0] = rear[kFrames] = front[2 * kFrames] = rear[2 * kFrames] = 0.1F;
  const Recording out = record(element, surround, clicks.view());

  std::vector<double> levels;
  for (const double hertz : frequencies) {
    std::array<double, 3> powers{};
    for (std::size_t turn = 0; turn < powers.size(); ++turn) {
      for (const auto& gain : transform_at(out.audio.view().slice(turn * kFrames, kFrames), hertz))
        powers[turn] += std::norm(gain);
    }
    levels.push_back(db(powers[2] / (powers[0] + powers[1])));
  }
  return levels;
}

}  // namespace

Chart comb_against_frequency(const ElementSpec& element) {
  ElementSpec bypassed = element;
  bypassed.settings.emplace_back("bypass=true");
  Chart chart = over_frequency(element, 96);
  chart.panels = {
      {"A sound in front and 1 ms later behind, against the sum of powers, dB",
       -12,
       3,
       {{"as set", comb_db(element, chart.x)}, {"matrix", comb_db(bypassed, chart.x), true}}}};
  return chart;
}

Chart ears_against_frequency(const ElementSpec& element) {
  constexpr float kHeight = 0.1F;
  const Layout surround = Layout::named("7.1");
  const std::vector<std::pair<const char*, std::vector<Role>>> sources{
      {"Centre", {Role::kFrontCenter}},
      {"Phantom centre", {Role::kFrontLeft, Role::kFrontRight}},
      {"Front left", {Role::kFrontLeft}},
      {"Rear left", {Role::kRearLeft}}};
  Chart chart = over_frequency(element, 12);
  for (const auto& [name, roles] : sources) {
    AudioBuffer click(surround.size(), kProbeRate / 8);
    for (const Role role : roles)
      click[surround.find(role).value()][kProbeRate / 50] =
          kHeight / std::sqrt(static_cast<float>(roles.size()));
    const Recording out = record(element, surround, click.view());
    if (out.layout.size() != 2) throw Failure(Exit::kBadUsage, "ears needs two output channels");
    Panel panel{std::string(name) + ", dB", -15, 5, {{"left", {}}, {"right", {}}}};
    for (const double hertz : chart.x) {
      const std::vector<double> powers = powers_around(out.audio.view(), hertz);
      for (const std::size_t ear : {0, 1})
        panel.curves[ear].values.push_back(db(powers[ear] / square(kHeight)));
    }
    chart.panels.push_back(panel);
  }
  return chart;
}

}  // namespace soundstage::cli
