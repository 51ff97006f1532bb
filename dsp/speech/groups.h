#pragma once

#include <soundstage/layout.h>

#include <cstddef>
#include <vector>

namespace soundstage::dialogue {

/// Channels that the network hears as one signal.
struct Group {
  enum class Kind {
    kPair,    ///< Left and right, whose middle and side get gains of their own.
    kPooled,  ///< Their powers are added, and all get the same gains.
    kField,   ///< The same, and the first has every source.
  };

  std::vector<std::size_t> signals;
  Kind kind;
  bool off_screen = false;  ///< Talk is rare there, so it must be plain to count.
};

/// The front pairs from the outside in, the centre, and all else but the LFEs.
std::vector<Group> speech_groups(const Layout& layout);

}  // namespace soundstage::dialogue
