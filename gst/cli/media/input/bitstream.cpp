#include "cli/media/input/bitstream.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "cli/failure.h"

namespace soundstage::cli {
namespace {

/// Of both channels. No burst is longer, and the next begins within as many.
constexpr std::size_t kStretchWords = 2 * 8192;
/// How long silence may put off the decision, and other channels are searched.
constexpr int kLongestWaitSeconds = 10;

/// The sample that holds a word of 24 bits, or a shorter one at its top.
constexpr float sample_of(std::int32_t word) {
  return static_cast<float>((word ^ 0x800000) - 0x800000) / 0x800000;
}

constexpr struct Sync {
  float first;
  float second;
  int bits;
  bool dts;  ///< Its own frames, with no preamble.
} kSyncs[] = {
    {sample_of(0xf87200), sample_of(0x4e1f00), 16, false},
    {sample_of(0x6f8720), sample_of(0x54e1f0), 20, false},
    {sample_of(0x96f872), sample_of(0xa54e1f), 24, false},
    {sample_of(0x7ffe00), sample_of(0x800100), 16, true},
    {sample_of(0x1fff00), sample_of(0xe80000), 14, true},
};

constexpr struct Kind {
  std::uint32_t first_type;
  std::uint32_t last_type;
  const char* name;  ///< Null for those that hold no audio.
  AVCodecID codec;
  int length_bits = 1;  ///< What the preamble's length counts.
} kKinds[] = {
    {11, 13, "DTS", AV_CODEC_ID_DTS},        {0, 0, nullptr, AV_CODEC_ID_NONE},
    {1, 1, "AC-3", AV_CODEC_ID_AC3},         {2, 3, nullptr, AV_CODEC_ID_NONE},
    {4, 6, "MPEG audio", AV_CODEC_ID_MP3},   {7, 7, "AAC", AV_CODEC_ID_AAC},
    {8, 10, "MPEG audio", AV_CODEC_ID_MP3},  {14, 15, "ATRAC", AV_CODEC_ID_NONE},
    {16, 16, "E-AC-3", AV_CODEC_ID_EAC3},    {17, 17, "DTS-HD", AV_CODEC_ID_NONE},
    {18, 18, "WMA Pro", AV_CODEC_ID_NONE},   {19, 20, "AAC", AV_CODEC_ID_NONE},
    {21, 21, "E-AC-3", AV_CODEC_ID_EAC3, 8}, {22, 22, "TrueHD", AV_CODEC_ID_NONE},
    {24, 24, "AC-4", AV_CODEC_ID_NONE},      {28, 28, "Dolby E", AV_CODEC_ID_NONE},
};

std::uint32_t word_of(float sample, int bits) {
  return (static_cast<std::uint32_t>(std::lrint(sample * 0x800000)) & 0xffffff) >> (24 - bits);
}

/// By the third word of a preamble.
const Kind* kind_of(float sample) {
  const std::uint32_t type = word_of(sample, 16) & 31;
  const Kind* kind = std::ranges::find_if(
      kKinds, [&](const Kind& each) { return each.first_type <= type && type <= each.last_type; });
  return kind != std::end(kKinds) ? kind : nullptr;
}

/// The first place from there on that has a sync word's first half, or else the end. All of a
/// lossless track comes through here, so it is written for the compiler to make vectors of.
std::size_t find_sync(Samples words, std::size_t at) {
  constexpr std::size_t kStride = 64;
  const auto is_sync = [](float word) {
    return static_cast<int>(word == kSyncs[0].first) | static_cast<int>(word == kSyncs[1].first) |
           static_cast<int>(word == kSyncs[2].first) | static_cast<int>(word == kSyncs[3].first) |
           static_cast<int>(word == kSyncs[4].first);
  };
  for (; at + kStride <= words.size(); at += kStride) {
    int found = 0;
    for (std::size_t i = 0; i < kStride; ++i) found |= is_sync(words[at + i]);
    if (found != 0) break;
  }
  while (at < words.size() && is_sync(words[at]) == 0) ++at;
  return at;
}

bool is_silent(Samples samples) {
  return std::ranges::all_of(samples, [](float sample) { return sample == 0; });
}

}  // namespace

struct Bitstream::Burst {
  const Kind* kind;
  int bits;           ///< Of each word.
  std::size_t start;  ///< In words, as the next two are.
  std::size_t payload;
  std::size_t end;
};

std::optional<Bitstream::Burst> Bitstream::burst_at(Samples words, std::size_t at) {
  if (at + 4 > words.size()) return std::nullopt;
  const Sync* sync = std::ranges::find_if(kSyncs, [&](const Sync& each) {
    return each.first == words[at] && each.second == words[at + 1];
  });
  if (sync == std::end(kSyncs)) return std::nullopt;
  if (sync->dts) {
    // ETSI TS 102 114, 5.3: six ones, a flag, and then its blocks of 32 frames, less one.
    const std::uint32_t head = word_of(words[at + 2], 16) << sync->bits |
                               (word_of(words[at + 3], 16) & ((1U << sync->bits) - 1));
    const std::uint32_t fields = head >> (sync->bits == 14 ? 10 : 18);
    if ((fields >> 8 & 63) != 63) return std::nullopt;
    return Burst{&kKinds[0], 16, at, at, at + std::size_t{64} * ((fields & 127) + 1)};
  }
  const Kind* kind = kind_of(words[at + 2]);
  if (kind == nullptr) return std::nullopt;
  const std::size_t bits = std::size_t{word_of(words[at + 3], sync->bits)} * kind->length_bits;
  const std::size_t length = std::min((bits + sync->bits - 1) / sync->bits, kStretchWords);
  return Burst{kind, sync->bits, at, at + 4, at + 4 + length};
}

Bitstream::Bitstream(Upstream upstream, int rate, std::int64_t first, InputOptions options,
                     Warn warn)
    : upstream_(std::move(upstream)),
      rate_(rate),
      options_(std::move(options)),
      warn_(std::move(warn)),
      out_(options_.path, warn_, first),
      position_(first),
      first_(first) {
  options_.channels.clear();  // they have picked the pair
  out_.splice({1.0 / rate, Trust::kAlways, true});
}

std::optional<AudioFormat> Bitstream::format() {
  while (out_.front() == nullptr) {
    const std::optional<Timeline::Run> run = upstream_();
    if (!run) return std::nullopt;
    take(*run);
  }
  return AudioFormat{out_.rate(), *out_.front()->layout, out_.front()->hints};
}

std::optional<Timeline::Run> Bitstream::pop() {
  for (;;) {
    if (const std::optional<Timeline::Run> run = out_.pop()) return run;
    const std::optional<Timeline::Run> run = upstream_();
    if (!run || !take(*run)) return run;
  }
}

bool Bitstream::take(const Timeline::Run& run) {
  const Samples words = run.samples;
  const std::size_t channels = run.layout->size();
  bool has_burst = false;
  if (channels != 2) refuse_among(run);
  for (std::size_t at = 0;
       channels == 2 && !has_burst && (at = find_sync(words, at)) < words.size(); ++at)
    has_burst = burst_at(words, at).has_value();
  if (begun_ && !coded_ && held_.empty() && !has_burst && out_.rate() == rate_) {
    position_ += static_cast<std::int64_t>(words.size() / channels);
    out_.jump();
    return false;
  }

  if (!like_.layout || *like_.layout != *run.layout) {
    while (!held_.empty()) decide();
    like_.layout = std::make_shared<Layout>(*run.layout);
  }
  like_.hints = *run.hints;
  held_.insert(held_.end(), words.begin(), words.end());
  if (channels != 2) lay_samples(held_.size());
  while (held_.size() >= 2 * kStretchWords) decide();
  return true;
}

/// A preamble follows silence, and its third word follows it in the same channel.
void Bitstream::refuse_among(const Timeline::Run& run) {
  constexpr int kEnough = 4;
  if (position_ - first_ > std::int64_t{kLongestWaitSeconds} * rate_) return;
  const Samples words = run.samples;
  const std::size_t channels = run.layout->size();
  for (std::size_t at = 2 * channels; (at = find_sync(words, at)) + channels < words.size(); ++at) {
    const Kind* kind = kind_of(words[at + channels]);
    const bool preamble = words[at] != kSyncs[3].first && words[at] != kSyncs[4].first &&
                          words[at - channels] == 0 && words[at - 2 * channels] == 0;
    if (!preamble || kind == nullptr || kind->name == nullptr ||
        ++preambles_[{at % channels, words[at + channels]}] < kEnough)
      continue;
    fail_reading(options_.path, std::string("it carries ") + kind->name +
                                    " in place of samples, and not as a pair by itself; --channels "
                                    "or --track takes that pair alone, or leaves it out");
  }
}

void Bitstream::decide() {
  std::vector<Burst> bursts;
  for (std::size_t at = 0; (at = find_sync(held_, at)) < held_.size(); ++at) {
    const std::optional<Burst> burst = burst_at(held_, at);
    if (!burst) continue;
    bursts.push_back(*burst);
    at = burst->payload;  // where DTS has its own sync word
  }
  std::size_t words = std::min(held_.size(), kStretchWords);
  const bool silent = is_silent(Samples(held_).first(words));
  if (silent &&
      (coded_ ||
       (!begun_ && position_ - first_ < std::int64_t{kLongestWaitSeconds} * rate_ && !finished_)))
    return drop(words);
  // Sound has one sync word by chance every few hours.
  const bool coded = bursts.size() >= (coded_ ? 1 : 2);
  if (!coded || (!coded_ && begun_ && bursts[0].start > 1)) {
    coded_ = false;
    return lay_samples(bursts.empty() ? held_.size() : coded ? bursts[0].start : words);
  }
  coded_ = true;
  for (const Burst& burst : bursts) {
    if (burst.start >= words) break;
    if (burst.kind->name != nullptr && burst.end <= held_.size()) decode(burst);
    words = std::max(words, std::min(held_.size(), (burst.payload / 2 + 1) * 2));
  }
  drop(words);
}

void Bitstream::decode(const Burst& burst) {
  const AVCodecID codec = burst.kind->codec;
  if (codec == AV_CODEC_ID_NONE) {
    fail_reading(options_.path, std::string("it carries ") + burst.kind->name +
                                    " in place of samples, which the command cannot decode");
  }
  if (!container_ || container_->streams[0]->codecpar->codec_id != codec) {
    decoder_.reset();
    container_.reset(avformat_alloc_context());
    AVStream* stream = container_ ? avformat_new_stream(container_.get(), nullptr) : nullptr;
    if (stream == nullptr) throw std::bad_alloc();
    container_->iformat = av_find_input_format("spdif");
    stream->time_base = {1, rate_};
    stream->codecpar->codec_type = AVMEDIA_TYPE_AUDIO;
    stream->codecpar->codec_id = codec;
    decoder_.emplace(*container_, *stream, Header{}, options_, warn_,
                     [this](Block block) { lay(std::move(block)); });
  }
  const Packet packet(av_packet_alloc());
  av::require_memory(
      av_new_packet(packet.get(), static_cast<int>((burst.end - burst.payload) * burst.bits / 8)));
  std::uint64_t bits = 0;
  int count = 0;
  std::uint8_t* byte = packet->data;
  for (std::size_t at = burst.payload; at < burst.end; ++at) {
    bits = bits << burst.bits | word_of(held_[at], burst.bits);
    for (count += burst.bits; count >= 8; count -= 8) *byte++ = bits >> (count - 8) & 0xff;
  }
  packet->pts = position_ + static_cast<std::int64_t>(burst.start / 2);
  decoder_->decode(*packet);
}

/// The silence ahead of the first block has its format.
void Bitstream::lay(Block block) {
  const double start = static_cast<double>(first_) / rate_;
  if (!std::exchange(begun_, true) && block.time > start) {
    const std::int64_t frames = std::llround((block.time.value_or(0) - start) * block.rate);
    out_.push({block.layout, block.rate, frames, {}, start, block.hints});
  }
  last_ = {block.layout, 0, 0, {}, {}, block.hints};
  out_.push(std::move(block));
}

void Bitstream::lay_samples(std::size_t words) {
  const auto frames = static_cast<std::int64_t>(words / like_.layout->size());
  const Samples samples(held_.data(), frames * like_.layout->size());
  lay({like_.layout,
       rate_,
       frames,
       {samples.begin(), samples.end()},
       static_cast<double>(position_) / rate_,
       like_.hints});
  drop(samples.size());
}

void Bitstream::drop(std::size_t words) {
  held_.erase(held_.begin(), held_.begin() + static_cast<std::ptrdiff_t>(words));
  position_ += static_cast<std::int64_t>(words / like_.layout->size());
}

bool Bitstream::finish() {
  if (std::exchange(finished_, true)) return false;
  while (!held_.empty()) decide();
  out_.flush();
  // After the last whole burst.
  const std::int64_t rest = av_rescale(position_, out_.rate(), rate_) - out_.end();
  if (coded_ && begun_ && rest > 0)
    out_.push({last_.layout, out_.rate(), rest, {}, {}, last_.hints});
  return true;
}

}  // namespace soundstage::cli
