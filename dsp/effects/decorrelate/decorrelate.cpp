#include <soundstage/decorrelate.h>

#include <cmath>

#include "core/clocked_effect.h"
#include "core/fixed_mix.h"
#include "design/routing.h"
#include "design/settings_table.h"
#include "filters/diffuser.h"
#include "filters/wet_splitter.h"

namespace soundstage {
namespace {

using S = DecorrelateSettings;

std::unique_ptr<Diffuser> diffuser_for(const S& settings, std::size_t inputs, std::size_t outputs,
                                       int rate) {
  if (settings.method == DecorrelateMethod::kCascade)
    return make_cascade_diffuser(outputs, settings.seed, rate);
  if (settings.method == DecorrelateMethod::kLauridsen)
    return make_echo_diffuser(outputs, settings.seed, rate);
  return make_planned_diffuser(inputs, outputs, settings.seed, rate);
}

constexpr double kTickSeconds = 0.002;

/// The output's full-range channels, and then its LFEs.
struct ChannelOrder {
  explicit ChannelOrder(const Layout& output) {
    for (std::size_t c = 0; c < output.size(); ++c)
      (output[c].is_lfe() ? lfes : mains).push_back(c);
  }
  std::vector<std::size_t> mains;
  std::vector<std::size_t> lfes;
};

Matrix rows_of(const Matrix& gains, const std::vector<std::size_t>& rows) {
  Matrix picked(rows.size(), gains.rows());
  for (std::size_t r = 0; r < rows.size(); ++r) picked(r, rows[r]) = 1;
  return picked * gains;
}

/// From the input to the signals that are diffused: one for mono, else one for each loudspeaker.
Matrix source_gains(const Format& format, const ChannelOrder& order) {
  if (format.input.size() == 1) return {{1 / std::sqrt(order.mains.size())}};
  return rows_of(route(format.input, format.output), order.mains);
}

class Decorrelate final : public ClockedEffect<S> {
 public:
  Decorrelate(const S& settings, const Format& format, ChannelOrder order, const Matrix& to_sources)
      : ClockedEffect(format.rate, kTickSeconds),
        order_(std::move(order)),
        to_sources_(to_sources),
        sources_(to_sources.rows(), kBlockFrames),
        splitter_(sources_.channels(), format.rate, clock()),
        dry_(sources_.channels(), kBlockFrames),
        wet_(sources_.channels(), kBlockFrames),
        diffuser_(diffuser_for(settings, sources_.channels(), order_.mains.size(), format.rate)),
        mains_(order_.mains.size()),
        to_lfes_(rows_of(route(format.input, format.output), order_.lfes)),
        lfes_(order_.lfes.size(), kBlockFrames),
        lfe_delay_(order_.lfes.size(), splitter_.latency()) {
    start(settings);
  }

  std::size_t latency() const noexcept override { return splitter_.latency(); }

 private:
  void aim(const S& settings) noexcept override {
    splitter_.aim(settings.amount * diffuser_->full_mix_radians(), settings.low_cut_hertz,
                  settings.keep_transients);
  }

  void restart() noexcept override {
    splitter_.restart();
    diffuser_->reset();
    lfe_delay_.reset();
  }

  bool tick() noexcept override {
    splitter_.tick();
    return true;
  }

  void render(Input in, Output out) noexcept override {
    const std::size_t frames = in.frames();
    to_sources_.process(in, sources_.view(frames));
    const bool any_dry =
        splitter_.process(sources_.view(frames), dry_.view(frames), wet_.view(frames));
    for (std::size_t m = 0; m < mains_.size(); ++m) mains_[m] = out[order_.mains[m]];
    diffuser_->process(wet_.view(frames), {mains_.data(), mains_.size(), frames});
    for (std::size_t m = 0; any_dry && m < mains_.size(); ++m)
      kernels::accumulate(dry_[std::min(m, dry_.channels() - 1)], {1}, mains_[m], frames);

    if (order_.lfes.empty()) return;
    to_lfes_.process(in, lfes_.view(frames));
    const Input delayed = lfe_delay_.process(lfes_.view(frames));
    for (std::size_t l = 0; l < order_.lfes.size(); ++l)
      std::copy_n(delayed[l], frames, out[order_.lfes[l]]);
  }

  ChannelOrder order_;
  MatrixMixer to_sources_;
  AudioBuffer sources_;
  WetSplitter splitter_;
  AudioBuffer dry_;
  AudioBuffer wet_;
  std::unique_ptr<Diffuser> diffuser_;
  std::vector<float*> mains_;
  MatrixMixer to_lfes_;
  AudioBuffer lfes_;
  Delay lfe_delay_;
};

}  // namespace

Intake intake_of(const S& /*settings*/) {
  return {Intake::Takes::kAlike};
}

std::unique_ptr<Effect<S>> make_decorrelate(const S& settings, const Format& stated) {
  require_valid(stated);
  const Format format = read_channels(stated, intake_of(settings)).format;
  require_in_ranges(settings);
  if (format.input.size() > 1) require_routable(format.input, format.output);

  ChannelOrder order(format.output);
  if (order.mains.size() == 1)
    return std::make_unique<FixedMix<S>>(route(format.input, format.output), format.rate);
  const Matrix to_sources = source_gains(format, order);
  return std::make_unique<Decorrelate>(settings, format, std::move(order), to_sources);
}

}  // namespace soundstage
