#pragma once

#include <gst/gst.h>
#include <soundstage/chain.h>

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "base/settings/model.h"

namespace soundstage::gst {

/// The `speakers` property: kAuto, or a place in kNamedLayouts counted from 0 or from kMono.
enum class Speakers { kAuto = 0, kMono = 100 };

/// The properties that every filter has.
struct CommonSettings : ChainSettings {
  Speakers speakers = Speakers::kAuto;
  std::string positions;

  /// The layout that the user asked for, if any.
  std::optional<Layout> requested_layout() const;
};

/// The values of all a filter's properties at one moment.
struct FilterValues {
  CommonSettings common;
  std::unique_ptr<Model> model;

  /// Why something that they ask for is left out; empty if nothing is.
  std::string shortfall() const;
  /// Whether an effect that was designed from these cannot glide to `next`.
  bool needs_redesign_for(const FilterValues& next) const;
};
using SharedValues = std::shared_ptr<const FilterValues>;

/// A filter's property values, shared between the application and the streaming thread. The lock
/// is only ever held to copy them.
class FilterSettings {
 public:
  static void install_properties(GObjectClass* object_class, const Model& model);

  explicit FilterSettings(const Model& defaults) : model_(defaults.clone()) {}

  void set(guint id, const GValue* value);
  void get(guint id, GValue* value) const;

  /// Makes all that has been set since the last time one change.
  void publish();
  /// The values, if a change has been published since the last call; else null.
  SharedValues take_changes();

  /// Makes the effect's reading the value of the read-only property. Null resets it. A
  /// decision that changes is notified; a level, which always does, is not.
  void publish_reading(GObject* element, const Processor* effect);

  void add_limited_frames(std::uint64_t frames) {
    if (frames != 0) limited_frames_ += frames;
  }
  void clear_limited_frames() { limited_frames_ = 0; }

 private:
  /// Each returns whether the value has changed.
  bool store(double reading) {
    return reading_ != reading && reading_.exchange(reading) != reading;
  }
  bool store(std::string_view reading);

  mutable std::mutex mutex_;
  bool unpublished_ = true;
  std::atomic<bool> changed_ = false;
  SharedValues published_;
  std::atomic<double> reading_ = 0;
  std::string text_reading_;
  std::atomic<std::uint64_t> limited_frames_ = 0;
  CommonSettings common_;
  std::unique_ptr<Model> model_;
};

}  // namespace soundstage::gst
