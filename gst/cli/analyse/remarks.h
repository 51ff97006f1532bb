#pragma once

#include "cli/analyse/examination.h"
#include "cli/media/input/input_options.h"

namespace soundstage::cli {

/// A finding in words.
struct Remark {
  std::string code;
  std::string message;
  Stretches times;
  std::string remedy{};  ///< What to put after `soundstage render INPUT OUTPUT`, if anything helps.
  bool throughout = false;
};

/// `options` are those with which the track was read, and `track` is what --track must say for
/// render to take the same, if anything.
Remark remark_on(const Results::Found& found, const InputOptions& options,
                 const std::string& track);

/// On the warnings of damage, of which there are some.
Remark remark_on(const std::vector<Warning>& damage);

}  // namespace soundstage::cli
