#include "cli/chain/survey.h"

#include <soundstage/audio_buffer.h>
#include <soundstage/interleave.h>

#include "cli/interrupt.h"

namespace soundstage::cli {
namespace {

/// Long enough for the talk to begin after a film's titles.
constexpr double kLongestSeconds = 600;
/// Of a pipe, which has to be kept in memory.
constexpr std::size_t kMostBytesKept = 32 << 20;

}  // namespace

std::optional<Heard> Survey::listen(std::size_t take) {
  if (heard_.contains(take)) return heard_[take];
  const AudioFormat stated = input_[take].format;
  const std::unique_ptr<ChannelCheck> check = make_channel_check(stated.layout, stated.rate);
  AudioBuffer planes(stated.layout.size(), 8192);
  double seconds = 0;
  std::size_t bytes = 0;
  const auto on_audio = [&](std::size_t from, const Layout& layout, Samples samples) {
    if (from != take) return;
    const std::size_t frames = samples.size() / layout.size();
    seconds += static_cast<double>(frames) / stated.rate;
    if (layout == stated.layout) {
      deinterleave(samples.data(), planes.view(frames));
      check->hear(planes.view(frames));
    }
    if (input_.can_rewind()) return;
    kept_.emplace_back(Audio{layout, {samples.begin(), samples.end()}});
    bytes += samples.size_bytes();
  };
  const auto on_packet = [&](const AVPacket& packet) {
    if (input_.can_rewind()) return;
    kept_.emplace_back(Packet(av_packet_clone(&packet)));
    bytes += packet.size;
  };
  while (!check->finished() && seconds < kLongestSeconds && bytes < kMostBytesKept &&
         input_.read({on_audio, on_packet}))
    stop_if_interrupted();
  if (input_.can_rewind()) input_.rewind();
  if (bytes < kMostBytesKept || check->finished()) heard_[take] = check->heard();
  return heard_[take];
}

bool Survey::read(const InputFile::Receivers& receivers) {
  if (kept_.empty()) return input_.read(receivers);
  if (const auto* audio = std::get_if<Audio>(&kept_.front())) {
    receivers.audio(0, audio->layout, audio->samples);
  } else {
    receivers.packet(*std::get<Packet>(kept_.front()));
  }
  kept_.pop_front();
  return true;
}

}  // namespace soundstage::cli
