#pragma once

#include <soundstage/layout.h>

#include <array>
#include <memory>
#include <vector>

#include "effects/virtualsurround/binaural_renderer.h"
#include "space/hrtf_set.h"

namespace soundstage {

/// The responses of loudspeakers in a room, whole, at a stream's rate and ready to be convolved.
class MeasuredRoom {
 public:
  /// Where a measurement's loudspeaker was.
  struct Place {
    Vector3 direction;
    Vector3 home;  ///< Before the head was turned.
  };

  /// Only the time that the sound takes to arrive is taken out.
  MeasuredRoom(HrtfSet set, double gain, int rate);

  const std::vector<Place>& places() const { return places_; }
  /// The left ear's and the right ear's for each place in turn.
  const PartitionedResponses& responses() const { return responses_; }
  /// A few that surround the listener as well as any.
  Layout loudspeakers() const;

 private:
  std::vector<Place> places_;
  PartitionedResponses responses_;
};

/// What both ears together hear of pink noise from one of the front three, against what is played.
double front_power(const HrtfSet& set);

}  // namespace soundstage
