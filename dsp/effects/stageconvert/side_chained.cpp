#include "effects/stageconvert/side_chained.h"

#include <soundstage/audio_buffer.h>

#include "core/clocked_effect.h"
#include "core/data_sender.h"
#include "core/kernels.h"
#include "effects/stageconvert/prediction.h"

namespace soundstage {
namespace {

using S = StageConvertSettings;

class SideChained final : public ClockedEffect<S>, public DataSender {
 public:
  SideChained(std::unique_ptr<Effect<S>> conversion, const Format& format, SideChains ends)
      : ClockedEffect(format.rate),
        ends_(ends),
        restorer_(format.rate, 1),
        restored_(format.input.size() - 1, kBlockFrames),
        conversion_(std::move(conversion)),
        fitter_(format.rate),
        remover_(format.rate, -1) {}

  std::size_t latency() const noexcept override { return 0; }
  bool sends_data() const override { return ends_.output != 0; }

 private:
  void aim(const S& settings) noexcept override { conversion_->update(settings); }
  bool tick() noexcept override { return false; }

  void restart() noexcept override {
    restorer_.reset();
    conversion_->reset();
    fitter_.reset();
    remover_.reset();
  }

  void render(Input in, Output out) noexcept override {
    const Input plain = ends_.input != 0 ? restore(in) : in;
    if (!sends_data()) return conversion_->process(plain, out);
    const std::size_t last = out.channels() - 1;
    conversion_->process(plain, out.select(0, last));
    fitter_.process(out.select(0, ends_.output), out[last]);
    remover_.process(out[last], out.select(0, ends_.output));
  }

  Input restore(Input in) {
    const std::size_t last = in.channels() - 1;
    const Output restored = restored_.view(in.frames());
    copy(in.select(0, last), restored);
    restorer_.process(in[last], restored.select(0, ends_.input));
    return restored;
  }

  SideChains ends_;
  prediction::Predictor restorer_;
  AudioBuffer restored_;
  std::unique_ptr<Effect<S>> conversion_;
  prediction::Fitter fitter_;
  prediction::Predictor remover_;
};

}  // namespace

std::unique_ptr<Effect<S>> make_side_chained(std::unique_ptr<Effect<S>> conversion,
                                             const Format& format, SideChains ends) {
  return std::make_unique<SideChained>(std::move(conversion), format, ends);
}

}  // namespace soundstage
