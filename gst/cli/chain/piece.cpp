#include "cli/chain/piece.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "cli/failure.h"
#include "cli/media/input/input_file.h"
#include "core/control_clock.h"
#include "design/units.h"

namespace soundstage::cli {
namespace {

/// Fifteen times the slowest average in any effect.
constexpr double kLeadInSeconds = 30;

/// A multiple of every transform's hop, which is a power of two or three or five times one, and of
/// the effects' control periods.
std::uint64_t grid_frames(int rate) {
  const std::size_t hops = 15 * std::bit_ceil(frames_in(0.085, rate));
  return std::lcm(hops,
                  std::lcm(ControlClock(rate, 0.001).period(), ControlClock(rate, 0.002).period()));
}

}  // namespace

Piece::Piece(double start_seconds, std::optional<double> duration_seconds, int frame_rate)
    : rate(frame_rate),
      first(frames_in(start_seconds, rate)),
      end(duration_seconds ? frames_in(start_seconds + *duration_seconds, rate) : UINT64_MAX),
      feed_from((first - std::min<std::uint64_t>(first, frames_in(kLeadInSeconds, rate))) /
                grid_frames(rate) * grid_frames(rate)) {}

std::optional<double> Piece::seconds_wanted(std::optional<double> track_seconds) const {
  const std::uint64_t last =
      std::min<std::uint64_t>(end, track_seconds ? frames_in(*track_seconds, rate) : UINT64_MAX);
  if (last == UINT64_MAX || last <= first) return std::nullopt;
  return static_cast<double>(last - first) / rate;
}

void Piece::fail_past_end(const std::string& path, std::uint64_t frames) const {
  if (first == end) throw Failure(Exit::kBadUsage, "--duration is shorter than one frame");
  throw Failure(Exit::kBadUsage, "--start is past the end of " + in_quotes(path) + ", which has " +
                                     std::to_string(frames) + " frames at " + std::to_string(rate) +
                                     " Hz");
}

std::vector<Piece> pieces_of(const InputFile& input, double start_seconds,
                             std::optional<double> duration_seconds) {
  std::vector<Piece> pieces;
  while (pieces.size() < input.takes())
    pieces.emplace_back(start_seconds, duration_seconds, input[pieces.size()].format.rate);
  return pieces;
}

Samples Window::cut(Samples samples, std::size_t channels) {
  const std::uint64_t start = position_;
  position_ += samples.size() / channels;
  const std::uint64_t from = std::clamp(first_, start, position_);
  const std::uint64_t to = std::clamp(end_, from, position_);
  return samples.subspan((from - start) * channels, (to - from) * channels);
}

}  // namespace soundstage::cli
