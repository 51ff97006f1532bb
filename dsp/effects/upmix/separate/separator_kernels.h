#pragma once

#include <cstddef>
#include <span>

#include "effects/upmix/separate/cells.h"
#include "effects/upmix/separate/stems.h"
#include "filters/spectra.h"

/// The arithmetic of SpectralSeparator, for each of its Cells. Every array is a channel of an
/// AudioBuffer, whose margins these loops use.
namespace soundstage::separation {

/// The covariance of left and right in each cell, as a mean over its bins.
struct Covariance {
  float* left;        ///< |L|^2
  float* right;       ///< |R|^2
  float* in_phase;    ///< Re L R*
  float* quadrature;  ///< Im L R*
  /// Only in groups: |L R*|, of four bins at a time. A delay between the channels turns the phase
  /// across a group, so the mean of L R* would make one source look diffuse.
  float* coherent;

  static Covariance in(AudioBuffer& rows) { return {rows[0], rows[1], rows[2], rows[3], rows[4]}; }
};

/// Each cell's covariance as its power and a point in the unit ball (its Stokes parameters). A
/// coherent cell lies on the sphere, and a panned source on the forward half of the equator.
struct Directions {
  float* power;
  float* diffuse_power;  ///< Twice the smaller eigenvalue.
  float* leftward;       ///< (|L|^2 - |R|^2) / power
  float* forward;        ///< 2 Re L R* / power
  float* lead;           ///< 2 Im L R* / power

  static Directions in(AudioBuffer& rows) { return {rows[0], rows[1], rows[2], rows[3], rows[4]}; }
};

struct Gains {
  float* centre_from_left;
  float* centre_from_right;
  float* ambience_left;   ///< Amplitude taken from what the centre leaves on the left.
  float* ambience_right;  ///< Likewise.
  float* steered;         ///< Share of the principal component's power that goes round the rear.
  float* balance;         ///< (|L|^2 - |R|^2) / (difference of the eigenvalues): 1 is left.
  float* off_axis;        ///< Amplitude of what lies across the Axis, to be taken for ambience.
  const float* centre_factor = nullptr;  ///< On the extraction's share, if there is one.
};

/// The direction of a programme's one source, as a unit vector at twice its pan angle.
struct Axis {
  bool found = false;
  float leftward = 0;
  float forward = 1;
};

/// What a stem takes from left and right in each cell.
struct Weights {
  float* left;
  float* right;
};

/// The power in each cell of the input, and of the stems without the dialogue gain.
struct Powers {
  float* input;
  float* stems;
};

/// A signal that is to be mixed from left and right.
struct Mix {
  Weights weights;
  Spectrum out;
};

/// Sums over the bins of a band.
struct PhaseSums {
  float heard = 0;       ///< Of the power.
  float antiphase = 0;   ///< Of the negative in-phase parts.
  float quadrature = 0;  ///< Of magnitudes.
  float lead = 0;        ///< The quadrature with its sign, which only a delay keeps.
};

void find_covariance(Spectrum left, Spectrum right, const Cells& cells, Covariance now);

/// Moves `smooth` toward this frame's covariance, and writes its directions. A single bin is summed
/// with its two neighbours, and a group counts as much.
void track(Covariance now, Covariance smooth, float approach, Directions directions,
           const Cells& cells);

/// For each band of `band_bins` but the one at 0 Hz, as it was before the difference signal had the
/// gain `width`.
void sum_phases(Covariance covariance, float width, std::size_t band_bins,
                std::span<PhaseSums> bands);

/// Moves each value by `amount` toward the mean of those within `radius` cells, at most 8.
void blur(float* values, std::size_t radius, float amount, float* scratch, std::size_t cells);

/// Writes the weights of the stems, of the rear pair only if `extraction` steers, and the powers
/// that they give. Each gain but those for steering is blended with its neighbours.
void split(Covariance now, Gains gains, Axis axis, const Extraction& extraction,
           const Weights* stems, Powers powers, std::size_t cells);

/// Writes the gains that bring the stems' power to the input's.
void make_up(Powers powers, float* gains, std::size_t cells);

/// Makes the mixes, with a gain on each cell. They may overwrite `left` and `right`.
void mix(Spectrum left, Spectrum right, const float* gains, std::span<const Mix> mixes,
         const Cells& cells);

}  // namespace soundstage::separation
