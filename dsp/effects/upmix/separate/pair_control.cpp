#include "effects/upmix/separate/pair_control.h"

#include <algorithm>
#include <utility>

#include "design/routing.h"
#include "effects/upmix/place/loudspeakers.h"

namespace soundstage {
namespace {

using S = UpmixSettings;

/// Below this `surround`, encoded surrounds move to the front as well, so that 0 means silence.
constexpr double kFullSteeringSurround = 0.2;
/// A change of `matrix-surround` carries a sound across the room, over several analysis frames.
constexpr double kDecodingGlideSeconds = 0.03;

}  // namespace

PairControl::PairControl(PairPlan plan, const Layout& output, bool exact_downmix,
                         const Fader& stereo, const RouteClock& clock)
    : plan_(std::move(plan)),
      exact_downmix_(exact_downmix),
      real_centre_(has_real_centre(output)),
      stereo_(stereo),
      clock_(clock),
      encoded_(clock.seconds(), kDecodingGlideSeconds),
      detection_(clock.seconds(), kDecodingGlideSeconds),
      extraction_{.rear_pair = has_rear_pair(output), .bold = !plan_.is_programme} {
  centre_.aim(plan_.behind.empty() ? 0 : 1);
  dialogue_.aim(1);
  width_.aim(1);
}

bool PairControl::is_idle() const {
  if (plan_.is_programme) return is_asleep();
  return !moved_ && extraction_.ambience == 0 && extraction_.centre == 0;
}

void PairControl::aim(const S& settings) noexcept {
  aim_ambience(settings);
  if (!plan_.is_programme) return;
  centre_.aim(real_centre_ ? settings.center : 0);
  encoded_.aim(settings.matrix_surround == MatrixSurround::kOn ? 1 : 0);
  detection_.aim(settings.matrix_surround == MatrixSurround::kAuto ? 1 : 0);
  // The fold-down could not undo these.
  if (exact_downmix_) return;
  dialogue_.aim(amplitude_from_db(settings.dialogue_db));
  width_.aim(settings.width);
  if (!plan_.around.empty()) steering_.aim(ramp(settings.surround, 0, kFullSteeringSurround));
}

void PairControl::aim_ambience(const S& settings) {
  const double above = plan_.above.empty() ? 0 : settings.height;
  const auto spare = static_cast<double>(plan_.around.size());
  // A surround pair shares what does not go above evenly with the spare loudspeakers beside it.
  const double around = !plan_.in_front ? (1 - above) * spare / (spare + 2)
                        : spare > 0     ? settings.surround
                                        : 0;
  ambience_.aim(std::min(1.0, around + above));
  if (around + above > 0) share_above_.aim(above / (around + above));
}

void PairControl::restart() noexcept {
  if (talk_ != nullptr) talk_->restart();
  for_talk_.aim(talk_ != nullptr ? talk_->factor() : 1);
  settle_all(for_talk_, centre_, dialogue_, width_, ambience_, share_above_, steering_, encoded_,
             detection_);
  follow_settings();
  moved_ = has_woken_ = false;
  was_asleep_ = is_asleep();
}

Ticks PairControl::tick() noexcept {
  has_woken_ = std::exchange(was_asleep_, is_asleep()) && !is_asleep();
  if (talk_ != nullptr) {
    talk_->follow();
    for_talk_.aim(talk_->factor());
  }
  moved_ = step_all(for_talk_, centre_, dialogue_, width_, ambience_, share_above_, steering_,
                    encoded_, detection_);
  if (moved_) follow_settings();
  return ticks_while(moved_ || talk_ != nullptr);
}

void PairControl::follow_settings() {
  extraction_.centre = static_cast<float>(centre_.value() * for_talk_.value());
  extraction_.ambience = static_cast<float>(ambience_.value());
  extraction_.steering = static_cast<float>(steering_.value());
  extraction_.dialogue_gain = static_cast<float>(dialogue_.value());
  extraction_.encoded = static_cast<float>(encoded_.value());
  extraction_.detection = static_cast<float>(detection_.value());
  extraction_.width = static_cast<float>(width_.value());
}

}  // namespace soundstage
