// Hears a programme as dialogueenhance does, and passes on what each frame holds.

#include <soundstage/analyse.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "core/flush_denormals.h"
#include "core/kernels.h"
#include "design/routing.h"
#include "design/validation.h"
#include "effects/analyse/note_meter.h"
#include "effects/analyse/talk_sorter.h"
#include "route/side_chain.h"
#include "speech/model_file.h"
#include "speech/pace_meter.h"
#include "speech/presence.h"
#include "speech/speech_finder.h"

namespace soundstage {
namespace {

using namespace analyse;
using namespace dialogue;

/// -70 LUFS, the gate of ITU-R BS.1770.
constexpr double kSilentPower = 1e-7;
/// Low, since talk that is buried matters most.
constexpr double kLeastPresence = 0.1;
constexpr double kLeastTalkSeconds = 1;
constexpr double kLeastTalkShare = 0.03;

/// An LFE is listened to for a while after it has had this much above the bass, -60 dBFS.
constexpr double kBassHertz = 400;
constexpr double kLfePower = 1e-6;
constexpr double kLfeHoldSeconds = 5;

/// The last one is the LFEs', if there are any: talk gets there by a swap of channels.
std::vector<Group> groups_of(const Layout& layout, const std::vector<std::size_t>& lfes) {
  std::vector<Group> groups = speech_groups(layout);
  if (!lfes.empty()) groups.push_back({lfes, Group::Kind::kPooled, true});
  return groups;
}

class Meter final : public TalkMeter, private SpectralStage {
 public:
  Meter(const Layout& layout, int rate)
      : rate_(rate),
        lfes_(layout.has_places() ? channels_in(layout, Zone::kLfe) : std::vector<std::size_t>{}),
        finder_(load_model({}), groups_of(layout, lfes_), rate),
        chain_(finder_.window(), layout.size()),
        presence_(finder_.hop_seconds()),
        pace_(finder_.hop_seconds()),
        notes_(finder_, rate),
        tally_(layout),
        frame_{.places = std::vector<double>(layout.size())} {
    finder_.add_user([this](std::size_t group) { return !is_lfe(group) || lfe_left_seconds_ > 0; });
    chain_.add(finder_);
    chain_.add(*this);
  }

  void hear(Input in) override {
    const FlushDenormals flush;
    for (std::size_t done = 0; done < in.frames();) {
      const std::size_t frames = std::min({in.frames() - done, chain_.room(), kBlockFrames});
      chain_.hear(in.slice(done, frames));
      done += frames;
      if (std::exchange(has_frame_, false)) take_frame();
    }
  }

  void finish() override {
    sorter_.finish();
    tally_.finish();
  }

  const Stretches& talk() const override { return tally_.times(); }
  bool has_talk() const override {
    return tally_.seconds() - sorter_.doubtful_seconds() >=
           std::max(kLeastTalkSeconds, kLeastTalkShare * sounding_seconds_);
  }
  std::optional<double> over_background_lu() const override {
    return has_talk() ? std::optional(tally_.over_background_lu()) : std::nullopt;
  }
  std::vector<Finding> findings() const override {
    if (!has_talk()) return {};
    std::vector<Finding> found = tally_.findings(full_lfe_seconds_ > sounding_seconds_ / 4);
    if (sorter_.doubtful_seconds() > 0)
      std::erase_if(found, [](const Finding& each) { return each.fault == Fault::kDialogueLow; });
    return found;
  }

 private:
  bool is_lfe(std::size_t group) const {
    return !lfes_.empty() && group + 1 == finder_.groups().size();
  }

  std::size_t window() const override { return finder_.window(); }

  void process(SpectralFrame& spectra) noexcept override {
    has_frame_ = true;
    frame_.stems = {};
    std::size_t lead = 0;
    for (std::size_t g = 0; g < finder_.groups().size(); ++g) {
      const StemPowers& own = finder_.state(g).powers;
      frame_.stems.speech += own.speech;
      if (!is_lfe(g)) frame_.stems.background += own.background;
      place_speech(spectra.newest_hop(), finder_.groups()[g], own.speech);
      if (own.speech > finder_.state(lead).powers.speech) lead = g;
    }
    presence_.hear(frame_.stems);
    // A band plays on the outer front pair, even if its singer has the centre.
    frame_.sustain = notes_.hear(place_of(spectra, lead), place_of(spectra, 0), presence_.now());
    frame_.sustain.pace.add(pace_.hear(frame_.stems.speech), 1);
    lfe_left_seconds_ -= finder_.hop_seconds();
    for (const std::size_t lfe : lfes_) {
      if (power_above_bass(spectra.read(lfe)) > kLfePower) lfe_left_seconds_ = kLfeHoldSeconds;
    }
  }

  /// In the middle of a pair, or else in the channel that has most of the speech.
  NoteMeter::Place place_of(SpectralFrame& spectra, std::size_t group) const {
    const auto& [signals, kind, off_screen] = finder_.groups()[group];
    const bool middle = kind == Group::Kind::kPair && !finder_.state(group).mono;
    const std::size_t most =
        std::ranges::max(signals, {}, [this](std::size_t c) { return frame_.places[c]; });
    return {spectra.read(middle ? signals[0] : most), spectra.read(middle ? signals[1] : most),
            group};
  }

  /// The finder hears a group as one, so its speech is shared out as its sound is.
  void place_speech(Input hop, const Group& group, double speech) {
    double sum = std::numeric_limits<float>::min();
    for (const std::size_t c : group.signals)
      sum += frame_.places[c] = kernels::dot(hop[c], hop[c], hop.frames());
    for (const std::size_t c : group.signals) frame_.places[c] *= speech / sum;
  }

  double power_above_bass(Spectrum spectrum) const {
    const auto size = static_cast<double>(window());
    const auto first = static_cast<std::size_t>(kBassHertz * size / rate_);
    double sum = 0;
    for (const float* const part : {spectrum.re + first, spectrum.im + first})
      sum += kernels::dot(part, part, window() / 2 - first);
    return 4 * sum / square(size);
  }

  void take_frame() {
    const double hop = finder_.hop_seconds();
    frame_.time = {frame_.time.end, frame_.time.end + hop};
    frame_.seconds = hop;
    if (frame_.stems.speech + frame_.stems.background > kSilentPower) {
      sounding_seconds_ += hop;
      if (lfe_left_seconds_ == kLfeHoldSeconds) full_lfe_seconds_ += hop;
    }
    sorter_.add(frame_, std::min(presence_.now(), presence_.held()) > kLeastPresence);
  }

  int rate_;
  std::vector<std::size_t> lfes_;
  SpeechFinder finder_;
  SideChain chain_;
  Presence presence_;
  PaceMeter pace_;
  NoteMeter notes_;
  TalkTally tally_;
  TalkSorter sorter_{tally_};

  Passage frame_;
  bool has_frame_ = false;  // that has not been taken
  double sounding_seconds_ = 0;
  double lfe_left_seconds_ = 0;
  double full_lfe_seconds_ = 0;
};

}  // namespace

std::unique_ptr<TalkMeter> make_talk_meter(const Layout& layout, int rate) {
  require_valid({rate, layout, layout});
  return std::make_unique<Meter>(layout, rate);
}

}  // namespace soundstage
