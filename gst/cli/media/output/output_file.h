#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "cli/media/input/input_file.h"
#include "cli/media/output/encoding.h"
#include "cli/media/output/monitor.h"

namespace soundstage::cli {

/// Throws Failure unless the format can hold that many processed tracks, and their originals.
void check_room(const OutputOptions& options, std::size_t tracks);
/// Throws Failure if the encoder would refuse it. It touches no file.
void try_encoder(const Encoding& encoding, const TrackOptions& options);

struct Header;

/// What the output takes over from the input.
struct Origin {
  const std::string& path;
  const AVFormatContext& container;
  const Header& header;
  bool is_piece;  ///< Which holds only audio.
};

/// A track of processed audio.
struct MadeTrack {
  /// The one whose place, tags and flags it takes.
  const AVStream& source() const { return *take.tracks[0]; }

  const TrackOptions& options;
  Encoding encoding;
  const Take& take;
  std::uint64_t first_frame;      ///< Of the take, for a piece.
  std::optional<double> seconds;  ///< About how much audio will come.
  bool leads;                     ///< It is the one of them that may be marked default.
  Monitoring monitoring;
};

/// A file that appears whole or not at all. Every method may throw Failure.
class OutputFile {
 public:
  /// Warns of each thing in the origin that it cannot hold. The origin's container outlives it.
  /// Nothing of a `provisional` one reaches the standard output before commit(), so that another
  /// can take its place.
  OutputFile(const OutputOptions& options, const Origin& origin, std::vector<MadeTrack> tracks,
             bool provisional, Warn warn);
  ~OutputFile();

  void write(std::size_t track, Samples samples);
  /// Takes any packet of the origin, and copies it if its stream is kept.
  void copy(const AVPacket& packet);
  void finish();
  /// After finish(): what a decoder makes of it, as far as it has been monitored.
  Decoded decoded(std::size_t track) const;
  /// Puts the finished file in its place. Without this, nothing is left of it.
  void commit();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace soundstage::cli
