#pragma once

#include <map>

#include "cli/arguments.h"
#include "cli/files/input_file.h"
#include "cli/piece.h"
#include "cli/reporter.h"

namespace soundstage::cli {

/// What render and play share: the input, through the filter, cut to the piece.
class Filtering {
 public:
  /// Throws Failure.
  Filtering(const Arguments& arguments, Reporter& reporter);

  const InputFile& input() const { return input_; }
  const Piece& piece() const { return piece_; }
  Job& job() { return job_; }

  /// What the filter makes of this input when nothing downstream decides. Throws Failure for
  /// settings that cannot work, before anything is written.
  Layout usual_output() const;

  /// Runs the filter into `audio`, which takes F32, and the other streams into `others`.
  void run(GstElement* audio, std::map<std::size_t, GstElement*> others);

 private:
  Reporter& reporter_;
  ElementSpec element_;
  InputFile input_;
  Piece piece_;
  Job job_;
};

}  // namespace soundstage::cli
