#include "filters/convolver.h"

#include <soundstage/smoothstep.h>

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "core/kernels.h"
#include "filters/spectra_kernels.h"

namespace soundstage {
namespace {

constexpr std::size_t kMostTiers = 3;
constexpr std::size_t kGrowth = 4;
/// A tier's transforms cost as much as this many parts.
constexpr std::size_t kTierCostInParts = 8;
/// To do the work of so long a block at once would hold up a short buffer.
constexpr std::size_t kShortestPacedBlock = 1024;

std::size_t parts_in(std::size_t frames, std::size_t block) {
  return (frames + block - 1) / block;
}

}  // namespace

// A tier's own lag stands in for the frames that come before its share.
PartitionedResponses::PartitionedResponses(const std::vector<Path>& paths, std::size_t block) {
  std::size_t longest = 0;
  for (const Path& path : paths) {
    taps_.push_back({path.input, path.output, taps_.size()});
    inputs_ = std::max(inputs_, path.input + 1);
    outputs_ = std::max(outputs_, path.output + 1);
    longest = std::max(longest, path.response.size());
  }
  tiers_.push_back({block});
  while (tiers_.size() < kMostTiers) {
    const std::size_t shorter = tiers_.back().block;
    const std::size_t longer = kGrowth * shorter;
    const bool paced = longer >= kShortestPacedBlock;
    const std::size_t first = (paced ? 2 : 1) * longer - block;
    const std::size_t rest = longest - std::min(longest, first);
    if (parts_in(rest, shorter) < parts_in(rest, longer) + kTierCostInParts) break;
    tiers_.push_back({longer, paced, first});
  }

  for (std::size_t t = 0; t < tiers_.size(); ++t) {
    Tier& tier = tiers_[t];
    const std::size_t end = t + 1 < tiers_.size() ? tiers_[t + 1].first : longest;
    std::size_t count = 0;
    for (const Path& path : paths) {
      const std::size_t frames = std::clamp(path.response.size(), tier.first, end) - tier.first;
      const std::size_t parts = tier.parts.emplace_back(parts_in(frames, tier.block)).size();
      tier.ages = std::max(tier.ages, parts);
      count += parts;
    }
    Workspace space(tier.block);
    tier.spectra = Spectra(count, space.fft.bins());
    for (std::size_t p = 0, next = 0; p < paths.size(); ++p) {
      for (Spectrum& part : tier.parts[p]) part = tier.spectra[next++];
      tier.write(p, paths[p].response, 1, space);
    }
  }
}

std::size_t PartitionedResponses::bytes() const {
  std::size_t bins = 0;
  for (const Tier& tier : tiers_) bins += tier.spectra.size() * tier.spectra.bins();
  return 2 * sizeof(float) * bins;
}

void PartitionedResponses::replace(std::size_t path, std::span<const float> response, float gain,
                                   Workspace& space) {
  tiers_[0].write(path, response, gain, space);
}

void PartitionedResponses::Tier::write(std::size_t path, std::span<const float> response,
                                       float gain, Workspace& space) {
  const Line scale{gain / static_cast<float>(space.fft.size())};
  for (std::size_t age = 0; age < parts[path].size(); ++age) {
    const std::size_t start = first + age * block;
    space.padded.clear();
    kernels::scale(&response[start], scale, space.padded[0],
                   std::min(block, response.size() - start));
    space.fft.forward(space.padded[0], parts[path][age]);
  }
}

/// Convolves with one tier. The work for a block is a row of short steps: a transform for each
/// input, the products for each two taps, and a transform for each output. Where the taps have
/// changed, the last two are done for the old ones and for the new.
class Convolver::Stage {
 public:
  Stage(const PartitionedResponses::Tier& tier, std::size_t inputs, std::size_t outputs,
        std::size_t most_taps, bool is_long)
      : tier_(tier),
        fft_(2 * tier.block),
        filling_(inputs, fft_.size()),
        filled_(tier.paced ? inputs : 0, fft_.size()),
        playing_(outputs, fft_.size()),
        coming_(tier.paced ? outputs : 0, fft_.size()),
        faded_to_(1, fft_.size()),
        fade_(tier.block),
        history_(inputs * tier.ages, fft_.bins()),
        sums_(outputs, fft_.bins()) {
    taps_.reserve(most_taps);
    old_taps_.reserve(most_taps);
    for (std::size_t i = 0; i < 2 * history_.size(); ++i)
      rings_.push_back(history_[i / (2 * tier.ages) * tier.ages + i % tier.ages]);
    // Short responses change a little in each block, and straight fades join up best. Long ones
    // change seldom and wholly.
    for (std::size_t i = 0; i < fade_.size(); ++i) {
      const double along = static_cast<double>(i + 1) / static_cast<double>(fade_.size());
      fade_[i] = static_cast<float>(is_long ? smoothstep(along) : along);
    }
  }

  std::size_t room() const { return tier_.block - position_; }
  Output input(std::size_t frames) {
    return filling_.view().slice(tier_.block + position_, frames);
  }
  Input output(std::size_t frames) {
    return playing_.view().slice(tier_.block + position_, frames);
  }

  void advance(std::size_t frames, const std::vector<Tap>& chosen) {
    position_ += frames;
    if (tier_.paced) work_until(steps_ * position_ / tier_.block);
    if (position_ < tier_.block) return;

    position_ = step_ = 0;
    newest_ = (newest_ == 0 ? tier_.ages : newest_) - 1;
    fading_ = taps_ != chosen;
    if (fading_) {
      old_taps_.swap(taps_);
      taps_ = chosen;
    }
    steps_ = filling_.channels() + steps_for(taps_) + (fading_ ? steps_for(old_taps_) : 0);
    if (!tier_.paced) return work_until(steps_);
    std::swap(filling_, filled_);
    std::swap(playing_, coming_);
  }

  void reset(const std::vector<Tap>& chosen) {
    for (AudioBuffer* buffer : {&filling_, &filled_, &playing_, &coming_}) buffer->clear();
    history_.clear();
    sums_.clear();
    taps_ = chosen;
    position_ = step_ = steps_ = 0;
  }

 private:
  std::size_t steps_for(const std::vector<Tap>& taps) const {
    return parts_in(taps.size(), 2) + sums_.size();
  }

  void work_until(std::size_t end) {
    for (; step_ < end; ++step_) {
      if (step_ < filling_.channels()) {
        hear(step_);
        continue;
      }
      const std::size_t step = step_ - filling_.channels();
      const std::size_t old_steps = fading_ ? steps_for(old_taps_) : 0;
      if (step < old_steps) {
        play(old_taps_, step, false);
      } else {
        play(taps_, step - old_steps, fading_);
      }
    }
  }

  /// The input's spectra, from the newest on.
  const Spectrum* heard(std::size_t input) const {
    return &rings_[2 * input * tier_.ages + newest_];
  }

  void hear(std::size_t input) {
    const float* const blocks = (tier_.paced ? filled_ : filling_)[input];
    fft_.forward(blocks, *heard(input));
    std::copy_n(blocks + tier_.block, tier_.block, filling_[input]);
  }

  void play(const std::vector<Tap>& taps, std::size_t step, bool fade_in) {
    if (2 * step < taps.size())
      return multiply({&taps[2 * step], std::min<std::size_t>(2, taps.size() - 2 * step)});
    const std::size_t output = step - parts_in(taps.size(), 2);
    float* const out = (tier_.paced ? coming_ : playing_)[output];
    fft_.inverse(sums_[output], fade_in ? faded_to_[0] : out);
    for (float* part : {sums_[output].re, sums_[output].im}) std::fill_n(part, fft_.bins(), 0.0F);
    if (!fade_in) return;
    float* const played = out + tier_.block;
    float* const change = faded_to_[0] + tier_.block;
    kernels::accumulate(played, {-1}, change, tier_.block);
    kernels::multiply_add(fade_.data(), change, played, played, tier_.block);
  }

  /// Two taps on one input, such as those to the two ears, read its spectra once.
  void multiply(std::span<const Tap> taps) {
    const auto signals = [this](const Tap& tap) {
      return std::span(heard(tap.input), tier_.parts[tap.path].size());
    };
    const auto sum = [this](const Tap& tap) {
      return FilteredSum{tier_.parts[tap.path].data(), tap.gain, sums_[tap.output]};
    };
    if (taps.size() == 2 && taps[0].input == taps[1].input &&
        signals(taps[0]).size() == signals(taps[1]).size()) {
      return kernels::add_products(signals(taps[0]), std::array{sum(taps[0]), sum(taps[1])},
                                   fft_.bins());
    }
    for (const Tap& tap : taps)
      kernels::add_products(signals(tap), std::array{sum(tap)}, fft_.bins());
  }

  const PartitionedResponses::Tier& tier_;
  RealFft fft_;
  AudioBuffer filling_;  // the last block, and the one being filled
  AudioBuffer filled_;   // the same, for paced work to read
  AudioBuffer playing_;  // of which the second half is valid
  AudioBuffer coming_;   // the same, for paced work to write
  AudioBuffer faded_to_;
  std::vector<float> fade_;
  std::size_t position_ = 0;
  Spectra history_;
  std::vector<Spectrum> rings_;  // each input's history twice over, so that its ages lie in a row
  std::size_t newest_ = 0;
  std::vector<Tap> taps_;
  std::vector<Tap> old_taps_;
  bool fading_ = false;
  std::size_t step_ = 0;
  std::size_t steps_ = 0;
  Spectra sums_;
};

Convolver::Convolver(const std::shared_ptr<const PartitionedResponses>& responses)
    : Convolver(responses, responses->inputs_, responses->taps_.size()) {
  choose(responses_->taps_);
  reset();
}

Convolver::Convolver(std::shared_ptr<const PartitionedResponses> responses, std::size_t inputs,
                     std::size_t most_taps)
    : responses_(std::move(responses)) {
  chosen_.reserve(most_taps);
  for (const auto& tier : responses_->tiers_)
    stages_.push_back(std::make_unique<Stage>(tier, inputs, responses_->outputs_, most_taps,
                                              responses_->tiers_.size() > 1));
}

Convolver::Convolver(Convolver&&) noexcept = default;
Convolver::~Convolver() = default;

std::size_t Convolver::room() const {
  return stages_[0]->room();
}

void Convolver::process(Input in, Output out) {
  for (std::size_t done = 0; done < in.frames();) {
    const std::size_t frames = std::min(in.frames() - done, room());
    for (const auto& stage : stages_) copy(in.slice(done, frames), stage->input(frames));
    for (const auto& stage : stages_) {
      (stage == stages_[0] ? copy : add)(stage->output(frames), out.slice(done, frames));
      stage->advance(frames, chosen_);
    }
    done += frames;
  }
}

void Convolver::reset() {
  for (const auto& stage : stages_) stage->reset(chosen_);
}

}  // namespace soundstage
