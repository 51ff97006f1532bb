#pragma once

#include <gst/gst.h>
#include <soundstage/chain.h>

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>

#include "base/model.h"

namespace soundstage::gst {

/// The `speakers` property: kAuto, or a place in kNamedLayouts.
enum class Speakers { kAuto = 0 };

/// The properties that every filter has.
struct CommonSettings : ChainSettings {
  Speakers speakers = Speakers::kAuto;
  std::string positions;

  /// The layout that the user asked for, if any.
  std::optional<Layout> requested_layout() const;
};

/// A filter's property values, shared between the application and the streaming thread. The lock
/// is only ever held to copy them.
class FilterSettings {
 public:
  struct Snapshot {
    CommonSettings common;
    std::unique_ptr<Model> model;
  };

  static void install_properties(GObjectClass* object_class, const Model& model);

  explicit FilterSettings(const Model& defaults) : model_(defaults.clone()) {}

  void set(guint id, const GValue* value);
  void get(guint id, GValue* value) const;

  /// A copy to design from.
  Snapshot snapshot() const;
  /// Hands the values to a running chain and the effect in it, if any has been set since the last
  /// time.
  void apply_changes(Chain& chain, Processor& effect);

  /// Makes the effect's reading the value of the read-only property. Null resets it. A
  /// decision that changes is notified; a level, which always does, is not.
  void publish_reading(GObject* element, const Processor* effect);

  void add_limited_frames(std::uint64_t frames) { limited_frames_ += frames; }
  void clear_limited_frames() { limited_frames_ = 0; }

 private:
  mutable std::mutex mutex_;
  std::atomic<bool> changed_ = false;
  std::atomic<double> reading_ = 0;
  std::atomic<std::uint64_t> limited_frames_ = 0;
  CommonSettings common_;
  std::unique_ptr<Model> model_;
};

}  // namespace soundstage::gst
