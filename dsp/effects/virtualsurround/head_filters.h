#pragma once

#include <soundstage/audio_buffer.h>

#include <memory>
#include <vector>

#include "effects/virtualsurround/aligned_head.h"
#include "effects/virtualsurround/binaural_renderer.h"

namespace soundstage {

/// From the ears' signals to two loudspeakers: by bin, loudspeaker and ear.
using FeedGains = std::vector<std::array<std::array<AlignedHead::Gain, 2>, 2>>;

/// Makes the impulse responses of the two ears for a direction, at a stream's rate.
class EarResponses {
 public:
  /// The length of a response, for which the head must have been made.
  static std::size_t frames_at(int rate);

  /// With `feeds`, a direction is turned down in both ears alike wherever it would ask too much of
  /// those loudspeakers.
  EarResponses(std::shared_ptr<const AlignedHead> head, int rate, FeedGains feeds = {});

  /// The frame at which a sound from the front arrives.
  std::size_t lead() const { return lead_; }
  /// Through a filter with those gains, if any. Valid until the next call. Does not allocate.
  const AudioBuffer& from(Vector3 direction, std::span<const AlignedHead::Gain> filter = {});

 private:
  void spare_loudspeakers();

  std::shared_ptr<const AlignedHead> head_;
  FeedGains feeds_;
  std::vector<float> feed_powers_;
  std::size_t lead_;
  double lead_seconds_;
  RealFft fft_;
  std::vector<float> window_;
  std::array<std::vector<AlignedHead::Gain>, 2> gains_;
  Spectra spectrum_;
  AudioBuffer responses_;
};

/// A head's filters for each source. With `even_centre`, what the sources play alike is equalised
/// to keep its tone.
std::unique_ptr<SourceFilters> head_filters(const std::shared_ptr<const AlignedHead>& head,
                                            std::vector<VirtualSource> sources, bool even_centre,
                                            int rate, FeedGains feeds);

}  // namespace soundstage
