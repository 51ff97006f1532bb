#pragma once

#include <memory>
#include <optional>

#include "core/control_clock.h"
#include "effects/ambidecode/field_stage.h"

namespace soundstage {

/// The sound field in an input.
struct FieldSource {
  /// Nothing if the format is automatic and the input is no sound field. Throws DesignError if the
  /// input does not fit a stated format.
  static std::optional<FieldSource> find(const AmbidecodeSettings& settings, const Layout& input);

  /// The stage that turns it into AmbiX. Throws DesignError.
  std::unique_ptr<FieldStage> open(const AmbidecodeSettings& settings, int rate,
                                   const ControlClock& clock) const;

  std::size_t channels;  ///< Any two more are a head-locked pair.
  int order;
  int complete_order;  ///< The highest at which it has every harmonic.
};

}  // namespace soundstage
