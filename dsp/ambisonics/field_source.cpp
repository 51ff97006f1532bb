#include "ambisonics/field_source.h"

#include "ambisonics/field_format.h"

namespace soundstage {
namespace {

FieldSource source_in(const FieldFormat& format) {
  return {std::make_unique<MatrixStage>(format.to_ambix(format.order())), format.channels(), format.order(), format.complete_order()};
}

}  // namespace

std::optional<FieldSource> open_field_source(const AmbidecodeSettings& settings, const Layout& input) {
  const std::size_t channels = input.size();
  if (settings.format == FieldInput::kFuma) return source_in(FieldFormat::fuma(channels));

  const bool head_locked = channels > 2 && FieldFormat::full_order(channels - 2);
  const std::size_t field = head_locked ? channels - 2 : channels;
  if (settings.format == FieldInput::kN3d) return source_in(FieldFormat::n3d(field));
  const bool surround = channels == 6 && input.has_places();
  if (settings.format == FieldInput::kAuto && (surround || !FieldFormat::full_order(field))) return std::nullopt;
  return source_in(FieldFormat::ambix(field));
}

}  // namespace soundstage
