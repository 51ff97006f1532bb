#pragma once

#include <memory>

#include "core/control_clock.h"
#include "effects/ambidecode/field_source.h"
#include "space/ear_filters.h"

namespace soundstage {

inline bool is_field(FieldOutput output) {
  return output == FieldOutput::kAmbix || output == FieldOutput::kFuma;
}

/// How AmbiX becomes the output.
struct FieldRenderer {
  std::unique_ptr<FieldStage> stage;
  /// From a head-locked pair to the output's channels. If it is empty the pair has none of its own,
  /// and joins the field at the sides.
  Matrix head_locked;
  /// Loudspeakers whose distances come from a file, and so are not the Chain's to make up for.
  Layout distances{};
  /// Only for a split field, and may be null. Whoever splits the field applies these to its
  /// spectra, and gives the stage their two outputs in its place.
  std::shared_ptr<const CentredPaths> spectral{};
};

/// Throws DesignError if the output does not fit the settings.
FieldRenderer open_field_renderer(const AmbidecodeSettings& settings, const FieldSource& source,
                                  const Format& format, const ControlClock& clock);

}  // namespace soundstage
