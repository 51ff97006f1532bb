#pragma once

#include <atomic>
#include <mutex>
#include <optional>

#include "base/settings/property.h"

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

  /// The values, if any has been set since the last call.
  std::optional<Settings> take_changes() {
    return changed_.exchange(false) ? std::optional(snapshot()) : std::nullopt;
  }

 private:
  const PropertyTable<Settings>& table_;
  mutable std::mutex mutex_;
  std::atomic<bool> changed_ = false;
  Settings settings_;
};

}  // namespace soundstage::gst
