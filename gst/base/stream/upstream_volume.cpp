#include "base/stream/upstream_volume.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <mutex>
#include <utility>

#include "base/device/sinks.h"
#include "base/handles.h"

namespace soundstage::gst {
namespace {

double volume_of(GstElement* element) {
  gdouble volume = 1;
  g_object_get(element, "volume", &volume, nullptr);
  return volume;
}

/// The one inside rgvolume evens out tracks, which is no listener's wish for less.
bool is_volume_control(GstElement* element) {
  const Owned<GstObject> bin(gst_object_get_parent(GST_OBJECT(element)));
  return factory_name(element) == "volume" &&
         !(bin && factory_name(GST_ELEMENT(bin.get())) == "rgvolume");
}

/// The changes of one control that are on their way, between its thread and the filter's.
class Changes {
 public:
  explicit Changes(double volume) : arrived_(volume), sent_(volume) {}

  void send(GstClockTime time, double volume) {
    const std::lock_guard lock(mutex_);
    // After a step back in time, the times of the earlier changes would never come.
    if (time < std::exchange(latest_, time)) {
      for (Change& each : pending_) each.time = 0;
    }
    if (std::exchange(sent_, volume) != volume)
      pending_.push_back({GST_CLOCK_TIME_IS_VALID(time) ? time : 0, volume});
  }

  double at(GstClockTime time) {
    const std::lock_guard lock(mutex_);
    for (; !pending_.empty() && pending_.front().time <= time; pending_.pop_front())
      arrived_ = pending_.front().volume;
    return arrived_;
  }

 private:
  struct Change {
    GstClockTime time;
    double volume;
  };

  std::mutex mutex_;
  std::deque<Change> pending_;
  double arrived_;
  double sent_;
  GstClockTime latest_ = 0;
};

}  // namespace

/// Notes the volume with which each buffer leaves the element.
class UpstreamVolume::Control {
 public:
  Control(GstElement* element, Owned<GstPad> source)
      : source_(std::move(source)), changes_(std::make_shared<Changes>(volume_of(element))) {
    using Shared = std::shared_ptr<Changes>;
    probe_ = gst_pad_add_probe(
        source_.get(), GST_PAD_PROBE_TYPE_BUFFER,
        [](GstPad* pad, GstPadProbeInfo* probe, gpointer changes) {
          (*static_cast<Shared*>(changes))
              ->send(GST_BUFFER_PTS(GST_PAD_PROBE_INFO_BUFFER(probe)),
                     volume_of(GST_PAD_PARENT(pad)));
          return GST_PAD_PROBE_OK;
        },
        new Shared(changes_), [](gpointer changes) { delete static_cast<Shared*>(changes); });
  }
  Control(const Control&) = delete;
  Control& operator=(const Control&) = delete;
  ~Control() { gst_pad_remove_probe(source_.get(), probe_); }

  bool is_at(GstPad* source) const { return source == source_.get(); }
  double at(GstClockTime time) const { return changes_->at(time); }

 private:
  Owned<GstPad> source_;
  std::shared_ptr<Changes> changes_;
  gulong probe_;
};

UpstreamVolume::UpstreamVolume() = default;
UpstreamVolume::~UpstreamVolume() = default;

void UpstreamVolume::watch(GstElement* filter) {
  std::vector<std::unique_ptr<Control>> earlier = std::exchange(controls_, {});
  for (Owned<GstPad>& source : sources_before(filter)) {
    const Owned<GstElement> element(gst_pad_get_parent_element(source.get()));
    if (!element || !is_volume_control(element.get())) continue;
    const auto known = std::ranges::find_if(
        earlier, [&](const auto& control) { return control && control->is_at(source.get()); });
    controls_.push_back(known != earlier.end()
                            ? std::move(*known)
                            : std::make_unique<Control>(element.get(), std::move(source)));
  }
}

void UpstreamVolume::stop() {
  controls_.clear();
  db_ = 0;
}

bool UpstreamVolume::reach(GstClockTime time) {
  double volume = 1;
  for (const auto& control : controls_) volume *= control->at(time);
  // Silence has no level to keep.
  const double db = volume == 1 ? 0 : volume > 0 ? 20 * std::log10(volume) : db_;
  return std::exchange(db_, db) != db;
}

}  // namespace soundstage::gst
