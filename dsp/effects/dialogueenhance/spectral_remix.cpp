#include "effects/dialogueenhance/spectral_remix.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "effects/dialogueenhance/spectral_remix.cpp"
#include <hwy/foreach_target.h>

#include "filters/spectra-inl.h"

HWY_BEFORE_NAMESPACE();
namespace soundstage::HWY_NAMESPACE {

void remix_pair(Spectrum left, Spectrum right, const float* mid_gains, const float* side_gains,
                std::size_t bins) {
  for (std::size_t k = 0; k < bins; k += kLanes) {
    const Complexes l = load(left, k);
    const Complexes r = load(right, k);
    const Complexes mid = (splat(0.5F) * load(mid_gains + k)) * (l + r);
    const Complexes side = (splat(0.5F) * load(side_gains + k)) * (l - r);
    store(mid + side, left, k);
    store(mid - side, right, k);
  }
}

}  // namespace soundstage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace soundstage {

HWY_EXPORT(remix_pair);

namespace dialogue {

void SpectralRemix::process(SpectralFrame& frame) noexcept {
  for (std::size_t c = 0; c < input_.size(); ++c) {
    if (!enhancer_.is_listening() || input_[c].is_lfe())
      frame.scale(c, enhancer_.gains().background);
  }
  const SpeechFinder& finder = enhancer_.finder();
  for (std::size_t g = 0; enhancer_.is_listening() && g < finder.groups().size(); ++g)
    remix(frame, finder.groups()[g], finder.state(g));
}

void SpectralRemix::remix(SpectralFrame& frame, const Group& group, const GroupState& found) {
  const Bands& bands = enhancer_.finder().bands();
  bands.spread(enhancer_.gains().blend(found.speech.mid), per_bin_[0]);
  if (group.kind == Group::Kind::kPair) {
    bands.spread(enhancer_.gains().blend(found.speech.side), per_bin_[1]);
    const Spectrum left = frame.modify(group.signals[0]);
    const Spectrum right = frame.modify(group.signals[1]);
    return HWY_DYNAMIC_DISPATCH(remix_pair)(left, right, per_bin_[0], per_bin_[1], bins());
  }
  for (const std::size_t signal : group.signals) {
    const Spectrum spectrum = frame.modify(signal);
    for (float* const part : {spectrum.re, spectrum.im})
      kernels::multiply(part, per_bin_[0], part, bins());
  }
}

}  // namespace dialogue
}  // namespace soundstage
#endif
