#include "effects/upmix/dual_mono_watch.h"

#include "analysis/dual_mono_detector.h"
#include "core/flush_denormals.h"

namespace soundstage {
namespace {

class DualMonoWatch final : public Upmix {
 public:
  DualMonoWatch(std::unique_ptr<Upmix> upmix, int rate)
      : upmix_(std::move(upmix)), detector_(rate) {}

  void process(Input in, Output out) noexcept override {
    const FlushDenormals flush;
    detector_.add(in);
    upmix_->process(in, out);
  }

  void reset() noexcept override {
    detector_.reset();
    upmix_->reset();
  }

  void update(const UpmixSettings& settings) noexcept override { upmix_->update(settings); }
  std::size_t latency() const noexcept override { return upmix_->latency(); }

  UpmixProgramme reading() const noexcept override {
    if (detector_.is_mono()) return UpmixProgramme::kMono;
    const bool encoded = upmix_->reading() == UpmixProgramme::kMatrixSurround;
    return encoded ? UpmixProgramme::kMatrixSurround : UpmixProgramme::kStereo;
  }

 private:
  std::unique_ptr<Upmix> upmix_;
  DualMonoDetector detector_;
};

}  // namespace

std::unique_ptr<Upmix> with_dual_mono_watch(std::unique_ptr<Upmix> upmix, int rate) {
  return std::make_unique<DualMonoWatch>(std::move(upmix), rate);
}

}  // namespace soundstage
