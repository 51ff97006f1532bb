#pragma once

#include <vector>

#include "files/sofa/container.h"
#include "space/vector3.h"

namespace soundstage::sofa {

/// Whether the emitters are spherical harmonics, and not places.
bool has_harmonic_emitters(const Container& file);

/// Where each emitter of each measurement is, in metres from the listener: x ahead, y to the left.
std::vector<Vector3> emitter_places(const Container& file, std::size_t measurements,
                                    std::size_t emitters);

/// A loudspeaker in a room, from the listener.
struct Sighting {
  std::size_t index;  ///< Counts each emitter of each measurement.
  Vector3 direction;
  Vector3 home;  ///< The direction while the listener faces the front.
};

/// Those from the first of the listener's seats, or from all if that has only one.
std::vector<Sighting> room_sightings(const Container& file, std::size_t measurements,
                                     std::size_t emitters);

/// The measurement whose source is farthest from the origin.
std::size_t farthest_source(const Container& file, std::size_t measurements);

/// Whether ReceiverPosition has the first of two receivers to the right of the second.
bool lists_right_ear_first(const Container& file, std::size_t measurements);

}  // namespace soundstage::sofa
