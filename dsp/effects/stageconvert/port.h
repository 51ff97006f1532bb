#pragma once

#include <soundstage/layout.h>

#include <cstddef>
#include <optional>
#include <vector>

#include "design/matrix.h"
#include "effects/stageconvert/formats.h"

namespace soundstage {

/// Which format a stream holds, and in which of its channels.
struct Port {
  Staging stage;
  Matrix gains;  ///< From the stream to the stage for an input, and the other way for an output.
  std::vector<std::size_t> lfe;  ///< Channels of the stream that go beside the matrix.
};

/// The format with a channel for each full-range loudspeaker of the layout, if there is one.
std::optional<StageFormat> format_of(const Layout& layout);

/// With kAuto, a layout that is no format is routed from or to 5.0, but a wide output is fed from
/// five in front. A format that is stated overrules an input's mask, since files often have the
/// wrong one. Both throw DesignError if the format does not fit.
Port input_port(StageFormat from, const Layout& layout);
Port output_port(StageFormat to, const Layout& layout);

/// The usual stream for a format, and for an LFE if the format has a place for one.
Layout layout_for(StageFormat format, bool lfe);

}  // namespace soundstage
