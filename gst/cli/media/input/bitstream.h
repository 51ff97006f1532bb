#pragma once

#include "cli/media/input/decoder.h"
#include "cli/media/input/timeline.h"

namespace soundstage::cli {

/// Passes on a lossless track, and decodes the stretches in which its two channels are no sound but
/// a bitstream: the bursts of IEC 61937 and SMPTE ST 337, or the frames of a DTS CD. It refuses
/// those that it cannot decode, and those that lie among other channels.
class Bitstream {
 public:
  using Upstream = std::function<std::optional<Timeline::Run>()>;

  /// `upstream` has that rate, and goes on from that frame.
  Bitstream(Upstream upstream, int rate, std::int64_t first, InputOptions options, Warn warn);

  /// That of the first frames, once it has seen enough.
  std::optional<AudioFormat> format();
  /// Ahead of pop().
  void set_rate(int rate) { out_.set_rate(rate); }
  /// As a Timeline's.
  std::optional<Timeline::Run> pop();
  /// No more will come. Returns false if it has been told before.
  bool finish();

 private:
  struct Burst;

  static std::optional<Burst> burst_at(Samples words, std::size_t at);
  /// Returns false if the run can be passed on as it is.
  bool take(const Timeline::Run& run);
  void refuse_among(const Timeline::Run& run);
  /// Of the first frames that are held.
  void decide();
  void decode(const Burst& burst);
  void lay(Block block);
  void lay_samples(std::size_t words);
  void drop(std::size_t words);

  Upstream upstream_;
  int rate_;
  InputOptions options_;
  Warn warn_;
  Timeline out_;

  std::vector<float> held_;
  Block like_;             ///< Their layout and hints.
  std::int64_t position_;  ///< Of the first of them.
  std::int64_t first_;
  Block last_;          ///< Those of the last block that was laid.
  bool begun_ = false;  ///< Something has been laid.
  bool coded_ = false;  ///< The last stretch was a bitstream.
  bool finished_ = false;
  std::map<std::pair<std::size_t, float>, int> preambles_;  ///< By channel and type.

  av::Owned<AVFormatContext> container_;
  std::optional<Decoder> decoder_;
};

}  // namespace soundstage::cli
