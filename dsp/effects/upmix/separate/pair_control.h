#pragma once

#include <soundstage/upmix.h>

#include "core/smoother.h"
#include "effects/upmix/place/pair_plan.h"
#include "effects/upmix/prepare/carriage.h"
#include "effects/upmix/separate/stems.h"
#include "effects/upmix/separate/talk_centre.h"
#include "route/stage.h"

namespace soundstage {

/// Turns the settings into what is taken out of one pair, for the stages that work on it.
class PairControl final : public Control {
 public:
  /// `stereo` says how far the front pair is played as a programme by itself.
  PairControl(PairPlan plan, const Layout& output, bool exact_downmix, const Fader& stereo,
              const RouteClock& clock);

  const PairPlan& plan() const { return plan_; }
  const RouteClock& clock() const { return clock_; }

  const Extraction& extraction() const { return extraction_; }
  /// Of the power of the ambience that is taken.
  double share_above() const { return share_above_.value(); }
  /// Whether those changed on this tick.
  bool moved() const { return moved_; }

  /// Nothing of the pair is heard. What works on it starts afresh when it has woken.
  bool is_asleep() const { return plan_.is_programme && !stereo_.awake; }
  bool has_woken() const { return has_woken_; }
  /// The pair may pass as it is.
  bool is_idle() const;
  /// Whether antiphase is steered, given what a detector hears.
  bool decodes(bool heard_encoder) const {
    return encoded_.target() > 0 || (detection_.target() > 0 && heard_encoder);
  }

  /// For the plan: has the whole centre follow that.
  void follow(TalkCentre& talk) { talk_ = &talk; }

  void aim(const UpmixSettings& settings) noexcept;
  void restart() noexcept override;
  Ticks tick() noexcept override;

 private:
  void aim_ambience(const UpmixSettings& settings);
  void follow_settings();

  PairPlan plan_;
  bool exact_downmix_;
  bool real_centre_;
  const Fader& stereo_;
  const RouteClock& clock_;
  TalkCentre* talk_ = nullptr;
  Smoother for_talk_{clock_.seconds()};
  Smoother centre_{clock_.seconds()};
  Smoother dialogue_{clock_.seconds()};
  Smoother width_{clock_.seconds()};
  Smoother ambience_{clock_.seconds()};
  Smoother share_above_{clock_.seconds()};
  Smoother steering_{clock_.seconds()};
  Smoother encoded_;
  Smoother detection_;
  Extraction extraction_;
  bool moved_ = false;
  bool was_asleep_ = false;
  bool has_woken_ = false;
};

}  // namespace soundstage
