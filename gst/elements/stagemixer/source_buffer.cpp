#include "elements/stagemixer/source_buffer.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace soundstage::gst {

Output SourceBuffer::at(std::ptrdiff_t first, std::size_t frames) {
  extend(std::max<std::ptrdiff_t>(first + static_cast<std::ptrdiff_t>(frames), 0));
  return audio_.view().slice(now_ + first, frames);
}

void SourceBuffer::advance(std::size_t frames) {
  extend(frames);
  now_ += frames;
}

void SourceBuffer::extend(std::size_t ahead) {
  if (now_ + ahead <= end_) return;
  if (now_ + ahead > audio_.frames()) rewind(ahead);
  for (std::size_t c = 0; c < channels(); ++c)
    std::fill(audio_[c] + end_, audio_[c] + now_ + ahead, 0.0F);
  end_ = now_ + ahead;
}

void SourceBuffer::rewind(std::size_t ahead) {
  const std::size_t oldest = now_ - past_;
  const auto keep_in = [&](AudioBuffer& target) {
    for (std::size_t c = 0; c < channels(); ++c)
      std::memmove(target[c], audio_[c] + oldest, (end_ - oldest) * sizeof(float));
  };
  if (audio_.frames() >= 2 * past_ + ahead) {
    keep_in(audio_);
  } else {
    AudioBuffer larger(channels(), 2 * (past_ + ahead));
    keep_in(larger);
    audio_ = std::move(larger);
  }
  now_ -= oldest;
  end_ -= oldest;
}

}  // namespace soundstage::gst
