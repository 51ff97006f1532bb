#pragma once

#include <soundstage/layout.h>

#include <cstddef>
#include <vector>

namespace soundstage::dialogue {

/// Channels that the network hears as one signal.
struct Group {
  std::size_t first;  ///< In SpeechPlan::order.
  std::size_t count;
  bool is_pair;  ///< Left and right. Otherwise their powers are added, and all get the same gains.
};

/// Where in a layout speech is looked for.
struct SpeechPlan {
  explicit SpeechPlan(const Layout& layout);

  /// Every channel: those of the groups, then those that hold only background, the LFEs last.
  std::vector<std::size_t> order;
  std::vector<Group> groups;

  /// How many channels the groups have.
  std::size_t searched() const { return groups.back().first + groups.back().count; }
};

}  // namespace soundstage::dialogue
