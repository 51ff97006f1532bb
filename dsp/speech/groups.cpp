#include "speech/groups.h"

#include <algorithm>

#include "design/routing.h"

namespace soundstage::dialogue {

std::vector<Group> speech_groups(const Layout& layout) {
  using Channels = std::vector<std::size_t>;
  const Channels screen = layout.has_places() ? channels_in(layout, Zone::kFront) : Channels{};
  std::vector<Group> groups;
  for (std::size_t i = 0; i < screen.size() / 2; ++i)
    groups.push_back({{screen[i], screen[screen.size() - 1 - i]}, Group::Kind::kPair});
  if (screen.size() % 2 == 1) groups.push_back({{screen[screen.size() / 2]}, Group::Kind::kPooled});

  // A sound field keeps its directions only if all channels change alike.
  Group rest{{}, layout.is_field() ? Group::Kind::kField : Group::Kind::kPooled, !screen.empty()};
  for (std::size_t c = 0; c < layout.size(); ++c) {
    if (!layout[c].is_lfe() && std::ranges::count(screen, c) == 0) rest.signals.push_back(c);
  }
  if (!rest.signals.empty()) groups.push_back(rest);
  return groups;
}

}  // namespace soundstage::dialogue
