#include "cli/desktop/renderer.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "cli/desktop/playing.h"

namespace soundstage::cli {
namespace {

bool is_silent(Input in) {
  for (std::size_t c = 0; c < in.channels(); ++c) {
    if (std::any_of(in[c], in[c] + in.frames(), [](float sample) { return sample != 0; }))
      return false;
  }
  return true;
}

}  // namespace

/// A design, on those of the sink's channels that it was made for.
class Renderer::Lane final : public Processor {
 public:
  explicit Lane(desktop::DeviceEffect made) : design(std::move(made)) {
    // A sound field has no roles, and comes on the first of them.
    for (const Loudspeaker& speaker : design.format.input)
      ports_.push_back(sink_layout().find(speaker.role).value_or(ports_.size()));
    planes_.resize(ports_.size());
  }

  void process(Input in, Output out) noexcept override {
    std::ranges::transform(ports_, planes_.begin(), [in](std::size_t port) { return in[port]; });
    design.chain->process({planes_.data(), planes_.size(), in.frames()}, out);
  }
  /// A cross-fade would line two latencies up, with a hole that a live stream cannot close.
  std::size_t latency() const noexcept override { return 0; }
  void reset() noexcept override { design.chain->reset(); }

  const desktop::DeviceEffect design;

 private:
  std::vector<std::size_t> ports_;
  std::vector<const float*> planes_;
};

const Layout& Renderer::sink_layout() {
  static const Layout layout = Layout::named("7.1");
  return layout;
}

Renderer::Renderer(Between between) : between_(std::move(between)) {}
Renderer::~Renderer() = default;

const desktop::DeviceEffect* Renderer::design() const {
  return lane_ ? &lane_->design : nullptr;
}

void Renderer::play(desktop::DeviceEffect design, const gst::FilterValues& values,
                    const gst::Hints& hints, bool flowing) {
  const Format format = design.format;
  values.model->update(*design.effect, hints);
  design.chain->reset();
  std::unique_ptr<Lane> earlier = std::exchange(lane_, std::make_unique<Lane>(std::move(design)));

  const Layout output = Layout::from_mask(format.output.mask());
  const bool same_channels = earlier && earlier->design.format.output.mask() == output.mask();
  if (same_channels && flowing) {
    CrossfadeSettings settings = gst::fade_for(values.common, /*promptly=*/true);
    settings.listening_seconds += static_cast<double>(lane_->design.chain->latency()) / format.rate;
    fade_ = make_crossfade({*earlier, output}, {*lane_, output},
                           {format.rate, sink_layout(), output}, settings);
    fading_out_ = std::move(earlier);
  }
  AudioBuffer room = same_channels ? AudioBuffer() : AudioBuffer(output.size(), kMostFrames);
  between_([&] {
    playing_ = fade_ ? static_cast<Processor*>(fade_.get()) : lane_.get();
    if (!same_channels) std::swap(output_, room);
    tail_frames_ = static_cast<std::size_t>(kTailSeconds * format.rate);
    silent_frames_ = 0;
  });
}

void Renderer::glide(const gst::FilterValues& values, const gst::Hints& hints, bool at_once) {
  const auto update = values.model->prepare_update(hints);
  between_([&] {
    lane_->design.chain->update(values.common);
    update(*lane_->design.effect);
    if (at_once) lane_->reset();
    if (fading_out_) fading_out_->design.chain->update(values.common);
  });
}

void Renderer::find_mono_on(std::optional<std::size_t> channel) {
  if (channel != mono_channel_) between_([&] { mono_channel_ = channel; });
}

bool Renderer::settle(bool flowing) {
  if (!fade_) return true;
  bool over = false;
  between_([&] {
    over = !flowing || fade_->finished();
    if (over) playing_ = lane_.get();
  });
  if (!over) return false;
  fade_.reset();
  fading_out_.reset();
  return true;
}

std::string_view Renderer::route() const {
  std::string_view route;
  between_([&] { route = route_of(lane_->design); });
  return route;
}

Input Renderer::with_mono_in_front(Input in) noexcept {
  if (!mono_channel_) return in;
  const Output mended = mended_.view(in.frames());
  for (std::size_t c = 0; c < in.channels(); ++c) {
    c < 2 ? std::copy_n(in[c], in.frames(), mended[c])
          : std::transform(in[c], in[c] + in.frames(), in[*mono_channel_], mended[c], std::minus());
  }
  return mended;
}

void Renderer::render(Input in) noexcept {
  // A program may hold its stream open for hours, and play nothing.
  silent_frames_ = is_silent(in) ? silent_frames_ + in.frames() : 0;
  frames_ = playing_ != nullptr && silent_frames_ <= tail_frames_ ? in.frames() : 0;
  if (frames_ != 0) playing_->process(with_mono_in_front(in), output_.view(frames_));
}

Input Renderer::take_output() noexcept {
  return output_.view(std::exchange(frames_, 0));
}

}  // namespace soundstage::cli
