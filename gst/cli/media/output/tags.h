#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/media/av.h"

namespace soundstage::cli {

struct Tag {
  /// Whether the key is one of these, in any case. A name that ends in * stands for all that start
  /// so.
  bool is(std::initializer_list<std::string_view> names) const;

  std::string key;
  std::string value;
};

/// In their order, under FFmpeg's keys, whose case does not matter.
class Tags {
 public:
  Tags() = default;
  explicit Tags(const AVDictionary* entries);

  auto begin() const { return tags_.begin(); }
  auto end() const { return tags_.end(); }
  bool empty() const { return tags_.empty(); }

  std::optional<std::string> find(std::string_view key) const;
  void set(const std::string& key, const std::string& value);
  /// Removes it too.
  std::optional<std::string> take(std::string_view key);
  /// Moves out those for which `test` holds.
  template <class Test>
  Tags take_if(Test test) {
    Tags taken;
    for (const Tag& tag : tags_) {
      if (test(tag)) taken.tags_.push_back(tag);
    }
    std::erase_if(tags_, test);
    return taken;
  }

  void copy_to(AVDictionary** entries) const;
  /// For messages.
  std::string keys() const;

 private:
  std::vector<Tag> tags_;
};

/// What a muxer notes for itself, which no user misses.
bool is_bookkeeping(const Tag& tag);
/// A count of a stream's bytes or frames.
bool is_statistic(const Tag& tag);
/// What is no longer true once the audio has been processed and encoded again.
bool is_outdated(const Tag& tag);

}  // namespace soundstage::cli
