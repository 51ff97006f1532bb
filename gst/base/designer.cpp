#include "base/designer.h"

#include <chrono>
#include <exception>
#include <utility>

#include "base/debug.h"
#include "base/stream/negotiation.h"

namespace soundstage::gst {
namespace {

/// Channels without places hold the same kind of sound field as the usual output, if that is one.
Layout labelled_like(const Layout& usual, const Layout& layout) {
  if (!usual.is_field() || layout.has_places()) return layout;
  return Layout::unpositioned(layout.size(), usual.content());
}

}  // namespace

Outcome Designer::design(const DesignRequest& request) try {
  return {design_from(request.wanted, request), ""};
} catch (const std::exception& error) {
  if (!request.fallback || request.fallback == request.wanted) throw;
  return {design_from(request.fallback, request), error.what()};
}

void Designer::start(DesignRequest request) {
  abandoned_ = false;
  job_ = std::async(std::launch::async, [this, own = std::move(request)] { return design(own); });
}

std::optional<Outcome> Designer::collect() {
  if (!busy() || job_.wait_for(std::chrono::seconds(0)) != std::future_status::ready) {
    return std::nullopt;
  }
  if (!abandoned_) return job_.get();
  job_ = {};
  return std::nullopt;
}

void Designer::stop() {
  job_ = {};
  chooser_.stop();
}

Design Designer::design_from(const SharedValues& values, const DesignRequest& request) {
  const std::optional<Device> device = device_for(*values->model);
  const Fitting fitting(*values, device && device->is_on_both_ears());
  const Model& model = *fitting.model;
  const CommonSettings& common = fitting.common;
  const auto [output, followed, passes_on] = choose_output(common, model, request);
  // A pair for the ears is no choice of the device's, but it plays there all the same.
  const bool for_device =
      followed || (device && model.states_output() && !common.requested_layout());

  ChannelReading reading =
      read_channels({request.input.rate(), request.input.layout, output.at(common.positions)},
                    model.intake(), request.heard);
  if (request.input.has_mask && !request.input.layout.has_places() && reading.format.guessed) {
    reading.warning +=
        ". Their mask names too few, which makes an audioconvert ahead of this element, such as "
        "playbin's, mix them all together";
  }
  if (passes_on) reading.format.output = reading.format.input;
  const Format& format = reading.format;

  Design design{{}, values, output, reading, fitting.headphones};
  if (const auto& playing = request.playing;
      playing && output.layout == request.output->layout && format.input == playing->input &&
      design.headphones == playing->headphones && !request.fallback->needs_redesign_for(*values)) {
    design.values = request.fallback;
    return design;
  }

  static_cast<BuiltEffect&>(design) = fitting.build(format, for_device);
  GST_INFO_OBJECT(element_, "%s to %s at %d Hz, with a latency of %zu frames",
                  format.input.name().c_str(), format.output.name().c_str(), format.rate,
                  design.chain->latency());
  return design;
}

std::optional<Device> Designer::device_for(const Model& model) {
  if (!model.heeds_headphones()) return std::nullopt;
  const std::lock_guard lock(chooser_mutex_);
  return chooser_.device();
}

// What the signal shows later on must not change the caps, so it has no say here.
Designer::Choice Designer::choose_output(const CommonSettings& common, const Model& model,
                                         const DesignRequest& request) {
  const Layout& stated = request.input.layout;
  const Format read = read_channels({.input = stated, .output = {}}, model.intake(),
                                    request.input.heard.value_or(Heard::kNothing))
                          .format;
  std::optional<Layout> layout = common.requested_layout();
  Choice choice;
  if (!layout) {
    const std::string& positions = common.positions;
    const Layout usual =
        positions.empty() ? model.usual_output(read.input) : Layout::from_positions(positions);
    const std::lock_guard lock(chooser_mutex_);
    layout = chooser_.choose({read.input, usual, model.states_output(), model.fills_device()});
    choice.followed_device = model.fills_device() && chooser_.followed_device();
    layout = labelled_like(usual, *layout);
    choice.passes_on = usual == read.input && (*layout == usual || *layout == stated) &&
                       !chooser_.followed_device() && !model.states_output() &&
                       !model.fills_device();
  } else if (model.encodes()) {
    layout = labelled_like(model.usual_output(read.input), Layout::of_stream(layout->size(), 0));
  }

  // A guess does not leave as a fact, unless downstream needs to be told something.
  const Owned<GstCaps> allowed = allowed_output(source_, request.input);
  const bool unmasks_a_field = read.input.is_field() && stated.has_places();
  choice.passes_on &= (read.input == stated || (read.guessed && !unmasks_a_field)) &&
                      has_room_for(allowed.get(), stated);
  if (choice.passes_on) layout = stated;
  const Owned<GstCaps> caps =
      fix_output_caps(allowed.get(), *layout, request.output.value_or(request.input));
  if (!choice.passes_on || !stated.has_places()) state_content(caps.get(), *layout);
  if (choice.passes_on && request.input.heard) state_heard(caps.get(), *request.input.heard);
  if (layout->size() == 2 && model.gives_matrix_surround(read.input, request.input.matrix_surround))
    state_matrix_surround(caps.get());
  choice.output = AudioCaps::read(caps.get());
  return choice;
}

}  // namespace soundstage::gst
