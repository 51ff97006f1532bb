#include "cli/media/input/resampler.h"

namespace soundstage::cli {

void Resampler::push(Block block) {
  if (rate_ == 0) rate_ = block.rate;
  if (converter_ && (block.rate != input_rate_ || *block.layout != *layout_)) flush();
  if (block.rate == rate_) return sink_(std::move(block));
  input_rate_ = block.rate;
  layout_ = block.layout;
  hints_ = block.hints;
  if (!converter_) converter_.emplace(layout_->size(), input_rate_, rate_);
  if (block.time) *block.time -= converter_->lag_seconds();
  block.samples.resize(block.frames * layout_->size());
  pass_on(converter_->convert(block.samples), block.time);
}

void Resampler::flush() {
  if (converter_) pass_on(converter_->finish(), std::nullopt);
  converter_.reset();
}

void Resampler::pass_on(Samples samples, std::optional<double> time) {
  const auto frames = static_cast<std::int64_t>(samples.size() / layout_->size());
  sink_({layout_, rate_, frames, {samples.begin(), samples.end()}, time, hints_});
}

}  // namespace soundstage::cli
