#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "cli/media/audio_format.h"
#include "cli/media/av.h"
#include "cli/media/input/input_options.h"

namespace soundstage::cli {

struct Header;

/// One of a file's audio tracks, or several joined: trimmed, at one rate, and with its gaps filled,
/// so that a frame's number gives its time.
struct Take {
  std::vector<const AVStream*> tracks;
  std::string numbers;              ///< Of those, as --track takes them.
  AudioFormat format{};             ///< Of the first frames.
  PlaybackHints hints{};            ///< Those of the frames that have last been passed on.
  std::optional<double> seconds{};  ///< As far as the file tells, which may be an estimate.
  /// When frame 0 is heard, in microseconds on the clock of the packets' timestamps.
  std::int64_t start_time = 0;
};

/// A file's packets, and the takes that are wanted of it, in one reading. Every method may throw
/// Failure.
class InputFile {
 public:
  struct Receivers {
    /// The next frames of a take, 8192 at most. The layout may change from call to call.
    std::function<void(std::size_t take, const Layout&, Samples)> audio;
    /// Each packet of every stream, the takes' too.
    std::function<void(const AVPacket&)> packet = [](const AVPacket&) {};
  };

  /// Opens it, and decodes as far as it takes to know the formats. The wishes differ only in their
  /// tracks and channels, and those that come to the same share a take.
  InputFile(const std::vector<InputOptions>& wishes, Warn warn);
  ~InputFile();

  std::size_t takes() const;
  const Take& operator[](std::size_t take) const;
  /// One, unless it is for all tracks.
  const std::vector<std::size_t>& takes_for(std::size_t wish) const;
  const AVFormatContext& container() const;
  const Header& header() const;

  /// Ahead of the first read(): skips as much as it can of what lies before that frame of each
  /// take, and returns the numbers of the frames that come next. Packets are of no use afterwards.
  std::vector<std::uint64_t> seek(const std::vector<std::uint64_t>& frames);
  /// Passes on a little more, and returns false at the end, which it checks for truncation.
  bool read(const Receivers& receivers);
  bool can_rewind() const;
  /// Back to where it was when it had been opened.
  void rewind();

 private:
  class Reader;
  std::unique_ptr<Reader> reader_;
};

}  // namespace soundstage::cli
