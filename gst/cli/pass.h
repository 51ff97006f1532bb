#pragma once

#include <functional>
#include <span>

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

/// One track's part in a pass.
struct Leg {
  std::size_t take;
  const Plan& plan;
  const Layout& output;
  Levels levels;
  const std::string& prefix;  ///< For messages.
  std::function<void(Samples)> receiver;
};

/// Thrown by a pass that has met a layout which calls for more channels than a plan was making.
struct NeedsWiderOutput {
  const Plan* plan;
  Layout layout;
};

/// Takes the piece of the input through the elements, as often as it is asked to.
class Passes {
 public:
  /// The arguments outlive this.
  Passes(const Arguments& arguments, InputFile& input, Survey& survey, Reporter& reporter);

  const Piece& piece(std::size_t take) const { return pieces_[take]; }
  /// Whether what a pass has written could still be replaced by another's.
  bool can_repeat() const { return input_.can_rewind() && arguments_.output.path != "-"; }

  /// Reads the input once for all the legs, and returns the tally of each. Throws Failure, or
  /// NeedsWiderOutput if it can be repeated.
  std::vector<Tally> run(
      std::span<const Leg> legs,
      const std::function<void(const AVPacket&)>& take_packet = [](const AVPacket&) {});

 private:
  class Runner;

  const Arguments& arguments_;
  InputFile& input_;
  Survey& survey_;
  Reporter& reporter_;
  std::vector<Piece> pieces_;
  bool has_read_ = false;
};

}  // namespace soundstage::cli
