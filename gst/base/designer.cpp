#include "base/designer.h"

#include <chrono>
#include <exception>
#include <utility>

#include "base/debug.h"
#include "base/device/mono_level.h"
#include "base/idle_speakers.h"
#include "base/negotiation.h"

namespace soundstage::gst {
namespace {

/// Many files hold 5.1 or 7.1 without saying so. It only matters once the channels must move.
Layout as_files_mean_it(const Layout& input, const Layout& output) {
  if (input.has_places() || !output.has_places() || input.size() == output.size()) return input;
  if (input.size() == 6) return Layout::named("5.1");
  return input.size() == 8 ? Layout::named("7.1") : input;
}

}  // namespace

Outcome Designer::design(const Brief& brief) try {
  return {design_from(brief.wanted, brief), ""};
} catch (const std::exception& error) {
  if (!brief.fallback || brief.fallback == brief.wanted) throw;
  return {design_from(brief.fallback, brief), error.what()};
}

void Designer::start(Brief brief) {
  abandoned_ = false;
  job_ = std::async(std::launch::async, [this, own = std::move(brief)] { return design(own); });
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

Design Designer::design_from(const SharedValues& values, const Brief& brief) {
  const auto [output, for_device] = choose_output(*values, brief);
  Design design{values, output, nullptr, nullptr, ""};
  if (brief.may_keep && output.layout == brief.output->layout &&
      !brief.fallback->needs_redesign_for(*values)) {
    design.values = brief.fallback;
    return design;
  }

  Format format{brief.input.rate(), brief.input.layout, output.at(values->common.positions)};
  if (!values->model->reads_unpositioned())
    format.input = as_files_mean_it(format.input, format.output);
  if (format.input != brief.input.layout) {
    design.assumption = "the input's " + std::to_string(format.input.size()) +
                        " channels have no channel-mask, and are taken as " + format.input.name();
  }

  std::unique_ptr<Processor> effect = values->model->design(format, for_device);
  design.effect = effect.get();
  if (values->common.requested_layout() || !values->common.positions.empty())
    design.idle_speakers = describe_idle_speakers(*effect, format);
  if (for_device) effect = at_device_level(std::move(effect), format);
  design.chain = make_chain(std::move(effect), values->common, format);
  GST_INFO_OBJECT(element_, "%s to %s at %d Hz, with a latency of %zu frames",
                  format.input.name().c_str(), format.output.name().c_str(), format.rate,
                  design.chain->latency());
  return design;
}

std::pair<AudioCaps, bool> Designer::choose_output(const FilterValues& values, const Brief& brief) {
  const Layout& input = brief.input.layout;
  std::optional<Layout> layout = values.common.requested_layout();
  bool for_device = false;
  if (!layout) {
    const Model& model = *values.model;
    const std::string& positions = values.common.positions;
    const Layout usual =
        positions.empty() ? model.usual_output(input) : Layout::from_positions(positions);
    const std::lock_guard lock(chooser_mutex_);
    layout = chooser_.choose({input, usual, model.states_output(), model.fills_device()});
    for_device = model.fills_device() && chooser_.followed_device();
  }
  const Owned<GstCaps> allowed = allowed_output(source_, brief.input);
  const Owned<GstCaps> caps =
      fix_output_caps(allowed.get(), *layout, brief.output.value_or(brief.input));
  return {AudioCaps::read(caps.get()), for_device};
}

}  // namespace soundstage::gst
