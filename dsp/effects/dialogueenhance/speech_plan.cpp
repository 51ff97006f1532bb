#include "effects/dialogueenhance/speech_plan.h"

#include <algorithm>
#include <numeric>

#include "design/routing.h"

namespace soundstage::dialogue {

SpeechPlan::SpeechPlan(const Layout& layout) {
  const auto add_group = [this](const std::vector<std::size_t>& channels, bool is_pair) {
    groups.push_back({order.size(), channels.size(), is_pair});
    order.insert(order.end(), channels.begin(), channels.end());
  };

  const std::vector<std::size_t> screen =
      layout.has_places() ? channels_in(layout, Zone::kFront) : std::vector<std::size_t>{};
  for (std::size_t i = 0; i < screen.size() / 2; ++i) {
    add_group({screen[i], screen[screen.size() - 1 - i]}, true);
  }
  if (screen.size() % 2 == 1) add_group({screen[screen.size() / 2]}, false);

  if (screen.empty()) {
    // A sound field keeps its directions only if all channels change alike.
    std::vector<std::size_t> all(layout.size());
    std::iota(all.begin(), all.end(), 0);
    add_group(all, false);
  }

  for (const bool lfe : {false, true}) {
    for (std::size_t c = 0; c < layout.size(); ++c) {
      if (layout[c].is_lfe() == lfe && std::ranges::count(order, c) == 0) order.push_back(c);
    }
  }
}

}  // namespace soundstage::dialogue
