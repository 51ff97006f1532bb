#include "filters/convolver.h"

#include <algorithm>
#include <span>

#include "core/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/convolver.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

template <std::size_t Count, class Tag>
HWY_INLINE void sum_bins(Tag tag, std::span<const Convolver::Product> products, Spectrum sum,
                         std::size_t first) {
  hn::Vec<Tag> re[Count];
  hn::Vec<Tag> im[Count];
  for (std::size_t v = 0; v < Count; ++v) re[v] = im[v] = hn::Zero(tag);
  for (const auto& [signal, response] : products) {
    for (std::size_t v = 0; v < Count; ++v) {
      const std::size_t k = first + v * hn::MaxLanes(tag);
      const auto a = hn::LoadU(tag, signal.re + k);
      const auto b = hn::LoadU(tag, signal.im + k);
      const auto c = hn::LoadU(tag, response.re + k);
      const auto d = hn::LoadU(tag, response.im + k);
      re[v] = hn::NegMulAdd(b, d, hn::MulAdd(a, c, re[v]));
      im[v] = hn::MulAdd(b, c, hn::MulAdd(a, d, im[v]));
    }
  }
  for (std::size_t v = 0; v < Count; ++v) {
    hn::StoreU(re[v], tag, sum.re + first + v * hn::MaxLanes(tag));
    hn::StoreU(im[v], tag, sum.im + first + v * hn::MaxLanes(tag));
  }
}

void sum_products(std::span<const Convolver::Product> products, Spectrum sum, std::size_t bins) {
  std::size_t k = 0;
  for (; k + 4 * kLanes <= bins; k += 4 * kLanes) sum_bins<4>(Wide(), products, sum, k);
  for (; k + kLanes <= bins; k += kLanes) sum_bins<1>(Wide(), products, sum, k);
  for (; k < bins; ++k) sum_bins<1>(Single(), products, sum, k);
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(sum_products);

PartitionedResponses::PartitionedResponses(const std::vector<Path>& paths, std::size_t block)
    : block_(block) {
  const auto parts_of = [block](const Path& path) {
    return (path.response.size() + block - 1) / block;
  };
  std::size_t count = 0;
  for (const Path& path : paths) {
    first_parts_.push_back(count);
    count += parts_of(path);
    ages_ = std::max(ages_, parts_of(path));
    inputs_ = std::max(inputs_, path.input + 1);
    parts_by_output_.resize(std::max(parts_by_output_.size(), path.output + 1));
  }
  Workspace space(block);
  spectra_ = Spectra(count, space.fft.bins());
  for (std::size_t p = 0; p < paths.size(); ++p) {
    const Path& path = paths[p];
    replace(p, path.response, 1, space);
    for (std::size_t age = 0; age < parts_of(path); ++age)
      parts_by_output_[path.output].push_back({path.input, age, spectra_[first_parts_[p] + age]});
  }
}

void PartitionedResponses::replace(std::size_t path, std::span<const float> response, float gain,
                                   Workspace& space) {
  const Line scale{gain / static_cast<float>(space.fft.size())};
  for (std::size_t age = 0; age * block_ < response.size(); ++age) {
    space.padded.clear();
    kernels::scale(&response[age * block_], scale, space.padded[0],
                   std::min(block_, response.size() - age * block_));
    space.fft.forward(space.padded[0], spectra_[first_parts_[path] + age]);
  }
}

Convolver::Convolver(std::shared_ptr<const PartitionedResponses> responses)
    : responses_(std::move(responses)),
      fft_(2 * latency()),
      inputs_(responses_->inputs_, fft_.size()),
      outputs_(responses_->parts_by_output_.size(), fft_.size()),
      history_(responses_->inputs_ * responses_->ages_, fft_.bins()),
      products_(responses_->spectra_.size()),
      sum_(1, fft_.bins()) {}

void Convolver::process(Input in, Output out) {
  const std::size_t block = latency();
  for (std::size_t done = 0; done < in.frames();) {
    const std::size_t frames = std::min(in.frames() - done, room());
    copy(in.slice(done, frames), inputs_.view().slice(block + filled_, frames));
    copy(outputs_.view().slice(block + filled_, frames), out.slice(done, frames));
    done += frames;
    filled_ += frames;
    if (filled_ == block) convolve_block();
  }
}

Spectrum Convolver::heard(std::size_t input, std::size_t age) {
  const std::size_t ages = responses_->ages_;
  return history_[input * ages + newest_ + age - (newest_ + age < ages ? 0 : ages)];
}

void Convolver::convolve(std::size_t output, float* out) {
  std::size_t count = 0;
  for (const auto& part : responses_->parts_by_output_[output])
    products_[count++] = {heard(part.input, part.age), part.spectrum};
  HWY_DYNAMIC_DISPATCH(sum_products)({products_.data(), count}, sum_[0], fft_.bins());
  fft_.inverse(sum_[0], out);
}

void Convolver::convolve_block() {
  newest_ = (newest_ == 0 ? responses_->ages_ : newest_) - 1;
  filled_ = 0;
  for (std::size_t input = 0; input < inputs_.channels(); ++input) {
    fft_.forward(inputs_[input], heard(input, 0));
    std::copy_n(inputs_[input] + latency(), latency(), inputs_[input]);
  }
  for (std::size_t output = 0; output < outputs_.channels(); ++output)
    convolve(output, outputs_[output]);
}

void Convolver::fade_to_new_responses(float* scratch) {
  const std::size_t block = latency();
  const Line fade{0, 1.0F / static_cast<float>(block)};
  for (std::size_t output = 0; output < outputs_.channels(); ++output) {
    convolve(output, scratch);
    float* const out = outputs_[output] + block;
    kernels::crossfade(out, scratch + block, fade, out, block);
  }
}

void Convolver::reset() {
  inputs_.clear();
  outputs_.clear();
  history_.clear();
  filled_ = 0;
}

}  // namespace soundstage
#endif
