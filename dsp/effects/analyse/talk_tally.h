#pragma once

#include <vector>

#include "effects/analyse/occurrence.h"
#include "effects/analyse/passage.h"

namespace soundstage::analyse {

/// Keeps a programme's talk, and judges it scene by scene.
class TalkTally {
 public:
  explicit TalkTally(Layout layout) : layout_(std::move(layout)) {}

  void add(const Passage& talk);
  /// No more will come.
  void finish() { judge_scene(); }

  const Stretches& times() const { return times_; }
  double seconds() const { return all_.seconds; }
  double over_background_lu() const { return all_.over_background_lu(); }
  /// `full_range_lfe` says that an LFE holds more than bass.
  std::vector<Finding> findings(bool full_range_lfe) const;

 private:
  /// The scenes that have one fault.
  struct Faulty {
    Occurrence occurrence;
    Passage scenes;
  };

  /// The channel that has most of the speech, if one has.
  static std::optional<std::size_t> home_of(const Passage& passage);
  bool is_astray(const Passage& scene) const;
  /// Whether each front channel has its turn, as when a voice names the loudspeakers.
  bool is_everywhere() const;
  void judge_scene();

  Layout layout_;
  Stretches times_;
  Passage all_;
  Passage scene_;
  Faulty low_;
  Faulty astray_;
};

}  // namespace soundstage::analyse
