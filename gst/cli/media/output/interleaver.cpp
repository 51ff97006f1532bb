#include "cli/media/output/interleaver.h"

#include <algorithm>

namespace soundstage::cli {
namespace {

/// Two seconds of a UHD Blu-ray.
constexpr std::size_t kMostBytes = 24 << 20;

std::size_t weight_of(const AVPacket& packet) {
  constexpr std::size_t kOverhead = 400;
  return kOverhead + packet.size;
}

}  // namespace

std::size_t Interleaver::add_lane(AVRational time_base, std::int64_t offset, bool dense) {
  lanes_.push_back({time_base, offset, dense});
  return lanes_.size() - 1;
}

void Interleaver::close_lane(std::size_t lane) {
  for (const Packet& packet : lanes_[lane].packets) bytes_ -= weight_of(*packet);
  lanes_[lane].packets.clear();
  lanes_[lane].dense = false;
}

void Interleaver::push(std::size_t lane, Packet packet) {
  bytes_ += weight_of(*packet);
  lanes_[lane].packets.push_back(std::move(packet));
}

std::optional<Interleaver::Entry> Interleaver::pop(bool ended) {
  if (bytes_ == 0 || !(ended || is_full() || has_in_each(1))) return std::nullopt;
  const auto next_time = [](const Lane& lane) {
    return lane.packets.empty() ? INT64_MAX : lane.on_clock(lane.packets.front()->dts);
  };
  const auto first =
      std::min_element(lanes_.begin(), lanes_.end(),
                       [&](const Lane& a, const Lane& b) { return next_time(a) < next_time(b); });
  Entry entry{static_cast<std::size_t>(first - lanes_.begin()), std::move(first->packets.front())};
  first->packets.pop_front();
  bytes_ -= weight_of(*entry.packet);
  return entry;
}

bool Interleaver::is_full() const {
  return bytes_ > kMostBytes;
}

bool Interleaver::has_in_each(std::size_t packets) const {
  return std::all_of(lanes_.begin(), lanes_.end(), [packets](const Lane& lane) {
    return !lane.dense || lane.packets.size() >= packets;
  });
}

std::optional<std::int64_t> Interleaver::earliest_shown(std::size_t lane) const {
  const std::deque<Packet>& packets = lanes_[lane].packets;
  if (packets.empty()) return std::nullopt;
  const auto first =
      std::min_element(packets.begin(), packets.end(),
                       [](const Packet& a, const Packet& b) { return a->pts < b->pts; });
  return lanes_[lane].on_clock((*first)->pts);
}

}  // namespace soundstage::cli
