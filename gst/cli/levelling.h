#pragma once

#include <optional>

#include "cli/arguments.h"
#include "cli/chain/plan.h"
#include "cli/media/output/monitor.h"

namespace soundstage::cli {

/// Finds the gain and the ceiling for one track: first from passes that only measure it, and then
/// from what has been written, since a lossy codec or another rate changes peaks and loudness.
class Levelling {
 public:
  /// Of the audio as it leaves the elements.
  struct Reading {
    double lufs;
    double peak_db;
  };

  /// `can_repeat` says whether what is written can be replaced.
  Levelling(std::optional<LoudnessTarget> wanted, const Plan& plan, const Encoding& encoding,
            bool can_repeat, Warn warn);

  /// The levels at which it has to be measured next; none when it is ready to be written.
  std::optional<Levels> trial() const;
  void take(Reading reading);

  const Levels& levels() const { return levels_; }
  /// Whether all of what is written has to be measured.
  bool needs_monitoring() const;
  /// `lufs` and `true_peak_db` are those of the file, where known, and `peak_db` is what the
  /// encoder was given. Returns whether it has changed the levels, to be written again.
  bool revise(std::optional<double> lufs, std::optional<double> true_peak_db, double peak_db);

  /// These two are for the file that is kept.
  std::optional<double> lufs() const { return written_lufs_; }
  void warn_of_misses() const;

 private:
  /// For the gain that makes up for what the limiter takes back.
  struct Search {
    double most_db;
    double slope = 1;  ///< LU for each dB of gain.
    double step_db = 0;
    int tries = 0;
  };

  void aim_at(double lufs);
  double miss() const;
  bool is_in_reach() const;

  std::optional<LoudnessTarget> wanted_;
  bool alters_;
  bool can_repeat_;
  std::optional<double> highest_db_;  ///< Nothing if the user wants no limiter.
  Warn warn_;

  Levels levels_;
  std::optional<Reading> unlimited_;
  double aim_ = 0;               ///< For what the encoder is given.
  std::optional<double> given_;  ///< The loudness that it does get.
  std::optional<Search> search_;
  int writes_ = 0;
  std::optional<double> written_lufs_;
  double excess_db_ = 0;
};

}  // namespace soundstage::cli
