#pragma once

#include <algorithm>
#include <list>
#include <memory>
#include <mutex>
#include <utility>

namespace soundstage {

/// The last few results of a slow design, shared by the whole process. Instances that start at the
/// same moment wait for the first one's design instead of repeating it.
template <class Key, class Value>
class DesignCache {
 public:
  template <class Design>
  std::shared_ptr<const Value> get(const Key& key, Design&& design) {
    const std::lock_guard lock(mutex_);
    const auto found = std::find_if(entries_.begin(), entries_.end(),
                                    [&key](const auto& entry) { return entry.first == key; });
    if (found != entries_.end()) {
      entries_.splice(entries_.begin(), entries_, found);
    } else {
      entries_.emplace_front(key, std::make_shared<const Value>(design()));
      if (entries_.size() > kMostEntries) entries_.pop_back();
    }
    return entries_.front().second;
  }

 private:
  static constexpr std::size_t kMostEntries = 8;

  std::mutex mutex_;
  std::list<std::pair<Key, std::shared_ptr<const Value>>> entries_;
};

}  // namespace soundstage
