/**
 * SECTION:element-pseudostereo
 * @title: pseudostereo
 * @see_also: stereoenhance, decorrelate
 *
 * Spreads mono, stereo or a sound field, without phasiness or colouration. The manual is
 * docs/pseudostereo.md.
 *
 * ## Example launch line
 *
 * |[
 * gst-launch-1.0 filesrc location=talk.wav ! decodebin ! pseudostereo ! autoaudiosink
 * ]|
 */

#include <soundstage/pseudostereo.h>

#include "base/filter_type.h"
#include "elements/gstsoundstage.h"

namespace soundstage::gst {
namespace {

using S = PseudostereoSettings;

/// The cutoff that low-latency finds is for one crossover, and for motion or none.
bool needs_other_correction(const S& a, const S& b) {
  if (!a.phase_correction) return false;
  return a.low_latency != b.low_latency || a.phase_cutoff_hertz != b.phase_cutoff_hertz ||
         (a.low_latency &&
          (a.crossover_hertz != b.crossover_hertz || (a.motion_hertz > 0) != (b.motion_hertz > 0)));
}

PropertyTable<S> properties() {
  PropertyTable<S> all = table_and<S>({
      choice(
          "method", "The spreading network", "GstSoundstageSpreadMethod",
          {{SpreadMethod::kUnitary, "unitary", "Feedback, with no phasiness"},
           {SpreadMethod::kOrban, "orban", "One all-pass, with an exact mono sum"},
           {SpreadMethod::kTwoAllpass, "two-allpass", "Feedforward, through two all-passes"},
           {SpreadMethod::kThreeAllpass, "three-allpass", "Feedforward, through three all-passes"},
           {SpreadMethod::kFourAllpass, "four-allpass", "Feedforward, through four all-passes"},
           {SpreadMethod::kThreeSpeaker, "three-speaker",
            "Three all-passes, by the law for three loudspeakers"}},
          &S::method),
      text("bands", "Bands to place, as hertz:q:degrees separated by commas", &S::bands),
      choice("format", "What the channels are", "GstSoundstageSpreadFormat",
             {{SpreadFormat::kSpeakers, "speakers", "A feed for each loudspeaker"},
              {SpreadFormat::kAmbix, "ambix", "A sound field in ACN order and SN3D scale"},
              {SpreadFormat::kFuma, "fuma", "A Furse-Malham sound field"},
              {SpreadFormat::kUmx, "umx", "UMX with two or three channels"}},
             &S::format),
      choice("channels", "Which loudspeaker feeds to spread", "GstSoundstageSpreadChannels",
             {{SpreadChannels::kFront, "front", "Mono or stereo input"},
              {SpreadChannels::kSurround, "surround", "The surrounds of multichannel input"}},
             &S::channels),
  });
  property_of(all, &S::low_latency).redesigns = needs_other_correction;
  property_of(all, &S::phase_cutoff_hertz).redesigns = needs_other_correction;
  return all;
}

Reading decision() {
  return choice_reading<Pseudostereo, Programme>(
      "detected", "What detect takes the input for", "GstSoundstageProgramme",
      {{Programme::kStereo, "stereo", "Two channels that differ"},
       {Programme::kMonoSpeech, "mono-speech", "One signal, in which somebody talks"},
       {Programme::kMonoMusic, "mono-music", "One signal, with no talk heard in it"}});
}

bool conflicts(const S& settings) {
  if (settings.format == SpreadFormat::kUmx && settings.pan_degrees != 0) return true;
  return settings.method != SpreadMethod::kUnitary &&
         (settings.bass_spread != 1 || settings.motion_hertz != 0);
}

std::uint64_t bit_of(Role role) {
  return std::uint64_t{1} << static_cast<int>(role);
}

bool has_one_surround(const Layout& input) {
  return input.find(Role::kRearCenter) && !input.find(Role::kRearLeft) &&
         !input.find(Role::kSideLeft) && !input.find(Role::kSurroundLeft);
}

Layout usual_output(const S& settings, const Layout& input) {
  if (const Content said = intake_of(settings).said; is_field(said))
    return Layout::unpositioned(input.size() == 1 ? 4 : input.size(), said);
  if (settings.method == SpreadMethod::kThreeSpeaker && input.size() == 1)
    return Layout::named("3.0");
  if (settings.channels == SpreadChannels::kSurround && has_one_surround(input)) {
    // It needs two loudspeakers to spread between.
    return Layout::from_mask((input.mask() & ~bit_of(Role::kRearCenter)) | bit_of(Role::kRearLeft) |
                             bit_of(Role::kRearRight));
  }
  return at_least_stereo(settings, input);
}

GType element_type() {
  static const GType type = register_filter<S>(
      {"GstSoundstagePseudostereo", "Pseudostereo",
       "Spreads mono, stereo or a sound field, without phasiness or colouration"},
      {.properties = properties(),
       .usual_output = usual_output,
       .design = make_pseudostereo,
       .encodes = [](const S& settings) { return settings.format != SpreadFormat::kSpeakers; },
       .reading = decision(),
       .conflicts = conflicts});
  return type;
}

}  // namespace

GST_ELEMENT_REGISTER_DEFINE(pseudostereo, "pseudostereo", GST_RANK_NONE, element_type())

}  // namespace soundstage::gst
