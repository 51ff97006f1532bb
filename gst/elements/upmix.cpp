/**
 * SECTION:element-upmix
 * @title: upmix
 * @see_also: downmix, autostage
 *
 * Spreads mono or stereo over surround loudspeakers, at the same loudness and in sync. The layout
 * is the one that #GstSoundstageUpmix:speakers names or downstream takes. The manual is
 * docs/upmix.md.
 *
 * ## Example launch line
 *
 * |[
 * gst-launch-1.0 filesrc location=song.ogg ! decodebin ! upmix ! audioconvert ! autoaudiosink
 * ]|
 */

#include <soundstage/dialogueenhance.h>
#include <soundstage/upmix.h>

#include "base/filter_type.h"
#include "elements/gstsoundstage.h"

namespace soundstage::gst {
namespace {

using S = UpmixSettings;

PropertyTable<S> properties() {
  PropertyTable<S> all = table_and<S>({
      choice("method", "How stereo is taken apart", "GstSoundstageUpmixMethod",
             {{UpmixMethod::kSpectral, "spectral", "In each frequency band"},
              {UpmixMethod::kSteered, "steered", "By the dominant direction, with no look-ahead"},
              {UpmixMethod::kMatrix, "matrix", "By a fixed, energy-preserving matrix"}},
             &S::method),
      choice("centers", "Where a source is steered among four or more front loudspeakers",
             "GstSoundstageUpmixCenters",
             {{Centers::kOne, "one", "To left, centre and right, which are spread over them all"},
              {Centers::kAll, "all", "To the two that are nearest to it"}},
             &S::centers),
      choice("lfe", "What the LFE channel gets", "GstSoundstageUpmixLfe",
             {{LfeMode::kOff, "off", "Nothing: the bass stays in the other channels"},
              {LfeMode::kRedirect, "redirect", "The bass, which leaves the other channels"},
              {LfeMode::kCopy, "copy", "The bass, which stays in the other channels too"}},
             &S::lfe),
      choice("matrix-surround", "Whether sound in antiphase was encoded for the surrounds",
             "GstSoundstageMatrixSurround",
             {{MatrixSurround::kAuto, "auto", "When the programme looks encoded"},
              {MatrixSurround::kOn, "on", "Always, for Dolby Surround and Pro Logic II"},
              {MatrixSurround::kOff, "off", "Never, for music"}},
             &S::matrix_surround, Transition::kGlide),
  });
  // Without a real centre, the matrix method has its crossover only while it needs one.
  property_of(all, &S::bass_width).redesigns = [](const S& a, const S& b) {
    return a.method == UpmixMethod::kMatrix && (a.bass_width == 1) != (b.bass_width == 1);
  };
  return all;
}

Reading programme() {
  return choice_reading<Upmix, UpmixProgramme>(
      "programme", "What the input is taken for", "GstSoundstageUpmixProgramme",
      {{UpmixProgramme::kMono, "mono", "One signal, on any number of channels"},
       {UpmixProgramme::kStereo, "stereo", "A left and a right channel"},
       {UpmixProgramme::kMatrixSurround, "matrix-surround", "Two channels that encode surrounds"},
       {UpmixProgramme::kSurround, "surround", "More than two channels"}});
}

Layout usual_output(const S& /*settings*/, const Layout& input) {
  const Layout surround = Layout::named("5.1");
  return can_hold(surround, input) ? surround : input;
}

void fit_to_device(S& settings, const Layout& output) {
  if (!output.find(Role::kLfe)) settings.lfe = LfeMode::kOff;
}

bool conflicts(const S& settings) {
  return settings.exact_downmix && (settings.dialogue_db != 0 || settings.width != 1);
}

bool listens_for_talk(const S& settings) {
  return settings.music_center < 1;
}

std::string shortfall(const S& settings) {
  const std::string cause = listens_for_talk(settings) ? missing_dialogue_model() : "";
  return cause.empty() ? "" : "music-center does nothing without the dialogue model: " + cause;
}

void follow(S& settings, const Hints& hints) {
  if (hints.probing) settings.music_center = 1;
  if (hints.matrix_surround && settings.matrix_surround == MatrixSurround::kAuto)
    settings.matrix_surround = MatrixSurround::kOn;
}

GType element_type() {
  static const GType type = register_filter<S>(
      {"GstSoundstageUpmix", "Surround upmixer",
       "Spreads mono or stereo over surround loudspeakers, at the same loudness and in sync"},
      {.properties = properties(),
       .usual_output = usual_output,
       .design = make_upmix,
       .reading = programme(),
       .fills_device = true,
       .fit_to_device = fit_to_device,
       .conflicts = conflicts,
       .reshapes = listens_for_talk,
       .changes_loudness = [](const S& settings) { return settings.dialogue_db != 0; },
       .follow = follow,
       .shortfall = shortfall});
  return type;
}

}  // namespace

GST_ELEMENT_REGISTER_DEFINE(upmix, "upmix", GST_RANK_NONE, element_type())

}  // namespace soundstage::gst
