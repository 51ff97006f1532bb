#pragma once

#include <functional>

#include "cli/chain/piece.h"
#include "cli/chain/plan.h"
#include "cli/chain/survey.h"
#include "cli/media/input/input_file.h"
#include "cli/reporter.h"

namespace soundstage::cli {

/// What has come out of the elements.
struct Tally {
  std::uint64_t frames = 0;
  float peak = 0;
  std::uint64_t limited_frames = 0;
};

/// Where a pass sends the processed audio, and the input's packets.
struct Destination {
  std::function<void(Samples)> audio;
  std::function<void(const AVPacket&)> packet = [](const AVPacket&) {};
};

/// Thrown by a pass that has met a layout which calls for more channels than it was writing.
struct NeedsWiderOutput {
  Layout layout;
};

/// Takes the piece of the input through the elements, as often as it is asked to.
class Passes {
 public:
  /// The arguments outlive this.
  Passes(const Arguments& arguments, InputFile& input, Survey& survey, const Plan& plan,
         Reporter& reporter);

  const Piece& piece() const { return piece_; }
  /// Whether what a pass has written could still be replaced by another's.
  bool can_repeat() const { return input_.can_rewind() && arguments_.output.path != "-"; }

  /// Throws Failure, or NeedsWiderOutput if it can be repeated.
  Tally run(const Layout& output, const Levels& levels, const Destination& destination);

 private:
  void meet_layout(const Layout& input, const Layout& output) const;

  const Arguments& arguments_;
  InputFile& input_;
  Survey& survey_;
  const Plan& plan_;
  Reporter& reporter_;
  Piece piece_;
};

}  // namespace soundstage::cli
