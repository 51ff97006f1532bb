#pragma once

#include <memory>
#include <optional>

#include "ambisonics/field_stage.h"

namespace soundstage {

/// How the input becomes AmbiX.
struct FieldSource {
  std::unique_ptr<FieldStage> stage;
  std::size_t channels;  ///< That the stage reads. Any two more are a head-locked pair.
  int order;
  int complete_order;  ///< The highest at which it has every harmonic.
};

/// Nothing if the format is automatic and the input is no sound field. Throws DesignError if the
/// input does not fit a stated format.
std::optional<FieldSource> open_field_source(const AmbidecodeSettings& settings, const Layout& input);

}  // namespace soundstage
