#pragma once

#include <functional>

#include "route/route.h"

// The plans that one effect lends to another, so that their stages can join one list. Each takes a
// format that read_channels() has given, and is defined by its own effect.

namespace soundstage {

struct DialogueEnhanceSettings;
struct DownmixSettings;
struct UpmixSettings;
enum class UpmixProgramme;

namespace dialogue {
class SpeechFinder;
}

struct PlannedEnhancer {
  dialogue::SpeechFinder* finder;  ///< Which later stages may use too.
  std::function<double()> presence;
};

/// Keeps the layout.
PlannedEnhancer plan_dialogueenhance(Plan<DialogueEnhanceSettings>& plan,
                                     const DialogueEnhanceSettings& settings, const Format& format);

/// Needs no model, and adds no latency.
void plan_auto_volume(Plan<DialogueEnhanceSettings>& plan, const Layout& input);

void plan_downmix(Plan<DownmixSettings>& plan, const DownmixSettings& settings,
                  const Format& format);

/// What upmix's `repair` does, for stereo; any other input waits as long.
void plan_repair(Plan<UpmixSettings>& plan, const Layout& input);

/// Without the stages for `repair` and `width`, which would keep it from sharing a transform with
/// what comes before. Returns how to read whether a wider input carries only mono or stereo.
/// It uses the `finder` that hears its input, if there is one.
std::function<UpmixProgramme()> plan_plain_upmix(Plan<UpmixSettings>& plan,
                                                 const UpmixSettings& settings,
                                                 const Format& format,
                                                 dialogue::SpeechFinder* finder);

}  // namespace soundstage
