#include "route/stage_list.h"

#include <utility>

#include "core/kernels.h"
#include "route/stages.h"

namespace soundstage {

void StageList::add(std::unique_ptr<Control> control) {
  controls_.push_back(std::move(control));
}

void StageList::add(std::unique_ptr<Stage> stage) {
  close_transform();
  signals_ = stage->signals_after(signals_);
  steps_.push_back({stage.get(), {stage->writes(), kBlockFrames}});
  controls_.push_back(std::move(stage));
}

void StageList::add(std::unique_ptr<Listener> listener) {
  steps_.push_back({listener.get(), {}});
  controls_.push_back(std::move(listener));
}

void StageList::add(std::unique_ptr<SpectralStage> stage) {
  if (side_chain_ != nullptr) {
    side_chain_->add(*stage);
  } else {
    wait_for_window(stage->window());
    open_->add(*stage);
    open_is_used_ = true;
  }
  signals_ = stage->signals_after(signals_);
  controls_.push_back(std::move(stage));
}

void StageList::open_side_chain(std::size_t window_frames) {
  close_transform();
  auto chain = std::make_unique<SideChain>(window_frames, signals_);
  side_chain_ = chain.get();
  add(std::unique_ptr<Listener>(std::move(chain)));
}

void StageList::wait_for_window(std::size_t window_frames) {
  if (window_frames == 0 || (open_ && open_->latency() == window_frames)) return;
  close_transform();
  open_ = std::make_unique<Transform>(window_frames, signals_);
}

void StageList::close_transform() {
  std::unique_ptr<Transform> transform = std::move(open_);
  if (!transform) return;
  if (!std::exchange(open_is_used_, false))
    return add(
        std::unique_ptr<Stage>(std::make_unique<DelayStage>(signals_, transform->latency())));
  transform->close(signals_);
  add(std::unique_ptr<Stage>(std::move(transform)));
}

void StageList::start_rest_late() {
  close_transform();
  early_steps_ = steps_.size();
  early_frames_ = latency();
}

std::size_t StageList::latency() const noexcept {
  std::size_t frames = 0;
  for (const Step& step : steps_) frames += step.stage->latency();
  return frames;
}

void StageList::restart() noexcept {
  clock_.reset();
  wake();
  early_left_ = early_frames_;
  for (const auto& control : controls_) control->restart();
}

std::size_t StageList::tick() {
  if (early_left_ != 0) return early_left_;
  const auto grid = [this] {
    return ticks_ == Ticks::kAll ? clock_.period() : clock_.slow_period();
  };
  if (ticks_ != Ticks::kNone && clock_.phase() % grid() == 0) {
    ticks_ = Ticks::kNone;
    for (const auto& control : controls_) ticks_ = std::max(ticks_, control->tick());
  }
  return ticks_ == Ticks::kNone ? kBlockFrames : grid() - clock_.phase() % grid();
}

void StageList::process(Input in, Output out) noexcept {
  const FlushDenormals flush;
  for (std::size_t done = 0; done < out.frames();) {
    std::size_t frames = std::min({out.frames() - done, tick(), kBlockFrames});
    for (const Step& step : steps_) frames = std::min(frames, step.stage->room());
    run(in.slice(done, frames), out.slice(done, frames));
    done += frames;
  }
}

void StageList::run(Input in, Output out) {
  const std::size_t frames = in.frames();
  if (early_left_ != 0) {
    for (std::size_t i = 0; i < early_steps_; ++i)
      in = steps_[i].stage->process(in, steps_[i].written.view(frames));
    early_left_ -= frames;
    return silence(out);
  }
  const Output used = out.select(0, signals_);
  for (Step& step : steps_) {
    const bool writes_output = &step == &steps_.back() && step.written.channels() == signals_;
    in = step.stage->process(in, writes_output ? used : step.written.view(frames));
  }
  for (std::size_t c = 0; c < signals_; ++c) {
    if (in[c] != out[c]) std::copy_n(in[c], frames, out[c]);
  }
  silence(out.select(signals_, out.channels() - signals_));
  clock_.advance(frames);
}

}  // namespace soundstage
