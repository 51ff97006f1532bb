#include "cli/chain/plan.h"

#include <soundstage/chain.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "cli/arguments.h"
#include "cli/chain/offline_chain.h"
#include "cli/chain/survey.h"

namespace soundstage::cli {
namespace {

std::string setting(const std::string& name, double value) {
  std::array<char, G_ASCII_DTOSTR_BUF_SIZE> digits{};
  return name + "=" + g_ascii_dtostr(digits.data(), digits.size(), value);
}

double number_of(const ElementSpec& element, const char* property) {
  return g_ascii_strtod(element.value_of(property).c_str(), nullptr);
}

}  // namespace

Plan::Plan(std::vector<ElementSpec> typed, const AudioFormat& input, std::optional<Heard> heard)
    : elements_(std::move(typed)), heard_(heard), output_(input) {
  for (ElementSpec& element : elements_) {
    if (&element != &elements_.back()) element.suggest("limit", "false");
  }
  const Trial trial = try_out(input.layout, heard);
  output_.layout = trial.output;
  listens_ = trial.listens;

  // The input's levels are of no use for a fold-down of other channels.
  PlaybackHints& hints = output_.hints;
  hints.matrix_surround = trial.matrix_surround;
  if (trial.output.size() != input.layout.size())
    hints.centre_level_db = hints.surround_level_db = std::nullopt;
  if (!hints.dialnorm_db) return;
  double dialnorm_db = *hints.dialnorm_db;
  for (const ElementSpec& element : elements_) {
    if (element.value_of("bypass") != "true") dialnorm_db += number_of(element, "gain");
  }
  hints.dialnorm_db = static_cast<int>(std::lround(std::clamp(dialnorm_db, -31.0, -1.0)));
}

std::optional<double> Plan::ceiling_db() const {
  if (elements_.back().value_of("limit") == "false") return std::nullopt;
  return number_of(elements_.back(), "ceiling");
}

bool Plan::sends_data() const {
  const ElementSpec& last = elements_.back();
  return last.name == "stageconvert" && last.value_of("side-chain") == "true" &&
         last.value_of("to") == "front-transmission";
}

Plan::Levelled Plan::at(const Levels& levels) const {
  Levelled levelled{elements_, 1};
  ElementSpec& last = levelled.elements.back();
  if (levels.gain_db != 0) {
    const double before = number_of(last, "gain");
    const Range range =
        last.value_of("bypass") == "true" ? Range{before, before} : ChainSettings::kGainDb;
    const double after = std::clamp(before + levels.gain_db, range.min, range.max);
    last.settings.push_back(setting("gain", after));
    levelled.input_gain = static_cast<float>(std::pow(10, (before + levels.gain_db - after) / 20));
  }
  if (levels.ceiling_db) {
    last.settings.push_back(setting("ceiling", *levels.ceiling_db));
    last.settings.emplace_back("true-peak=true");
  }
  if (!levels.limit) last.settings.emplace_back("limit=false");
  return levelled;
}

Plan::Trial Plan::try_out(const Layout& input, std::optional<Heard> heard) const {
  OfflineChain chain(
      elements_, output_.rate, {}, [](Samples) {}, [](const Warning&) {});
  chain.feed().tell(heard);
  chain.feed().tell(output_.hints);
  chain.push(input, std::vector<float>(input.size()));
  chain.finish();
  const gst::AudioCaps output = chain.output();
  return {output.layout, chain.feed().is_listened_to(), output.matrix_surround};
}

Plan plan_for(const Recipe& recipe, const AudioFormat& input, Survey& survey, std::size_t take) {
  if (recipe.input.layout) return {recipe.elements, input, Heard::kFeeds};
  Plan plan(recipe.elements, input);
  return plan.listens() ? Plan(recipe.elements, input, survey.listen(take)) : plan;
}

}  // namespace soundstage::cli
