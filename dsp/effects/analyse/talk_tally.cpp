#include "effects/analyse/talk_tally.h"

#include <numeric>
#include <utility>

#include "design/routing.h"

namespace soundstage::analyse {
namespace {

/// A scene has about this much talk, unless a long pause ends it.
constexpr double kSceneSeconds = 8;
constexpr double kLongestPauseSeconds = 5;
/// Every film has a shout in a storm, and a voice from behind.
constexpr Occurrence::Bar kLowBar{0.4, 30};
constexpr Occurrence::Bar kAstrayBar{0.5, 120};
constexpr double kHomeShare = 0.7;
constexpr double kFairShare = 0.25;

double sum_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

}  // namespace

void TalkTally::add(const Passage& talk) {
  if (scene_.seconds >= kSceneSeconds || talk.time.start - scene_.time.end > kLongestPauseSeconds)
    judge_scene();
  extend(times_, talk.time, 0);
  all_.add(talk);
  scene_.add(talk);
}

std::optional<std::size_t> TalkTally::home_of(const Passage& passage) {
  const auto most = std::ranges::max_element(passage.places);
  if (*most <= kHomeShare * sum_of(passage.places)) return std::nullopt;
  return most - passage.places.begin();
}

bool TalkTally::is_astray(const Passage& scene) const {
  if (!layout_.has_places() || layout_.size() <= 2) return false;
  const std::vector<std::size_t> front = channels_in(layout_, Zone::kFront);
  double ahead = 0;
  for (const std::size_t c : front) ahead += scene.places[c];
  const std::optional<std::size_t> centre = layout_.find(Role::kFrontCenter);
  return (!front.empty() && ahead < sum_of(scene.places) / 2) ||
         (centre && home_of(scene).value_or(*centre) != *centre);
}

bool TalkTally::is_everywhere() const {
  const double most = std::ranges::max(all_.places);
  const auto speaks = [most](double speech) { return speech > kFairShare * most; };
  return std::ranges::all_of(channels_in(layout_, Zone::kFront),
                             [&](std::size_t c) { return speaks(all_.places[c]); });
}

void TalkTally::judge_scene() {
  const Passage scene = std::exchange(scene_, {});
  if (scene.seconds == 0) return;
  const bool astray = is_astray(scene);
  if (!astray && scene.over_background_lu() >= TalkMeter::kLowLu) return;
  // Talk that is astray also seems low, which says less.
  Faulty& faulty = astray ? astray_ : low_;
  faulty.occurrence.add(scene.time, {all_.seconds - scene.seconds, all_.seconds});
  faulty.scenes.add(scene);
}

std::vector<Finding> TalkTally::findings(bool full_range_lfe) const {
  std::vector<Finding> found;
  if (auto finding = astray_.occurrence.finding(Fault::kDialogueOffCentre, kAstrayBar, seconds());
      finding && !is_everywhere()) {
    finding->channel = home_of(astray_.scenes);
    finding->simple = !full_range_lfe || (finding->channel && layout_[*finding->channel].is_lfe());
    found.push_back(*finding);
  }
  if (auto finding = low_.occurrence.finding(Fault::kDialogueLow, kLowBar, seconds())) {
    finding->amount = low_.scenes.over_background_lu();
    found.push_back(*finding);
  }
  return found;
}

}  // namespace soundstage::analyse
