#pragma once

#include <memory>

#include "core/control_clock.h"
#include "effects/ambidecode/field_source.h"

namespace soundstage {

/// How AmbiX becomes the output.
struct FieldRenderer {
  std::unique_ptr<FieldStage> stage;
  /// From a head-locked pair to the output's channels. If it is empty the pair has none of its own,
  /// and joins the field at the sides.
  Matrix head_locked;
  /// Loudspeakers whose distances come from a file, and so are not the Chain's to make up for.
  Layout distances{};
};

/// Throws DesignError if the output does not fit the settings.
FieldRenderer open_field_renderer(const AmbidecodeSettings& settings, const FieldSource& source,
                                  const Format& format, const ControlClock& clock);

/// The layout that it gives when nothing else decides.
Layout usual_field_output(const AmbidecodeSettings& settings, const FieldSource& source,
                          const Layout& input);

}  // namespace soundstage
