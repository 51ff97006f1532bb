#include "cli/analyse/remarks.h"

#include <algorithm>
#include <numeric>

#include "base/text.h"
#include "cli/media/channels.h"
#include "cli/reporter.h"

namespace soundstage::cli {
namespace {

using Channels = std::vector<std::size_t>;

/// What render is to do: take those of the layout's channels, or all, through that chain.
struct Cure {
  std::string chain;
  Channels channels{};
};

/// The name that `speakers` and --input-layout have for it, if they have one.
std::optional<std::string> name_of(const Layout& layout) {
  const auto* found = std::ranges::find(kNamedLayouts, layout.mask(), &NamedLayout::mask);
  return found != kNamedLayouts.end() ? std::optional<std::string>(found->name) : std::nullopt;
}

std::string onto(const Layout& layout) {
  return name_of(layout) ? " speakers=" + *name_of(layout) : "";
}

/// From 0, as --channels counts.
std::size_t place_in_file(std::size_t channel, const Layout& layout, const InputOptions& options) {
  const Channels places = ChannelMap::of(layout).place;
  const std::size_t place = channel < places.size() ? places[channel] : channel;
  return place < options.channels.size() ? options.channels[place] : place;
}

std::string side_of(const Finding& finding, const Layout& layout) {
  return finding.channel == layout.find(Role::kFrontLeft) ? "left" : "right";
}

/// A fault that lasts is mended from the first frame by taking the side that is sound. `repair`
/// follows one that comes and goes.
Cure mend_pair(const Finding& finding, const Layout& layout) {
  if (!finding.simple) return {};
  if (!finding.throughout) return {"upmix" + onto(layout) + " repair=true"};
  const bool left_is_sound = side_of(finding, layout) == "right";
  const std::size_t side = *layout.find(left_is_sound ? Role::kFrontLeft : Role::kFrontRight);
  return {"upmix" + onto(layout) + (finding.fault == Fault::kDeadChannel ? "" : " gain=3"), {side}};
}

Cure put_talk_back(const Finding& finding, const Layout& layout) {
  constexpr const char* kAsItIs = "stageconvert";
  const std::optional<std::size_t> centre = layout.find(Role::kFrontCenter);
  if (!finding.throughout || !finding.channel || !centre || !name_of(layout)) return {};
  if (!finding.simple) {
    // A surround is in the LFE's place in the orders of film, L C R Ls Rs LFE, and of AAC, which
    // begins with C. The layout has it last, unless its surrounds are at the sides.
    if (layout.size() != 6 || *finding.channel > 1) return {};
    return {kAsItIs,
            *finding.channel == 1 ? Channels{0, 2, 1, 5, 3, 4} : Channels{1, 2, 0, 5, 3, 4}};
  }
  Channels order(layout.size());
  std::iota(order.begin(), order.end(), 0);
  std::swap(order[*centre], order[*finding.channel]);
  return {kAsItIs, order};
}

/// Spreads the channels that have the programme. Where they come and go, upmix finds them itself.
Cure spread(const Finding& finding, const Layout& layout, std::initializer_list<Role> roles) {
  Cure cure{"upmix" + onto(layout)};
  for (const Role role : roles) {
    if (finding.throughout) cure.channels.push_back(*layout.find(role));
  }
  return cure;
}

Cure lift_talk(const Finding& finding) {
  // The enhancer gives about two thirds of what it is set to.
  constexpr double kComfortableLu = 9;
  const long wanted_db = std::lround(1.5 * (kComfortableLu - finding.amount));
  const long speech_db = std::min(wanted_db / 2, 6L);
  return {"dialogueenhance speech=" + std::to_string(speech_db) +
          " background=" + std::to_string(speech_db - wanted_db)};
}

std::string words_for(const Cure& cure, const Layout& layout, const InputOptions& options,
                      const std::string& track) {
  if (cure.chain.empty()) return "";
  Channels places = options.channels;
  if (!cure.channels.empty()) places.resize(cure.channels.size());
  for (std::size_t i = 0; i < cure.channels.size(); ++i) {
    // The list is in the file's order, as the layout's own channels would be.
    const std::size_t at = places.size() == layout.size() ? place_in_file(i, layout, {}) : i;
    places[at] = place_in_file(cure.channels[i], layout, options);
  }
  std::string words = track.empty() ? "" : "--track " + track + " ";
  for (std::size_t i = 0; i < places.size(); ++i) {
    words += (i == 0 ? "--channels " : ",") + std::to_string(places[i] + 1) +
             (i + 1 == places.size() ? " " : "");
  }
  const bool stated = cure.channels.empty() ? options.layout.has_value() : places.size() > 2;
  if (stated && name_of(layout)) words += "--input-layout " + *name_of(layout) + " ";
  return words + (options.salvage ? "--salvage " : "") + cure.chain;
}

}  // namespace

Remark remark_on(const Results::Found& found, const InputOptions& options,
                 const std::string& track) {
  const Finding& finding = found.finding;
  const Layout& layout = found.layout;
  const auto remark = [&](const char* code, std::string message, const Cure& cure) {
    return Remark{code, std::move(message), finding.times, words_for(cure, layout, options, track),
                  finding.throughout};
  };
  switch (finding.fault) {
    case Fault::kCarriedStereo:
      return remark("carried-stereo", "only the front pair of " + layout.name() + " has sound",
                    spread(finding, layout, {Role::kFrontLeft, Role::kFrontRight}));
    case Fault::kCarriedMono:
      return remark("carried-mono", "only the centre of " + layout.name() + " has sound",
                    spread(finding, layout, {Role::kFrontCenter}));
    case Fault::kDualMono: {
      const std::string balance = ", " + tenths(std::abs(finding.amount)) + " dB louder on the " +
                                  (finding.amount > 0 ? "left" : "right");
      return remark("dual-mono",
                    "both sides hold one signal" + (std::abs(finding.amount) < 1 ? "" : balance),
                    {finding.throughout ? "pseudostereo width=0" : "pseudostereo detect=true"});
    }
    case Fault::kInverted:
      return remark("inverted",
                    finding.simple ? "one side is the other inverted, so they cancel in mono"
                                   : "one side seems inverted: they mostly cancel in mono",
                    mend_pair(finding, layout));
    case Fault::kDeadChannel:
      return remark("dead-channel", "the " + side_of(finding, layout) + " side is dead",
                    mend_pair(finding, layout));
    case Fault::kLateChannel:
      return remark("late-channel",
                    "the " + side_of(finding, layout) + " side is a copy that is late by " +
                        gst::take_string(g_strdup_printf("%.2f ms", 1000 * finding.amount)),
                    mend_pair(finding, layout));
    case Fault::kDialogueOffCentre:
      return remark("dialogue-off-centre",
                    finding.channel
                        ? "the talk is in channel " +
                              std::to_string(place_in_file(*finding.channel, layout, options) + 1) +
                              ", not in the centre"
                        : "the talk is mostly outside the front",
                    put_talk_back(finding, layout));
    case Fault::kDialogueLow:
      return remark("dialogue-low",
                    "the talk is " + tenths(std::abs(finding.amount)) +
                        (finding.amount < 0 ? " LU under" : " LU over") + " its background",
                    lift_talk(finding));
    case Fault::kClipped:
      break;
  }
  return remark("clipped",
                std::to_string(std::llround(finding.amount)) + " runs of samples are at full scale",
                {});
}

Remark remark_on(const std::vector<Warning>& damage) {
  Remark remark{"damaged", damage[0].text, {}};
  if (damage.size() > 1) remark.message += "; and more";
  for (const Warning& warning : damage) {
    if (warning.seconds) remark.times.push_back({*warning.seconds, *warning.seconds});
  }
  std::ranges::sort(remark.times, {}, &Stretch::start);
  return remark;
}

}  // namespace soundstage::cli
