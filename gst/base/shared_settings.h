#pragma once

#include <atomic>
#include <mutex>

#include "base/property.h"

namespace soundstage::gst {

/// The values behind one property table, shared between the application and the streaming thread.
/// Property ids count from 1.
template <class Settings>
class SharedSettings {
 public:
  explicit SharedSettings(const PropertyTable<Settings>& table) : table_(table) {}

  void set(guint id, const GValue* value) {
    const std::lock_guard lock(mutex_);
    table_[id - 1].set(settings_, value);
    changed_ = true;
  }

  void get(guint id, GValue* value) const { table_[id - 1].get(snapshot(), value); }

  Settings snapshot() const {
    const std::lock_guard lock(mutex_);
    return settings_;
  }

  /// Updates the effect if any value has been set since the last time.
  template <class Running>
  void apply_changes(Running& effect) {
    if (changed_.exchange(false)) effect.update(snapshot());
  }

 private:
  const PropertyTable<Settings>& table_;
  mutable std::mutex mutex_;
  std::atomic<bool> changed_ = false;
  Settings settings_;
};

}  // namespace soundstage::gst
