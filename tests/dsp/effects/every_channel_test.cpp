// A signal in each input channel in turn, through every effect, between any two layouts.

#include <gmock/gmock.h>
#include <soundstage/ambidecode.h>
#include <soundstage/autostage.h>
#include <soundstage/decorrelate.h>
#include <soundstage/dialogueenhance.h>
#include <soundstage/downmix.h>
#include <soundstage/pseudostereo.h>
#include <soundstage/stageconvert.h>
#include <soundstage/stereoenhance.h>
#include <soundstage/upmix.h>
#include <soundstage/virtualsurround.h>

#include <algorithm>
#include <functional>
#include <random>

#include "design/routing.h"
#include "space/harmonics.h"
#include "support/measures.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

constexpr std::size_t kFrames = 512;

/// The named layouts, and masks of other kinds that files have.
std::vector<Layout> layouts() {
  std::vector<Layout> all;
  all.reserve(kNamedLayouts.size());
  for (const NamedLayout& each : kNamedLayouts) all.push_back(Layout::from_mask(each.mask));
  for (const std::uint64_t mask : {
           0x3000303f,  // 5.1.4 with top surrounds
           0xc00003f,   // 7.1 with no sides
           0x300003f,   // 5.1 with wides
           0x33cff,     // system G
           0x3fffffff,  // every role
       })
    all.push_back(Layout::from_mask(mask));
  return all;
}

struct Subject {
  std::string name;
  std::function<std::unique_ptr<Processor>(const Format&)> design;
  /// Of the outputs, how many are drawn for each input.
  std::size_t outputs = SIZE_MAX;
  /// Whether a centre channel plays from the centre loudspeaker of a bed, and from no other.
  bool keeps_centre = true;
  bool for_ears = false;
  /// Whether it takes a layout for loudspeaker feeds.
  bool (*takes)(const Layout&) = [](const Layout& /*input*/) { return true; };
};

std::ostream& operator<<(std::ostream& out, const Subject& subject) {
  return out << subject.name;
}

template <class Factory, class Settings>
auto with(Factory make, Settings settings) {
  return [=](const Format& format) -> std::unique_ptr<Processor> { return make(settings, format); };
}

/// To ambidecode, any count of channels that fits a sound field is one.
bool is_no_field(const Layout& input) {
  return ambidecode_output({}, input) == input;
}

std::vector<Subject> subjects() {
  using Up = UpmixSettings;
  using Ears = VirtualSurroundSettings;
  return {
      {"upmix", with(make_upmix, Up{})},
      {"upmix_matrix", with(make_upmix, Up{.method = UpmixMethod::kMatrix}), 6, false},
      {"upmix_expand", with(make_upmix, Up{.expand = true}), 3},
      {"upmix_steered_expand",
       with(make_upmix, Up{.method = UpmixMethod::kSteered, .expand = true}), 3},
      {"downmix", with(make_downmix, DownmixSettings{})},
      {"downmix_active", with(make_downmix, DownmixSettings{.method = DownmixMethod::kActive}), 4},
      {"dialogueenhance", with(make_dialogueenhance, DialogueEnhanceSettings{}), 2},
      {"stageconvert", with(make_stageconvert, StageConvertSettings{}), SIZE_MAX, false},
      {"pseudostereo", with(make_pseudostereo, PseudostereoSettings{}), 6},
      {"decorrelate", with(make_decorrelate, DecorrelateSettings{}), 2},
      {"stereoenhance", with(make_stereoenhance, StereoEnhanceSettings{}), 6},
      {"autostage", with(make_autostage, AutostageSettings{}), 3},
      {"ambidecode", with(make_ambidecode, AmbidecodeSettings{}), 6, true, false, is_no_field},
      {"ambidecode_binaural",
       with(make_ambidecode, AmbidecodeSettings{.output = FieldOutput::kBinaural}), SIZE_MAX, false,
       true, is_no_field},
      {"virtualsurround", with(make_virtualsurround, Ears{}), SIZE_MAX, false, true},
      {"crossfeed", with(make_virtualsurround, Ears{.output = VirtualOutput::kCrossfeed}), SIZE_MAX,
       false, true},
  };
}

/// The energy on one side: 1 for the left, -1 for the right, 0 for the middle.
double energy_on(int side, const Audio& out, const Layout& layout) {
  double sum = 0;
  for (std::size_t c = 0; c < layout.size(); ++c) {
    if (!layout[c].is_lfe() && side_of(layout[c]) == side) sum += energy(out[c]);
  }
  return sum;
}

/// Checks what has become of a signal of that energy from `source`.
void expect_arrival(const Loudspeaker& source, double sent, const Audio& out, const Layout& to) {
  const double left = energy_on(1, out, to);
  const double right = energy_on(-1, out, to);
  EXPECT_THAT(db((left + right + energy_on(0, out, to)) / sent),
              testing::AllOf(testing::Gt(-9.5), testing::Lt(6)));
  // Mono has no sides, and nor has the one surround of 4.0.
  if (to.size() == 1 || (is_behind(source) && channels_in(to, Zone::kSurround).size() == 1)) return;
  if (side_of(source) != 0) {
    EXPECT_GT(side_of(source) * (db(left / sent) - db(right / sent)), 2);
  } else if (db((left + right) / sent) > -30) {
    EXPECT_NEAR(db(left / right), 0, 2);
  }
}

void expect_every_channel(const Subject& subject, Processor& effect, const Format& format) {
  const Layout& from = format.input;
  const Layout& to = format.output;
  const Wave signal = noise(1, kFrames)[0];
  const bool spreads = from.size() == 1;  // as some effects are there to do
  const auto centre = main_fronts(to).size() == 3 ? to.find(Role::kFrontCenter) : std::nullopt;
  for (std::size_t c = 0; c < from.size(); ++c) {
    SCOPED_TRACE(testing::Message() << "channel " << c);
    Audio in = silent(from.size(), 2 * kFrames);
    std::ranges::copy(signal, in[c].begin());
    const Audio out = render(effect, in, to.size());
    if (!from[c].is_lfe()) {
      expect_arrival(from[c], energy(signal), out, to);
    } else if (const auto lfes = channels_in(to, Zone::kLfe); !lfes.empty()) {
      EXPECT_GT(gain_db(pick(out, lfes), in), -9.5);
      EXPECT_LT(leak_db(out, lfes), -60);
    }
    if (subject.keeps_centre && !spreads && centre && from[c].role == Role::kFrontCenter) {
      EXPECT_LT(leak_db(out, {*centre}), -60);
    }
  }
}

class EveryChannel : public testing::TestWithParam<Subject> {};

TEST_P(EveryChannel, ArrivesOnItsOwnSide) {
  const Subject& subject = GetParam();
  std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): a failure must come again
  std::vector<Layout> outputs = layouts();
  for (const Layout& from : layouts()) {
    if (!subject.takes(from)) continue;
    std::ranges::shuffle(outputs, random);
    for (const Layout& to : std::span(outputs).first(std::min(subject.outputs, outputs.size()))) {
      SCOPED_TRACE(from.name() + " to " + to.name());
      const Format format{16000, from, to};
      if (subject.for_ears && to.size() != 2) {
        EXPECT_THAT(refusal([&] { subject.design(format); }), testing::HasSubstr(to.name()));
      } else {
        expect_every_channel(subject, *subject.design(format), format);
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Every, EveryChannel, testing::ValuesIn(subjects()),
                         testing::PrintToStringParamName());

TEST(EveryDirection, OfASoundFieldArrivesOnItsOwnSide) {
  const Wave signal = noise(1, 4 * kFrames)[0];
  for (const Layout& to : layouts()) {
    for (const int order : {1, 3}) {
      const Layout field = Layout::unpositioned(channels_of_order(order), Content::kAmbix);
      const auto decoder = make_ambidecode({}, {kRate, field, to});
      for (const Loudspeaker& source : to) {
        if (source.is_lfe()) continue;
        SCOPED_TRACE(testing::Message() << "order " << order << " to " << to.name() << ", role "
                                        << static_cast<int>(source.role));
        const Audio in = spread(signal, harmonics(order, direction_of(source)));
        expect_arrival(source, energy(signal), render(*decoder, in, to.size()), to);
      }
    }
  }
}

}  // namespace
}  // namespace soundstage::test
