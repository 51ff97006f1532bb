#pragma once

#include <cstddef>

#include "effects/upmix/separate/separator_kernels.h"

/// The arithmetic of AmbienceFinder, on arrays like those of the separator's kernels.
namespace soundstage::separation {

/// Sums over the directions of the coherent cells, each weighted by its amplitude.
struct Moments {
  float all = 0;  ///< The amplitudes of all cells, coherent or not.
  float weight = 0;
  float leftward = 0;
  float forward = 0;
  float lead = 0;
  float leftward_squared = 0;
  float forward_squared = 0;
  float lead_squared = 0;
  float leftward_forward = 0;
  float leftward_lead = 0;
};

/// What the programme as a whole shows of a room.
struct Room {
  float reverberant = 0;  ///< How sure it is that there is reverberation and no direct sound.
  float one_source = 0;   ///< How sure, that the direct sound comes from one direction...
  float leftward = 0;     ///< ...which is this unit vector.
  float forward = 1;
  float scatter = 1;  ///< The variance of the cells' directions about it, along one axis.
};

Moments sum_moments(Directions directions, std::size_t cells);

/// Each cell's means over time.
struct Means {
  float* diffuse;  ///< Of the diffuse share of the power round it.
  float* leftward;
  float* forward;
  float* lead;
  float approach;  ///< How far they move in a frame.
};

/// Writes the diffuse share of the power in the 27 cells round each, or its mean if that is less,
/// or less still where a cell keeps its own direction.
void pool(Directions directions, Means means, float* diffuse, std::size_t cells);

/// What overrules the gains that a cell finds for itself.
struct Verdict {
  Room room;
  const float* diffuse;  ///< From pool().
  float noise_diffuse;   ///< What pool() gives for unrelated noises.
  const float* treble;   ///< 1 in the cells to which `treble_doubt` applies.
  float treble_doubt;    ///< The part of their ambience's amplitude that is to stay in front.
};

/// Finds each cell's own gains from its direction, and moves them toward those for pure ambience.
void find_gains(Directions directions, const Verdict& verdict, const Extraction& extraction,
                Gains gains, std::size_t cells);

}  // namespace soundstage::separation
