#include "cli/chain/plan.h"

#include <soundstage/chain.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "cli/chain/offline_chain.h"
#include "cli/media/input/input_file.h"

namespace soundstage::cli {
namespace {

Content field_named(const std::string& nick) {
  if (nick == "ambix") return Content::kAmbix;
  return nick == "fuma" ? Content::kFuma : Content::kAuto;
}

/// Sets the element for that sound field, and returns the one that it puts out, if any.
Content pass_field(ElementSpec& element, Content field, const Warn& warn) {
  const bool decodes = element.name == "ambidecode";
  if (decodes || element.name == "pseudostereo") {
    if (field != Content::kAuto)
      element.suggest("format", field == Content::kFuma ? "fuma" : "ambix");
    return field_named(element.value_of(decodes ? "output" : "format"));
  }
  if (element.name == "autostage" && field != Content::kAuto)
    element.suggest("content", field == Content::kFuma ? "fuma" : "ambix");
  if (element.name == "autostage" || element.name == "stageconvert") return Content::kAuto;
  if (field != Content::kAuto) {
    warn(element.name + " does not decode the sound field that it is given; put \"ambidecode !\" " +
         "ahead of it");
  }
  return field;
}

/// Whether it is set to take channels that are no loudspeaker feeds.
bool takes_field(const ElementSpec& element) {
  if (element.name == "pseudostereo") return element.value_of("format") != "speakers";
  if (element.name == "autostage")
    return field_named(element.value_of("content")) != Content::kAuto;
  if (element.name != "stageconvert") return element.name == "ambidecode";
  const std::string from = element.value_of("from");
  return from.ends_with("-format") || from.ends_with("-transmission");
}

std::string setting(const std::string& name, double value) {
  std::array<char, G_ASCII_DTOSTR_BUF_SIZE> digits{};
  return name + "=" + g_ascii_dtostr(digits.data(), digits.size(), value);
}

double number_of(const ElementSpec& element, const char* property) {
  return g_ascii_strtod(element.value_of(property).c_str(), nullptr);
}

}  // namespace

Plan::Plan(std::vector<ElementSpec> typed, const AudioFormat& input, const Warn& warn)
    : elements_(std::move(typed)), output_(input) {
  Content field = input.layout.is_field() ? input.layout.content() : Content::kAuto;
  for (ElementSpec& element : elements_) {
    field = pass_field(element, field, warn);
    if (&element != &elements_.back()) element.suggest("limit", "false");
  }
  output_.layout = output_for(input.layout);
  if (output_.layout.mask() == 0 && is_field(field))
    output_.layout = Layout::unpositioned(output_.layout.size(), field);
}

std::optional<double> Plan::ceiling_db() const {
  if (elements_.back().value_of("limit") == "false") return std::nullopt;
  return number_of(elements_.back(), "ceiling");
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

Layout Plan::output_for(const Layout& input) const {
  OfflineChain chain(
      elements_, output_.rate, {}, [](Samples) {}, [](const std::string&) {});
  chain.push(input, std::vector<float>(input.size()));
  chain.finish();
  return chain.output();
}

Plan plan_for(const std::vector<ElementSpec>& typed, InputFile& input,
              const std::function<void(const AudioFormat&)>& check, const Warn& warn) {
  const auto checked = [&](const AudioFormat& format) {
    Plan plan(typed, format, warn);
    check(plan.output());
    return plan;
  };
  const AudioFormat stated = input.format();
  if (stated.layout.has_places() || stated.layout.is_field() || takes_field(typed.front()))
    return checked(stated);
  try {
    return checked(stated);
  } catch (const Failure& refusal) {
    if (refusal.code() != Exit::kBadUsage) throw;
    std::string cause = refusal.what();
    if (const std::optional<Layout> usual = input.usual_layout()) {
      try {
        Plan plan = checked({stated.rate, *usual});
        input.assume(*usual);
        warn("the input states no layout, and is taken as " + usual->name() +
             "; --input-layout names another");
        return plan;
      } catch (const Failure& second) {
        // What is wrong with any layout is not the input's fault.
        if (cause == second.what()) throw;
      }
    }
    throw Failure(Exit::kBadUsage,
                  cause + " (the input states no layout; --input-layout names one)");
  }
}

}  // namespace soundstage::cli
