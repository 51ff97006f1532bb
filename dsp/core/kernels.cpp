#include "core/kernels.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

void multiply(const float* a, const float* b, float* out, std::size_t count) {
  for_each_vector(count, [=](auto tag, std::size_t i) HWY_ATTR {
    hn::StoreU(hn::LoadU(tag, a + i) * hn::LoadU(tag, b + i), tag, out + i);
  });
}

void multiply_add(const float* a, const float* b, const float* c, float* out, std::size_t count) {
  for_each_vector(count, [=](auto tag, std::size_t i) HWY_ATTR {
    const auto sum =
        hn::MulAdd(hn::LoadU(tag, a + i), hn::LoadU(tag, b + i), hn::LoadU(tag, c + i));
    hn::StoreU(sum, tag, out + i);
  });
}

void scale(const float* in, Line gain, float* out, std::size_t count) {
  for_each_vector(count, [=](auto tag, std::size_t i) HWY_ATTR {
    hn::StoreU(along(tag, gain, i) * hn::LoadU(tag, in + i), tag, out + i);
  });
}

void accumulate(const float* in, Line gain, float* out, std::size_t count) {
  if (gain.slope == 0) {
    return for_each_vector(count, [=](auto tag, std::size_t i) HWY_ATTR {
      hn::StoreU(
          hn::MulAdd(hn::Set(tag, gain.start), hn::LoadU(tag, in + i), hn::LoadU(tag, out + i)),
          tag, out + i);
    });
  }
  for_each_vector(count, [=](auto tag, std::size_t i) HWY_ATTR {
    const auto sum =
        hn::MulAdd(along(tag, gain, i), hn::LoadU(tag, in + i), hn::LoadU(tag, out + i));
    hn::StoreU(sum, tag, out + i);
  });
}

/// `Count` vectors at once, which stay in registers for all the sends.
template <std::size_t Count, class Tag>
HWY_INLINE void send_vectors(Tag tag, const float* in, std::span<const Send> sends, std::size_t i) {
  constexpr std::size_t kStep = hn::MaxLanes(Tag());
  hn::Vec<Tag> samples[Count];
  for (std::size_t v = 0; v < Count; ++v) samples[v] = hn::LoadU(tag, in + i + v * kStep);
  for (const Send& send : sends) {
    const auto gain = hn::Set(tag, send.gain);
    float* const bus = send.bus + i;
    for (std::size_t v = 0; v < Count; ++v) {
      float* const sum = bus + v * kStep;
      hn::StoreU(hn::MulAdd(gain, samples[v], hn::LoadU(tag, sum)), tag, sum);
    }
  }
}

void distribute(const float* in, std::span<const Send> sends, std::size_t count) {
  std::size_t i = 0;
  for (; i + 8 * kLanes <= count; i += 8 * kLanes) send_vectors<8>(Wide(), in, sends, i);
  for (; i + kLanes <= count; i += kLanes) send_vectors<1>(Wide(), in, sends, i);
  for (; i < count; ++i) send_vectors<1>(Single(), in, sends, i);
}

template <class Tag, class Vector = hn::Vec<Tag>>
HWY_INLINE Vector faded(Tag tag, Vector from, Vector to, const Line& mix, std::size_t i) {
  const Vector share = along(tag, mix, i);
  return hn::MulAdd(share, to, (hn::Set(tag, 1) - share) * from);
}

void crossfade(const float* from, const float* to, Line mix, float* out, std::size_t count) {
  for_each_vector(count, [=](auto tag, std::size_t i) HWY_ATTR {
    hn::StoreU(faded(tag, hn::LoadU(tag, from + i), hn::LoadU(tag, to + i), mix, i), tag, out + i);
  });
}

/// `Count` vectors at once, so that each term's pointer and gain are fetched once for them all.
template <std::size_t Count, class Tag>
HWY_INLINE void sum_terms(Tag tag, std::span<const Term> terms, std::size_t i,
                          hn::Vec<Tag> (&sums)[Count]) {
  for (auto& sum : sums) sum = hn::Zero(tag);
  for (const Term& term : terms) {
    const auto gain = hn::Set(tag, term.gain);
    for (std::size_t v = 0; v < Count; ++v)
      sums[v] = hn::MulAdd(gain, hn::LoadU(tag, term.signal + i + v * hn::MaxLanes(tag)), sums[v]);
  }
}

template <std::size_t Count, class Tag>
HWY_INLINE void sum_vectors(Tag tag, std::span<const Term> terms, float* out, std::size_t i) {
  hn::Vec<Tag> sums[Count];
  sum_terms(tag, terms, i, sums);
  for (std::size_t v = 0; v < Count; ++v) hn::StoreU(sums[v], tag, out + i + v * hn::MaxLanes(tag));
}

void weighted_sum(std::span<const Term> terms, float* out, std::size_t count) {
  std::size_t i = 0;
  for (; i + 8 * kLanes <= count; i += 8 * kLanes) sum_vectors<8>(Wide(), terms, out, i);
  for (; i + 3 * kLanes <= count; i += 3 * kLanes) sum_vectors<3>(Wide(), terms, out, i);
  for (; i + kLanes <= count; i += kLanes) sum_vectors<1>(Wide(), terms, out, i);
  for (; i < count; ++i) sum_vectors<1>(Single(), terms, out, i);
}

template <std::size_t Count, class Tag>
HWY_INLINE void glide_vectors(Tag tag, std::span<const Term> from, std::span<const Term> to,
                              const Line& mix, float* out, std::size_t i) {
  hn::Vec<Tag> before[Count];
  hn::Vec<Tag> after[Count];
  sum_terms(tag, from, i, before);
  sum_terms(tag, to, i, after);
  for (std::size_t v = 0; v < Count; ++v, i += hn::MaxLanes(tag))
    hn::StoreU(faded(tag, before[v], after[v], mix, i), tag, out + i);
}

void gliding_sum(std::span<const Term> from, std::span<const Term> to, Line mix, float* out,
                 std::size_t count) {
  std::size_t i = 0;
  for (; i + 6 * kLanes <= count; i += 6 * kLanes) glide_vectors<6>(Wide(), from, to, mix, out, i);
  for (; i + kLanes <= count; i += kLanes) glide_vectors<1>(Wide(), from, to, mix, out, i);
  for (; i < count; ++i) glide_vectors<1>(Single(), from, to, mix, out, i);
}

/// Sums `add(tag, index, sum)`, in four parts so that no addition waits for the one before.
template <class Add>
HWY_INLINE float sum_over(std::size_t count, Add&& add) {
  Floats sums[4] = {splat(0), splat(0), splat(0), splat(0)};
  std::size_t i = 0;
  for (; i + 4 * kLanes <= count; i += 4 * kLanes) {
    for (std::size_t v = 0; v < 4; ++v) sums[v] = add(Wide(), i + v * kLanes, sums[v]);
  }
  for (; i + kLanes <= count; i += kLanes) sums[0] = add(Wide(), i, sums[0]);
  auto sum = hn::Set(Single(), sum_of((sums[0] + sums[1]) + (sums[2] + sums[3])));
  for (; i < count; ++i) sum = add(Single(), i, sum);
  return hn::GetLane(sum);
}

float dot(const float* a, const float* b, std::size_t count) {
  return sum_over(count, [=](auto tag, std::size_t i, auto sum) HWY_ATTR {
    return hn::MulAdd(hn::LoadU(tag, a + i), hn::LoadU(tag, b + i), sum);
  });
}

float squared_distance(const float* a, const float* b, std::size_t count) {
  return sum_over(count, [=](auto tag, std::size_t i, auto sum) HWY_ATTR {
    const auto difference = hn::LoadU(tag, a + i) - hn::LoadU(tag, b + i);
    return hn::MulAdd(difference, difference, sum);
  });
}

bool within(Input in, float limit) {
  // Read as integers, magnitudes keep their order and NaN lies above them all.
  const hn::RebindToSigned<Wide> integers;
  const std::size_t whole = in.frames() / kLanes * kLanes;
  auto largest = hn::Zero(integers);
  for (std::size_t c = 0; c < in.channels(); ++c) {
    const float* const samples = in[c];
#pragma GCC unroll 4
    for (std::size_t i = 0; i < whole; i += kLanes) {
      largest = hn::Max(largest, hn::BitCast(integers, hn::Abs(load(samples + i))));
    }
    for (std::size_t i = whole; i < in.frames(); ++i) {
      if (!(std::abs(samples[i]) <= limit)) return false;
    }
  }
  return hn::AllFalse(integers, largest > hn::BitCast(integers, splat(limit)));
}

std::size_t silence_beyond(const float* in, float limit, float* out, std::size_t count) {
  std::size_t kept = 0;
  for_each_vector(count, [&](auto tag, std::size_t i) HWY_ATTR {
    const auto samples = hn::LoadU(tag, in + i);
    const auto good = hn::Abs(samples) <= hn::Set(tag, limit);
    kept += hn::CountTrue(tag, good);
    hn::StoreU(hn::IfThenElseZero(good, samples), tag, out + i);
  });
  return count - kept;
}

void frame_peaks(Input in, float* peaks) {
  for_each_vector(in.frames(), [=](auto tag, std::size_t i) HWY_ATTR {
    auto peak = hn::Zero(tag);
    for (std::size_t c = 0; c < in.channels(); ++c) {
      peak = hn::Max(peak, hn::Abs(hn::LoadU(tag, in[c] + i)));
    }
    hn::StoreU(peak, tag, peaks + i);
  });
}

void multiply_within(const float* in, const float* gain, const float* ceiling, float* out,
                     std::size_t count) {
  for_each_vector(count, [=](auto tag, std::size_t i) HWY_ATTR {
    const auto top = hn::LoadU(tag, ceiling + i);
    const auto product = hn::LoadU(tag, in + i) * hn::LoadU(tag, gain + i);
    hn::StoreU(hn::Max(hn::Min(product, top), hn::Neg(top)), tag, out + i);
  });
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(multiply);
HWY_EXPORT(multiply_add);
HWY_EXPORT(scale);
HWY_EXPORT(accumulate);
HWY_EXPORT(distribute);
HWY_EXPORT(crossfade);
HWY_EXPORT(weighted_sum);
HWY_EXPORT(gliding_sum);
HWY_EXPORT(dot);
HWY_EXPORT(squared_distance);
HWY_EXPORT(within);
HWY_EXPORT(silence_beyond);
HWY_EXPORT(frame_peaks);
HWY_EXPORT(multiply_within);

void kernels::multiply(const float* a, const float* b, float* out, std::size_t count) {
  HWY_DYNAMIC_DISPATCH(multiply)(a, b, out, count);
}
void kernels::multiply_add(const float* a, const float* b, const float* c, float* out,
                           std::size_t count) {
  HWY_DYNAMIC_DISPATCH(multiply_add)(a, b, c, out, count);
}
void kernels::scale(const float* in, Line gain, float* out, std::size_t count) {
  HWY_DYNAMIC_DISPATCH(scale)(in, gain, out, count);
}
void kernels::accumulate(const float* in, Line gain, float* out, std::size_t count) {
  HWY_DYNAMIC_DISPATCH(accumulate)(in, gain, out, count);
}
void kernels::distribute(const float* in, std::span<const Send> sends, std::size_t count) {
  HWY_DYNAMIC_DISPATCH(distribute)(in, sends, count);
}
void kernels::crossfade(const float* from, const float* to, Line mix, float* out,
                        std::size_t count) {
  HWY_DYNAMIC_DISPATCH(crossfade)(from, to, mix, out, count);
}
void kernels::weighted_sum(std::span<const Term> terms, float* out, std::size_t count) {
  HWY_DYNAMIC_DISPATCH(weighted_sum)(terms, out, count);
}
void kernels::gliding_sum(std::span<const Term> from, std::span<const Term> to, Line mix,
                          float* out, std::size_t count) {
  HWY_DYNAMIC_DISPATCH(gliding_sum)(from, to, mix, out, count);
}
float kernels::dot(const float* a, const float* b, std::size_t count) {
  return HWY_DYNAMIC_DISPATCH(dot)(a, b, count);
}
float kernels::squared_distance(const float* a, const float* b, std::size_t count) {
  return HWY_DYNAMIC_DISPATCH(squared_distance)(a, b, count);
}
bool kernels::within(Input in, float limit) {
  return HWY_DYNAMIC_DISPATCH(within)(in, limit);
}
std::size_t kernels::silence_beyond(const float* in, float limit, float* out, std::size_t count) {
  return HWY_DYNAMIC_DISPATCH(silence_beyond)(in, limit, out, count);
}
void kernels::frame_peaks(Input in, float* peaks) {
  HWY_DYNAMIC_DISPATCH(frame_peaks)(in, peaks);
}
void kernels::multiply_within(const float* in, const float* gain, const float* ceiling, float* out,
                              std::size_t count) {
  HWY_DYNAMIC_DISPATCH(multiply_within)(in, gain, ceiling, out, count);
}

void copy(Input from, Output to) {
  for (std::size_t c = 0; c < to.channels(); ++c) std::copy_n(from[c], to.frames(), to[c]);
}

void add(Input from, Output to) {
  for (std::size_t c = 0; c < to.channels(); ++c)
    kernels::accumulate(from[c], {1}, to[c], to.frames());
}

void silence(Output audio) {
  for (std::size_t c = 0; c < audio.channels(); ++c) std::fill_n(audio[c], audio.frames(), 0.0F);
}

}  // namespace soundstage
#endif
