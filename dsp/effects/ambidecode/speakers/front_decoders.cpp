#include "effects/ambidecode/speakers/front_decoders.h"

#include <cmath>

#include "design/routing.h"
#include "design/units.h"
#include "design/validation.h"
#include "space/front_stage.h"
#include "space/harmonics.h"
#include "space/three_speaker_law.h"
#include "space/widening.h"

namespace soundstage {
namespace {

/// Two virtual microphones, with the patterns nearest to a constant-power pan that reaches a
/// loudspeaker a little ahead of the side and folds the rear onto the front. Nothing is lost from
/// behind or above, as it would be with a pair that faces forward.
Matrix virtual_microphones(const DecoderRequest& request) {
  const int order = std::min(request.order, std::max(request.complete_order, 1));
  Matrix pair(2, channels_of_order(request.order));
  for (const auto& [direction, weight] : sphere_quadrature(16)) {
    const double leftward = direction.y / std::sqrt(0.45 + 0.55 * square(direction.y));
    const std::vector<double> gains = harmonics(order, direction);
    for (std::size_t c = 0; c < gains.size(); ++c) {
      const double share = (2 * order_of_channel(c) + 1) * weight * gains[c];
      pair(0, c) += share * std::cos(kPi / 4 * (1 - leftward));
      pair(1, c) += share * std::cos(kPi / 4 * (1 + leftward));
    }
  }
  return route(Layout::named("stereo"), request.layout) * pair;
}

/// To the patents' W, X and Y, with W - X turned down, which holds little but the rear.
Matrix horizontal_field(const DecoderRequest& request) {
  const double own = (1 + request.third) / 2;
  const double other = (1 - request.third) / 2;
  return Matrix{{own, 0, 0, kRoot2 * other}, {other, 0, 0, kRoot2 * own}, {0, kRoot2, 0, 0}} *
         Matrix::identity(4, channels_of_order(request.order));
}

/// US 5,671,287, equation 82, in the order left, right, centre.
Matrix panning_law(const DecoderRequest& request) {
  const Matrix feeds{{0.4986, -0.1174, 0.3933}, {0.4986, -0.1174, -0.3933}, {-0.1058, 0.6988, 0}};
  return route_widening(Layout::named("3.0"), request.layout) * feeds * horizontal_field(request);
}

/// Gerzon's frontal-stage decoder (US 5,594,800, equations 22 to 24): orthogonal matrices all the
/// way, so every azimuth has the same power. The angle trades a firm centre against width.
Matrix frontal_stage(const DecoderRequest& request, double angle_degrees) {
  const double sixth = std::sqrt(1.0 / 6);
  // To the sum, the difference and the third signal.
  const Matrix encode{{sixth, sixth, 0}, {0, 0, kRoot2 * sixth}, {sixth, -sixth, 0}};
  const double cosine = std::cos(radians(angle_degrees - 45));
  const double sine = std::sin(radians(angle_degrees - 45));
  const Matrix turn{{cosine, 0, -sine}, {0, 1, 0}, {sine, 0, cosine}};
  return three_speaker_feeds(request.layout) * turn * encode * horizontal_field(request);
}

}  // namespace

std::optional<BandDecoder> design_front_decoder(const DecoderRequest& request) {
  const Layout& layout = request.layout;
  const std::vector<std::size_t> front = channels_in(layout, Zone::kFront);
  const std::size_t speakers = full_range_count(layout);
  if (request.weighting == Weighting::kPanningLaw) {
    if (front.size() != speakers || speakers < 3 || speakers > kMostFrontSpeakers) {
      refuse("weighting=panning-law needs 3 to ", kMostFrontSpeakers,
             " loudspeakers that are all in front, not ", layout.name(), "; set speakers=3.0");
    }
    const Matrix gains = panning_law(request);
    return BandDecoder{gains, gains};
  }
  if (speakers == 1) {
    Matrix omni(layout.size(), channels_of_order(request.order));
    for (std::size_t c = 0; c < layout.size(); ++c) omni(c, 0) = layout[c].is_lfe() ? 0 : 1;
    return BandDecoder{omni, omni};
  }
  // On more than five, higher orders give truer directions than this first-order decoder can.
  const std::size_t most = request.order == 1 && !request.sharpened ? kMostFrontSpeakers : 5;
  const bool stage = front.size() == speakers && speakers <= most &&
                     side_of(layout[front.front()]) > 0 && side_of(layout[front.back()]) < 0;
  if (!stage) return std::nullopt;
  if (speakers > 2 && request.dual_band)
    return BandDecoder{frontal_stage(request, 35.26), frontal_stage(request, 54.74), 5000};
  const Matrix gains = speakers == 2 ? virtual_microphones(request) : frontal_stage(request, 45);
  return BandDecoder{gains, gains};
}

}  // namespace soundstage
