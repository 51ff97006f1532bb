#include "effects/autostage/itinerary.h"

#include <algorithm>
#include <optional>

#include "core/routing.h"
#include "core/validation.h"

namespace soundstage {
namespace {

using S = AutostageSettings;
using Step = Itinerary::Step;

bool is_for_ears(const S& settings) {
  return settings.listen == Listening::kHeadphones || settings.listen == Listening::kTelevision;
}

/// A mask puts the front pair first.
Layout pair_in(const Layout& output) {
  if (output.size() == 2 && channels_in(output, Zone::kLfe).empty()) return output;
  if (!output.find(Role::kFrontLeft) || !output.find(Role::kFrontRight)) {
    refuse("headphones and a television need a front left and a front right channel, and ",
           output.name(), " lacks them; set speakers=stereo or listen=speakers");
  }
  return Layout::placed({output[0], output[1]});
}

/// As many loudspeakers as a surround input has are enough, since it may carry only stereo.
bool has_room_to_upmix(const Layout& feeds, const Layout& output) {
  if (!feeds.has_places() || !output.has_places()) return false;
  return full_range_count(output) >= std::max<std::size_t>(full_range_count(feeds), 3);
}

Step step_to_speakers(const S& settings, const Layout& feeds, const Layout& output) {
  if (settings.upmix && has_room_to_upmix(feeds, output)) return Step::kUpmix;
  return can_hold(output, feeds) ? Step::kPlace : Step::kDownmix;
}

/// Nothing for a step that leaves the sound as it is.
std::optional<const char*> name_of(const Itinerary::Leg& leg, bool carrying) {
  switch (leg.step) {
    case Step::kRepair:
      return "repair";
    case Step::kDialogue:
      return "dialogueenhance";
    case Step::kUpmix:
      if (carrying || full_range_count(leg.output) > full_range_count(leg.input) ||
          !can_hold(leg.output, leg.input))
        return "upmix";
      break;
    case Step::kPickSide:
    case Step::kPolarity:
    case Step::kPlace:
      break;
    case Step::kDownmix:
      return "downmix";
    case Step::kCrossfeed:
      return "crossfeed";
    case Step::kVirtualSurround:
      return "virtualsurround";
    case Step::kAmbidecode:
      return "ambidecode";
  }
  return std::nullopt;
}

}  // namespace

Itinerary::Itinerary(const S& settings, const Layout& input, const Layout& output) {
  const Layout target = is_for_ears(settings) ? pair_in(output) : output;
  Layout feeds = input;
  programme = input.name();
  if (settings.dual_mono != DualMono::kBoth && input.size() == 2) {
    feeds = Layout::named("mono");
    programme = settings.dual_mono == DualMono::kLeft ? "left of stereo" : "right of stereo";
    legs.push_back({Step::kPickSide, input, feeds});
  }
  if (feeds.find(Role::kFrontLeft) == 0 && feeds.find(Role::kFrontRight) == 1)
    legs.push_back({Step::kPolarity, feeds, feeds});
  if (settings.repair && feeds.size() == 2) legs.push_back({Step::kRepair, feeds, feeds});
  if (settings.enhances_dialogue()) legs.push_back({Step::kDialogue, feeds, feeds});

  const bool narrow = feeds.size() <= 2;
  if (input.is_field()) {
    legs.push_back({Step::kAmbidecode, input, target});
  } else if (!is_for_ears(settings)) {
    legs.push_back({step_to_speakers(settings, feeds, target), feeds, target});
  } else if (narrow && settings.listen == Listening::kHeadphones) {
    legs.push_back({Step::kCrossfeed, feeds, target});
  } else if (narrow && settings.upmix) {
    const Layout surround = Layout::named("5.1");
    legs.push_back({Step::kUpmix, feeds, surround});
    legs.push_back({Step::kVirtualSurround, surround, target});
  } else {
    legs.push_back({Step::kVirtualSurround, feeds, target});
  }
  if (input.is_field()) return;

  const auto note = [this](Step step, bool for_some_feeds) {
    if (for_some_feeds && std::ranges::count(legs, step, &Leg::step) == 0) skipped.push_back(step);
  };
  note(Step::kRepair, settings.repair);
  note(Step::kUpmix, settings.upmix && (settings.listen == Listening::kTelevision ||
                                        has_room_to_upmix(Layout::named("stereo"), target)));
  note(Step::kVirtualSurround, settings.listen == Listening::kHeadphones);
}

std::string Itinerary::text(const std::string& carried) const {
  std::string words = carried.empty() ? programme : carried + " in " + programme;
  for (const Leg& leg : legs) {
    if (const auto name = name_of(leg, !carried.empty())) words.append(", ").append(*name);
  }
  return words;
}

Layout autostage_output(const S& settings, const Layout& input) {
  if (is_for_ears(settings)) return Layout::named("stereo");
  const Layout surround = Layout::named("5.1");
  const Layout read = read_channels(input, intake_of(settings));
  return read.is_field() || can_hold(surround, read) ? surround : read;
}

}  // namespace soundstage
