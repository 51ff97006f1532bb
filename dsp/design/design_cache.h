#pragma once

#include <algorithm>
#include <list>
#include <memory>
#include <mutex>

namespace soundstage {

/// The results of a slow design, shared by the whole process. Instances that start at the same
/// moment wait for the first one's design instead of repeating it.
///
/// A result is found for as long as somebody holds it. The cache itself holds the last few: fewer
/// of values that tell their bytes() and are large, but always the very last.
template <class Key, class Value>
class DesignCache {
 public:
  template <class Design>
  std::shared_ptr<const Value> get(const Key& key, Design&& design) {
    const std::lock_guard lock(mutex_);
    const auto found = std::ranges::find(entries_, key, &Entry::key);
    std::shared_ptr<const Value> value = found == entries_.end() ? nullptr : found->known.lock();
    if (!value) value = std::make_shared<const Value>(design());
    if (found != entries_.end()) entries_.erase(found);
    let_go_of_the_oldest();
    entries_.push_front({key, value, value});
    return value;
  }

 private:
  /// Of those before the last.
  static constexpr std::size_t kMostHeld = 7;
  static constexpr std::size_t kMostBytes = std::size_t{32} << 20;

  struct Entry {
    Key key;
    std::weak_ptr<const Value> known;
    std::shared_ptr<const Value> held;
  };

  void let_go_of_the_oldest() {
    std::size_t count = 0;
    std::size_t bytes = 0;
    for (Entry& entry : entries_) {
      if (!entry.held) continue;
      std::size_t own = 0;
      if constexpr (requires { entry.held->bytes(); }) own = entry.held->bytes();
      if (count == kMostHeld || bytes + own > kMostBytes) {
        entry.held.reset();
      } else {
        ++count;
        bytes += own;
      }
    }
    entries_.remove_if([](const Entry& entry) { return entry.known.expired(); });
  }

  std::mutex mutex_;
  std::list<Entry> entries_;  // the newest first
};

}  // namespace soundstage
