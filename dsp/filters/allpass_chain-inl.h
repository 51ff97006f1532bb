// The chains of allpass_chain.h at work. Highway includes this once for each instruction set, so
// the guard flips with the target.
#if defined(SOUNDSTAGE_ALLPASS_CHAIN_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SOUNDSTAGE_ALLPASS_CHAIN_INL_H
#undef SOUNDSTAGE_ALLPASS_CHAIN_INL_H
#else
#define SOUNDSTAGE_ALLPASS_CHAIN_INL_H
#endif

#include <span>
#include <utility>

#include "core/simd-inl.h"
#include "filters/allpass_chain.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

/// One vector of channels of a LaneChains.
template <std::size_t Copies>
class LaneRunner {
 public:
  using Tag = Wide;
  static constexpr std::size_t kCopies = Copies;

  HWY_INLINE LaneRunner(LaneChains& chains, std::size_t lane, std::size_t frames_so_far)
      : couples_(chains.couples),
        odd_pole_(chains.odd_pole),
        last_(chains.signals[frames_so_far % 2] + (couples_.size() + 2) * Copies * lane),
        before_(chains.signals[1 - frames_so_far % 2] + (couples_.size() + 2) * Copies * lane) {}

  /// A frame for each copy, in place.
  HWY_INLINE void next(Floats (&x)[Copies]) {
    Floats x1[Copies];
    Floats x2[Copies];
    std::size_t at = 0;
    for (std::size_t c = 0; c < Copies; ++c, at += kLanes) {
      x1[c] = load(last_ + at);
      x2[c] = load(before_ + at);
      store(x[c], before_ + at);
    }
    for (const auto [sum, product] : couples_) {
      for (std::size_t c = 0; c < Copies; ++c, at += kLanes) {
        const Floats y1 = load(last_ + at);
        const Floats y2 = load(before_ + at);
        const Floats past = hn::MulAdd(splat(sum), y1 - x1[c], x2[c]);
        x[c] = hn::MulAdd(splat(product), x[c], hn::NegMulAdd(splat(product), y2, past));
        store(x[c], before_ + at);
        x1[c] = y1;
        x2[c] = y2;
      }
    }
    for (std::size_t c = 0; odd_pole_ && c < Copies; ++c, at += kLanes) {
      x[c] = hn::MulAdd(splat(*odd_pole_), load(last_ + at) - x[c], x1[c]);
      store(x[c], before_ + at);
    }
    std::swap(last_, before_);
  }

 private:
  std::span<const LaneChains::Couple> couples_;
  std::optional<float> odd_pole_;
  float* last_;
  float* before_;
};

class BlockRunner {
 public:
  using Tag = hn::CappedTag<float, 2>;
  static constexpr std::size_t kCopies = 1;

  HWY_INLINE BlockRunner(BlockChain& chain, std::size_t frames_so_far)
      : response_(chain.response.data()),
        matrix_(chain.matrix),
        frame_(frames_so_far % BlockChain::kFrames),
        block_(chain.signals[frames_so_far / BlockChain::kFrames % 2]),
        next_block_(chain.signals[1 - frames_so_far / BlockChain::kFrames % 2]) {}

  HWY_INLINE void next(hn::Vec<Tag> (&x)[1]) {
    const Tag tag;
    auto past = hn::LoadU(tag, block_ + 2 * frame_);
    for (std::size_t i = 0; i < frame_; ++i)
      past = hn::MulAdd(hn::Set(tag, response_[frame_ - i]), hn::LoadU(tag, block_ + 2 * i), past);
    hn::StoreU(x[0], tag, block_ + 2 * frame_);
    x[0] = hn::MulAdd(hn::Set(tag, response_[0]), x[0], past);
    if (HWY_LIKELY(++frame_ < BlockChain::kFrames)) return;
    look_ahead(matrix_, block_, next_block_);
    std::swap(block_, next_block_);
    frame_ = 0;
  }

 private:
  /// Inlined, it would take the registers in which the loop keeps its state.
  static HWY_NOINLINE void look_ahead(const AudioBuffer& matrix, const float* block,
                                      float* next_block) {
    constexpr std::size_t kVectors = kLanes < 16 ? 4 : 2;
    for (std::size_t to = 0; to < matrix.channels(); to += kVectors * kLanes) {
      Floats first[kVectors];
      Floats second[kVectors];
      for (std::size_t v = 0; v < kVectors; ++v) first[v] = second[v] = splat(0);
      for (std::size_t from = 0; from < matrix.channels(); ++from) {
        for (std::size_t v = 0; v < kVectors; ++v) {
          const Floats gains = load(matrix[from] + to + v * kLanes);
          first[v] = hn::MulAdd(gains, splat(block[2 * from]), first[v]);
          second[v] = hn::MulAdd(gains, splat(block[2 * from + 1]), second[v]);
        }
      }
      for (std::size_t v = 0; v < kVectors; ++v)
        hn::StoreInterleaved2(first[v], second[v], Wide(), next_block + 2 * (to + v * kLanes));
    }
  }

  const float* response_;
  const AudioBuffer& matrix_;
  std::size_t frame_;
  float* block_;
  float* next_block_;
};

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
