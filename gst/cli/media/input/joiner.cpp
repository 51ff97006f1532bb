#include "cli/media/input/joiner.h"

#include <soundstage/processor.h>

#include <algorithm>
#include <cmath>

#include "cli/failure.h"

namespace soundstage::cli {
namespace {

/// The places among `count` channels of those that the options ask for.
Picks picks_among(std::size_t count, const InputOptions& options) {
  Picks picks = options.channels.empty() ? first_channels(count) : options.channels;
  const std::string joined = "the joined tracks of " + in_quotes(options.path) + " have ";
  if (const std::size_t last = std::ranges::max(picks); last >= count) {
    throw Failure(Exit::kBadUsage, "--channels names channel " + std::to_string(last + 1) +
                                       ", and " + joined + std::to_string(count));
  }
  if (picks.size() > kMaxChannels) {
    throw Failure(Exit::kBadUsage, joined + std::to_string(count) + " channels; the limit is " +
                                       std::to_string(kMaxChannels));
  }
  return picks;
}

}  // namespace

Joiner::Joiner(const Tracks& tracks, const Header& header, const InputOptions& options, Warn warn)
    : options_(options), warn_(std::move(warn)) {
  Speakers labels;
  for (const AVStream* track : tracks) {
    const Speakers own = labels_of(*track, header);
    if (own.empty()) fail_reading(options.path, "one of the tracks to join has no channels");
    widths_.push_back(own.size());
    append_labels(labels, own);
  }
  const Picks picks = picks_among(labels.size(), options);
  map_ = ChannelMap::of(speakers_among(labels, picks));
  if (options.layout && options.layout->size() == picks.size()) {
    map_ = ChannelMap::of(*options.layout);
  } else if (!is_whole(map_.layout) || (picks.size() == 2 && !options.channels.empty())) {
    map_ = ChannelMap::of(Speakers(picks.size(), AV_CHAN_UNKNOWN));
  }
  for (std::size_t& place : map_.place) place = picks[place];
  hints_.matrix_surround = is_matrix_pair(speakers_among(labels, map_.place));
}

void Joiner::follow(Timeline& timeline, int rate, std::int64_t offset) {
  most_lead_ = std::llround(kMostLeadSeconds * rate);
  const std::size_t first =
      parts_.empty() ? 0 : parts_.back().first_channel + parts_.back().channels;
  parts_.push_back({timeline, offset, first, widths_[parts_.size()]});
}

void Joiner::fail_apart() const {
  fail_reading(options_.path, "the tracks to join lie more than " +
                                  std::to_string(std::lround(kMostLeadSeconds)) +
                                  " s apart in it; remux it so that they are interleaved");
}

std::int64_t Joiner::reach() const {
  if (parts_.empty()) return 0;
  std::int64_t least = INT64_MAX;
  std::int64_t most = 0;
  for (const Part& part : parts_) {
    least = std::min(least, part.timeline.ready_end() + part.offset);
    most = std::max(most, part.timeline.ready_end() + part.offset);
  }
  return finished_ ? most : std::max(least, most - most_lead_);
}

void Joiner::skip_to(std::int64_t frame) {
  skipped_to_ = position_ = std::max(position_, std::min(frame, reach()));
  for (const Part& part : parts_) part.timeline.skip_to(position_ - part.offset);
}

/// Silence has been passed on in place of these frames, which is right if they are a gap.
void Joiner::drop_overdue(Part& part) {
  part.timeline.skip_to(skipped_to_ - part.offset);
  while (part.position() < position_) {
    const std::optional<Timeline::Run> run = part.timeline.pop(position_ - part.position());
    if (!run) return;
    if (std::ranges::all_of(run->samples, [](float sample) { return sample == 0; })) continue;
    if (!finished_) fail_apart();
    warn_({Concern::kDamage,
           in_quotes(options_.path) + " has a track that stops early, and loses its last moment"});
  }
}

void Joiner::take(Part& part, std::int64_t end) {
  const std::size_t channels = map_.place.size();
  while (part.position() < end) {
    const std::int64_t first = part.position() - position_;
    const std::optional<Timeline::Run> run = part.timeline.pop(end - part.position());
    if (!run) return;
    if (run->layout->size() != part.channels)
      fail_reading(options_.path, "one of the tracks to join changes its number of channels");
    for (std::size_t c = 0; c < channels; ++c) {
      if (map_.place[c] < part.first_channel) continue;
      const std::size_t own = map_.place[c] - part.first_channel;
      if (own >= part.channels) continue;
      std::size_t to = first * channels + c;
      for (std::size_t i = own; i < run->samples.size(); i += part.channels, to += channels)
        samples_[to] = run->samples[i];
    }
  }
}

std::optional<Timeline::Run> Joiner::pop() {
  for (Part& part : parts_) drop_overdue(part);
  const std::int64_t end = std::min(reach(), position_ + Timeline::kLongestRun);
  if (end <= position_) return std::nullopt;
  samples_.assign((end - position_) * map_.place.size(), 0);
  for (Part& part : parts_) take(part, end);
  position_ = end;
  return Timeline::Run{&map_.layout, samples_, &hints_};
}

}  // namespace soundstage::cli
