#include "cli/pass.h"

#include <algorithm>
#include <bit>
#include <deque>
#include <utility>

#include "cli/chain/offline_chain.h"
#include "cli/interrupt.h"

namespace soundstage::cli {
namespace {

float peak_of(Samples samples, float before) {
  // Read as integers, magnitudes keep their order, and the compiler can make vectors of the loop.
  auto largest = std::bit_cast<std::int32_t>(before);
  for (const float sample : samples)
    largest = std::max(largest, std::bit_cast<std::int32_t>(sample) & INT32_MAX);
  return std::bit_cast<float>(largest);
}

}  // namespace

/// A leg on its way.
class Passes::Runner {
 public:
  Runner(const Passes& passes, const Leg& leg, std::uint64_t position)
      : passes_(passes),
        leg_(leg),
        take_(passes.input_[leg.take]),
        piece_(passes.piece(leg.take)),
        levelled_(leg.plan.at(leg.levels)),
        fed_(position, piece_.feed_from),
        kept_(piece_.feed_from, piece_.first, piece_.end),
        last_layout_(take_.format.layout),
        chain_(
            levelled_.elements, piece_.rate, leg.output, [this](Samples samples) { keep(samples); },
            [this](const Warning& warning) { warn(warning.concern, warning.text); }) {
    chain_.feed().tell(leg.plan.heard());
  }

  bool is_done() const { return kept_.closed(); }
  double seconds() const { return static_cast<double>(tally_.frames) / piece_.rate; }

  void feed(std::size_t take, const Layout& layout, Samples samples) {
    if (take != leg_.take) return;
    samples = fed_.cut(samples, layout.size());
    if (samples.empty() || is_done()) return;
    if (layout != last_layout_) meet_layout(last_layout_ = layout);
    chain_.feed().tell(take_.hints);
    chain_.push(layout, samples, levelled_.input_gain);
    if (tally_.frames == 0) limited_ahead_ = chain_.limited_frames();
  }

  Tally finish() {
    chain_.finish();
    if (tally_.frames == 0) {
      blaming(leg_.prefix,
              [&] { piece_.fail_past_end(passes_.arguments_.input.path, fed_.position()); });
    }
    tally_.limited_frames = std::min(chain_.limited_frames() - limited_ahead_, tally_.frames);
    return tally_;
  }

 private:
  void warn(Concern concern, const std::string& text) const {
    passes_.reporter_.warn({concern, leg_.prefix + text});
  }

  void keep(Samples samples) {
    samples = kept_.cut(samples, leg_.output.size());
    if (samples.empty()) return;
    tally_.frames += samples.size() / leg_.output.size();
    tally_.peak = peak_of(samples, tally_.peak);
    leg_.receiver(samples);
  }

  void meet_layout(const Layout& input) const {
    const Layout wanted = blaming(leg_.prefix, [&] { return leg_.plan.output_for(input); });
    if (wanted.size() <= leg_.output.size()) return;
    if (passes_.can_repeat()) throw NeedsWiderOutput{&leg_.plan, wanted};
    warn(Concern::kLoss, "the input turns to " + input.name() + ", which is folded into " +
                             leg_.output.name() + "; set speakers to keep it");
  }

  const Passes& passes_;
  const Leg& leg_;
  const Take& take_;
  const Piece& piece_;
  Plan::Levelled levelled_;
  Window fed_;
  Window kept_;
  Layout last_layout_;
  Tally tally_;
  std::uint64_t limited_ahead_ = 0;
  OfflineChain chain_;
};

Passes::Passes(const Arguments& arguments, InputFile& input, Survey& survey, Reporter& reporter)
    : arguments_(arguments),
      input_(input),
      survey_(survey),
      reporter_(reporter),
      pieces_(pieces_of(input, arguments.start_seconds, arguments.duration_seconds)) {}

std::vector<Tally> Passes::run(std::span<const Leg> legs,
                               const std::function<void(const AVPacket&)>& take_packet) {
  if (std::exchange(has_read_, true)) input_.rewind();
  std::vector<std::uint64_t> starts(pieces_.size());
  std::ranges::transform(pieces_, starts.begin(), &Piece::feed_from);
  starts = input_.seek(starts);

  std::deque<Runner> runners;
  std::optional<double> wanted;
  for (const Leg& leg : legs) {
    runners.emplace_back(*this, leg, starts[leg.take]);
    wanted = std::max(wanted, piece(leg.take).seconds_wanted(input_[leg.take].seconds));
  }
  const auto feed = [&](std::size_t take, const Layout& layout, Samples samples) {
    for (Runner& runner : runners) runner.feed(take, layout, samples);
  };
  const InputFile::Receivers receivers{feed, take_packet};

  reporter_.start_pass();
  do {
    stop_if_interrupted();
    reporter_.check();
    reporter_.progress(std::ranges::max_element(runners, {}, &Runner::seconds)->seconds(), wanted);
  } while (!std::ranges::all_of(runners, &Runner::is_done) && survey_.read(receivers));

  std::vector<Tally> tallies(runners.size());
  std::ranges::transform(runners, tallies.begin(), &Runner::finish);
  return tallies;
}

}  // namespace soundstage::cli
