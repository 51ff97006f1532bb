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

  /// The field that loudspeaker feeds make when each is a source at its place.
  static FieldSource of_feeds(const Layout& feeds, int order);

  /// The stage that turns it into AmbiX. Throws DesignError.
  std::unique_ptr<FieldStage> open(const AmbidecodeSettings& settings, int rate,
                                   const ControlClock& clock) const;

  /// Whether the input is the field's own channels, and no phased mix of them.
  bool is_b_format() const { return format <= FieldInput::kFuma; }

  std::size_t channels;  ///< Any two more are a head-locked pair.
  int order;
  int complete_order;  ///< The highest at which it has every harmonic.
  /// Whether a source lacks its true velocity, for want of channels or by a bias.
  bool phasey = false;
  /// Above 0, the renderer gets a split field: the first order of what is diffuse, and then the
  /// direct sound at this order.
  int direct_order = 0;
  Layout feeds{};                         ///< Empty for input that is a sound field already.
  FieldInput format = FieldInput::kAuto;  ///< Of such input.
};

}  // namespace soundstage
