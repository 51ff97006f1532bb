#include "effects/upmix/matrix_upmix.h"

#include "core/clocked_effect.h"
#include "effects/upmix/bass_steering.h"
#include "effects/upmix/matrix_separator.h"
#include "effects/upmix/placement.h"
#include "effects/upmix/stereo_upmix.h"

namespace soundstage {
namespace {

/// For four or more front loudspeakers, whose bass needs more than the three front stems can say.
class WideMatrixUpmix final : public ClockedEffect<UpmixSettings, Upmix> {
 public:
  WideMatrixUpmix(const UpmixSettings& settings, const Format& format)
      : ClockedEffect(format.rate),
        steering_(format.output),
        stems_(make_stereo_upmix(std::make_unique<MatrixSeparator>(format.rate, true, &steering_),
                                 settings, format)) {}

  std::size_t latency() const noexcept override { return stems_->latency(); }
  UpmixProgramme reading() const noexcept override { return stems_->reading(); }

 private:
  void aim(const UpmixSettings& settings) noexcept override { stems_->update(settings); }
  void restart() noexcept override { stems_->reset(); }
  bool tick() noexcept override { return false; }

  void render(Input in, Output out) noexcept override {
    stems_->process(in, out);
    steering_.add_to(out);
  }

  BassSteering steering_;
  std::unique_ptr<Upmix> stems_;
};

}  // namespace

std::unique_ptr<Upmix> make_matrix_upmix(const UpmixSettings& settings, const Format& format) {
  if (BassSteering::applies_to(format.output))
    return std::make_unique<WideMatrixUpmix>(settings, format);
  return make_stereo_upmix(
      std::make_unique<MatrixSeparator>(format.rate, has_real_centre(format.output)), settings,
      format);
}

}  // namespace soundstage
