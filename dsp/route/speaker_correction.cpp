#include "route/speaker_correction.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "design/routing.h"
#include "files/eq_text.h"
#include "space/bass_routing.h"

namespace soundstage {
namespace {

std::vector<ChannelEq> read_eq(const ChainSettings& settings, const Layout& speakers, int rate) {
  std::vector<ChannelEq> eq(speakers.size());
  if (!settings.eq_file.empty()) read_eq_file(settings.eq_file, speakers, rate, eq);
  read_eq_entries(settings.speaker_eq, speakers, eq);
  return eq;
}

/// What the channels add up to in the room.
Matrix sum_as_played(const Layout& speakers) {
  Matrix gains(1, speakers.size());
  for (std::size_t c = 0; c < speakers.size(); ++c) gains(0, c) = playback_gain(speakers[c]);
  return gains;
}

/// The loudspeakers that reach lowest, in front if there are any.
std::vector<std::size_t> largest_of(const Layout& speakers, const std::vector<double>& cutoffs) {
  std::vector<std::size_t> channels = main_fronts(speakers);
  const bool has_front = !channels.empty();
  for (std::size_t c = 0; c < speakers.size() && !has_front; ++c) {
    if (!speakers[c].is_lfe()) channels.push_back(c);
  }
  double lowest = HUGE_VAL;
  for (const std::size_t c : channels) lowest = std::min(lowest, cutoffs[c]);
  std::erase_if(channels, [&](std::size_t c) { return cutoffs[c] > lowest; });
  return channels;
}

}  // namespace

SpeakerCorrection::SpeakerCorrection(const ChainSettings& settings, const Layout& speakers,
                                     int rate)
    : equaliser_(read_eq(settings, speakers, rate), rate), distances_(speakers, rate) {
  const std::vector<double> cutoffs = read_cutoffs(settings.cutoffs, speakers);
  for (const Handover& handover : plan_handovers(speakers, cutoffs))
    crossovers_.emplace_back(handover.gains, rate).tune(handover.hertz);
  if (const double lowest = std::ranges::min(cutoffs); lowest > 0) {
    harmonics_ = Harmonics{MatrixMixer(sum_as_played(speakers)), VirtualBass(lowest, rate),
                           largest_of(speakers, cutoffs)};
  }
}

void SpeakerCorrection::process(Output feeds) {
  if (harmonics_) add_harmonics(*harmonics_, feeds);
  for (Crossover& crossover : crossovers_) crossover.process(feeds, feeds);
  equaliser_.process(feeds);
  distances_.process(feeds);
}

void SpeakerCorrection::add_harmonics(Harmonics& harmonics, Output feeds) {
  const bool was_running = std::exchange(harmonics.running, !amount_.rests_at(0));
  if (!harmonics.running) return;
  if (!was_running) harmonics.maker.reset();

  const std::size_t frames = feeds.frames();
  float* const signal = harmonics.signal[0];
  harmonics.summer.process(feeds, harmonics.signal.view(frames));
  harmonics.maker.process(signal, signal, frames);
  kernels::scale(signal, amount_.advance(frames), signal, frames);
  const Line share{1 / static_cast<float>(harmonics.channels.size())};
  for (const std::size_t c : harmonics.channels)
    kernels::accumulate(signal, share, feeds[c], frames);
}

void SpeakerCorrection::reset() {
  if (harmonics_) harmonics_->running = false;
  for (Crossover& crossover : crossovers_) crossover.reset();
  equaliser_.reset();
  distances_.reset();
}

}  // namespace soundstage
