#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "cli/media/audio_format.h"
#include "cli/media/av.h"
#include "cli/media/input/input_options.h"

namespace soundstage::cli {

struct Header;

/// A file's packets, and one of its audio tracks decoded, or several joined: trimmed, at one rate,
/// and with its gaps filled, so that a frame's number gives its time. Every method may throw
/// Failure.
class InputFile {
 public:
  struct Receivers {
    /// The next frames of the track, 8192 at most. The layout may change from call to call.
    std::function<void(const Layout&, Samples)> audio;
    /// Each packet of every stream, that track's too.
    std::function<void(const AVPacket&)> packet = [](const AVPacket&) {};
  };

  /// Opens it, and decodes as far as it takes to know the format.
  InputFile(const InputOptions& options, Warn warn);
  ~InputFile();

  /// Of the first frames.
  const AudioFormat& format() const;
  /// Those of the frames that read() has last passed on.
  const PlaybackHints& hints() const;
  /// As far as the file tells, which may be an estimate.
  std::optional<double> seconds() const;
  const AVFormatContext& container() const;
  const Header& header() const;
  /// Those that are decoded.
  const std::vector<const AVStream*>& tracks() const;
  /// When frame 0 is heard, in microseconds on the clock of the packets' timestamps.
  std::int64_t start_time() const;

  /// Ahead of the first read(): skips as much as it can of what lies before that frame, and
  /// returns the number of the frame that comes next. Packets are of no use afterwards.
  std::uint64_t seek(std::uint64_t frame);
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
