#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <soundstage/processor.h>

/// Generators for property tests. RC_PARAMS holds the seed and the number of cases.
namespace soundstage::test {

/// Anywhere in the range, and often at its ends.
inline double any_in(Range range) {
  const int step = *rc::gen::resize(100, rc::gen::inRange(-100, 1100));
  return range.min + (range.max - range.min) * std::clamp(step, 0, 1000) / 1000;
}

template <class T>
T any_of(std::initializer_list<T> values) {
  return values.begin()[*rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, values.size()))];
}

inline int any_rate() {
  return any_of({8000, 22050, 44100, 48000, 96000, 384000});
}

inline unsigned any_seed() {
  return static_cast<unsigned>(any_in({0, 1000}));
}

}  // namespace soundstage::test
