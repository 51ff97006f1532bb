#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "cli/media/audio_format.h"
#include "cli/media/av.h"
#include "cli/media/output/output_options.h"

namespace soundstage::cli {

/// Throws Failure for options that cannot work together, or cannot carry `audio` if that is known.
/// It touches no file.
void check_output(const OutputOptions& options, const std::optional<AudioFormat>& audio);

/// For a lossy codec, the dB by which its decoded peaks usually stand above a dense master's.
std::optional<double> overshoot_db(const OutputOptions& options, const AudioFormat& audio);

struct Header;

/// What the output takes over from the input.
struct Origin {
  /// The one whose place, tags and flags the processed audio takes.
  const AVStream& track() const { return *tracks[0]; }
  bool is_processed(const AVStream& stream) const {
    return std::ranges::count(tracks, &stream) > 0;
  }

  const std::string& path;
  const AVFormatContext& container;
  const Header& header;
  std::vector<const AVStream*> tracks;  ///< That the processed audio replaces.
  std::int64_t start_time;  ///< Of the track's frame 0, in microseconds on the packets' clock.
  /// Set for a piece, which holds only audio: the track's frame that it starts with.
  std::optional<std::uint64_t> piece_start;
  std::optional<double> seconds;  ///< About how much audio will come.
};

/// A file that appears whole or not at all. Every method may throw Failure.
class OutputFile {
 public:
  /// Warns of each thing in the origin that it cannot hold. The origin's container outlives it.
  /// A `measured` one has all of its audio measured. If it is lossy, nothing of it reaches the
  /// standard output before commit(), so that another can take its place.
  OutputFile(const OutputOptions& options, const AudioFormat& audio, const Origin& origin,
             bool measured, Warn warn);
  ~OutputFile();

  void write(Samples samples);
  /// Takes any packet of the origin, and copies it if its stream is kept.
  void copy(const AVPacket& packet);
  void finish();
  /// After finish(): of what a decoder makes of it. Unless it is `measured`, that is known only of
  /// a lossy codec's peaks near full scale.
  std::optional<double> true_peak_db() const;
  /// The same for the loudness of a `measured` file whose codec is lossy.
  std::optional<double> lufs() const;
  /// Puts the finished file in its place. Without this, nothing is left of it.
  void commit();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace soundstage::cli
