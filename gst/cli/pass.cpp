#include "cli/pass.h"

#include <algorithm>
#include <bit>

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

Passes::Passes(const Arguments& arguments, InputFile& input, Survey& survey, const Plan& plan,
               Reporter& reporter)
    : arguments_(arguments),
      input_(input),
      survey_(survey),
      plan_(plan),
      reporter_(reporter),
      piece_(arguments.start_seconds, arguments.duration_seconds, input.format().rate) {}

Tally Passes::run(const Layout& output, const Levels& levels, const Destination& destination) {
  Tally tally;
  Window kept(piece_.feed_from, piece_.first, piece_.end);
  const auto keep = [&](Samples samples) {
    samples = kept.cut(samples, output.size());
    if (samples.empty()) return;
    tally.frames += samples.size() / output.size();
    tally.peak = peak_of(samples, tally.peak);
    destination.audio(samples);
  };
  const Plan::Levelled levelled = plan_.at(levels);
  OfflineChain chain(levelled.elements, piece_.rate, output, keep, reporter_.warnings());
  chain.feed().tell(plan_.heard());

  Window fed(piece_.feed_from > 0 ? input_.seek(piece_.feed_from) : 0, piece_.feed_from);
  Layout last_layout = input_.format().layout;
  std::uint64_t limited_ahead = 0;
  const auto feed = [&](const Layout& layout, Samples samples) {
    samples = fed.cut(samples, layout.size());
    if (samples.empty() || kept.closed()) return;
    if (layout != last_layout) meet_layout(last_layout = layout, output);
    chain.feed().tell(input_.hints());
    chain.push(layout, samples, levelled.input_gain);
    if (tally.frames == 0) limited_ahead = chain.limited_frames();
  };
  const InputFile::Receivers receivers{feed, destination.packet};

  reporter_.start_pass();
  const std::optional<double> wanted = piece_.seconds_wanted(input_.seconds());
  do {
    stop_if_interrupted();
    reporter_.check();
    reporter_.progress(static_cast<double>(tally.frames) / piece_.rate, wanted);
  } while (!kept.closed() && survey_.read(receivers));
  chain.finish();

  if (tally.frames == 0) piece_.fail_past_end(arguments_.input.path, fed.position());
  tally.limited_frames = std::min(chain.limited_frames() - limited_ahead, tally.frames);
  return tally;
}

void Passes::meet_layout(const Layout& input, const Layout& output) const {
  const Layout wanted = plan_.output_for(input);
  if (wanted.size() <= output.size()) return;
  if (can_repeat()) throw NeedsWiderOutput{wanted};
  reporter_.warn({Concern::kLoss, "the input turns to " + input.name() + ", which is folded into " +
                                      output.name() + "; set speakers to keep it"});
}

}  // namespace soundstage::cli
