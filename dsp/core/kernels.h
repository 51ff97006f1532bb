#pragma once

#include <soundstage/audio_view.h>

#include <cstddef>
#include <span>

namespace soundstage {

/// A value that changes steadily: `start + slope * (position + 1 + i)` at frame `i` of a block.
/// Counting from the start of the line makes it round alike wherever the blocks are cut.
struct Line {
  float start = 0;
  float slope = 0;
  std::size_t position = 0;
};

/// One term of a weighted sum of signals.
struct Term {
  const float* signal;
  float gain;
};

/// One of the places to which a signal is added.
struct Send {
  float* bus;
  float gain;
};

/// Vector loops, dispatched at run time. Pointers need no alignment, and an output may be one of
/// the inputs unless the function says otherwise.
namespace kernels {

/// out = a * b
void multiply(const float* a, const float* b, float* out, std::size_t count);
/// out = a * b + c
void multiply_add(const float* a, const float* b, const float* c, float* out, std::size_t count);
/// out = gain * in
void scale(const float* in, Line gain, float* out, std::size_t count);
/// out += gain * in
void accumulate(const float* in, Line gain, float* out, std::size_t count);
/// bus += gain * in, for each send. No bus may be the input.
void distribute(const float* in, std::span<const Send> sends, std::size_t count);
/// out = (1 - mix) * from + mix * to
void crossfade(const float* from, const float* to, Line mix, float* out, std::size_t count);
/// out = the sum of the terms, of which there is at least one.
void weighted_sum(std::span<const Term> terms, float* out, std::size_t count);
/// The cross-fade between two such sums, in one pass. Either may be empty.
void gliding_sum(std::span<const Term> from, std::span<const Term> to, Line mix, float* out,
                 std::size_t count);
/// The sum of a * b. Its rounding depends on `count`.
float dot(const float* a, const float* b, std::size_t count);
/// The sum of (a - b)^2, likewise.
float squared_distance(const float* a, const float* b, std::size_t count);
/// Whether no sample is NaN or larger in magnitude than `limit`.
bool within(Input in, float limit);
/// out = in where that is within `limit`, else 0. Returns how many were not.
std::size_t silence_beyond(const float* in, float limit, float* out, std::size_t count);
/// peaks = the largest magnitude in each frame.
void frame_peaks(Input in, float* peaks);
/// out = gain * in, held within `ceiling`.
void multiply_within(const float* in, const float* gain, const float* ceiling, float* out,
                     std::size_t count);

}  // namespace kernels

/// Between views of the same shape.
void copy(Input from, Output to);
void add(Input from, Output to);
void silence(Output audio);

}  // namespace soundstage
