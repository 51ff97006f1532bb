#include "effects/upmix/place/sends.h"

#include <cmath>

#include "design/routing.h"
#include "design/units.h"
#include "effects/upmix/place/loudspeakers.h"
#include "space/widening.h"

namespace soundstage {
namespace {

Matrix column_of(const Matrix& gains, std::size_t column) {
  Matrix own(gains.rows(), 1);
  for (std::size_t row = 0; row < gains.rows(); ++row) own(row, 0) = gains(row, column);
  return own;
}

/// From the stems that keep their place, and from a separator's corrections.
Matrix programme_gains(const UpmixSettings& design, const Layout& output) {
  std::vector<std::size_t> corrected;
  if (design.method == UpmixMethod::kMatrix || design.centers == Centers::kAll)
    corrected = long_row_of(output);
  Matrix gains(output.size(), stem::kCount + corrected.size());
  gains.place(front_stem_gains(output), 0, stem::kLeft);
  if (design.exact_downmix) gains.place(route(Layout::named("stereo"), output), 0, stem::kLeft);
  if (has_rear_pair(output)) {
    constexpr std::uint64_t kRearPairMask = 0x30;
    gains.place(route(Layout::from_mask(kRearPairMask), output), 0, stem::kRearLeft);
  } else {
    gains(channels_in(output, Zone::kSurround)[0], stem::kRearLeft) = 1;
  }
  for (std::size_t f = 0; f < corrected.size(); ++f) gains(corrected[f], stem::kCount + f) = 1;
  return gains;
}

/// The pair still plays the whole input. So it gives up what the stem plays, and what the stem's
/// loudspeakers fold down differently is made up for in front.
void cancel(StemSend& send, const Matrix& routing, const std::array<double, 2>& given_up,
            const Layout& output) {
  for (std::size_t row = 0; row < routing.rows(); ++row) {
    for (const std::size_t side : {0, 1})
      send.gains(row, 0) -= given_up[side] * routing(row, send.control->plan().channels[side]);
  }
  send.gains = fold_down_canceller(output) * send.gains;
}

}  // namespace

double StemSend::level(double stereo_mix) const {
  const PairPlan& plan = control->plan();
  const double weight = plan.is_programme ? stereo_mix : plan.in_front ? 1 - stereo_mix : 1;
  if (share == Share::kWhole) return weight;
  const double above = control->share_above();
  return weight * std::sqrt(share == Share::kAbove ? above : 1 - above);
}

Matrix plain_routing(const UpmixSettings& design, const Format& format) {
  return design.exact_downmix ? route(format.input, format.output)
                              : route_widening(format.input, format.output);
}

std::vector<StemSend> sends_of(const SeparatedPair& pair, const UpmixSettings& design,
                               const Format& format) {
  const PairPlan& plan = pair.control->plan();
  const Layout& output = format.output;
  const Matrix routing = plain_routing(design, format);
  std::vector<StemSend> sends;

  Matrix fixed = plan.is_programme ? programme_gains(design, output)
                                   : Matrix(output.size(), stem::kCentre + 1);
  for (const std::size_t c : plan.behind)
    fixed(c, stem::kCentre) = 1 / std::sqrt(plan.behind.size());
  for (std::size_t s = 0; s < fixed.columns(); ++s) {
    sends.push_back({pair.control, pair.stems[s], StemSend::Share::kWhole, column_of(fixed, s)});
    if (design.exact_downmix && s == stem::kCentre)
      cancel(sends.back(), routing, {kRootHalf, kRootHalf}, output);
  }

  std::size_t diffused = pair.first_branch;
  for (const PairPlan::Branch& branch : plan.branches(output)) {
    StemSend send{pair.control,
                  design.exact_downmix ? pair.stems[stem::kAmbienceLeft + branch.side] : diffused++,
                  branch.above ? StemSend::Share::kAbove : StemSend::Share::kAround,
                  Matrix(output.size(), 1)};
    send.gains(branch.channel, 0) = branch.gain;
    std::array<double, 2> given_up{};
    given_up[branch.side] = branch.gain;
    if (design.exact_downmix) cancel(send, routing, given_up, output);
    sends.push_back(std::move(send));
  }
  return sends;
}

}  // namespace soundstage
