/**
 * SECTION:element-ambidecode
 * @title: ambidecode
 * @see_also: stagemixer, stageconvert
 *
 * Decodes Ambisonics, UHJ and UMX to any loudspeakers or to headphones. It designs the decoder for
 * the layout that #GstSoundstageAmbidecode:speakers names or downstream takes, or plays the one in
 * #GstSoundstageAmbidecode:config. The manual is docs/ambidecode.md.
 *
 * ## Example launch line
 *
 * |[
 * gst-launch-1.0 filesrc location=field.wav ! decodebin ! ambidecode ! autoaudiosink
 * ]|
 */

#include <soundstage/ambidecode.h>

#include "base/filter_type.h"
#include "elements/gstsoundstage.h"

namespace soundstage::gst {
namespace {

using S = AmbidecodeSettings;

PropertyTable<S> properties() {
  return table_and<S>({
      choice(
          "format", "What the input's channels are", "GstSoundstageFieldInput",
          {{FieldInput::kAuto, "auto", "As the caps say, or AmbiX if the count fits; else feeds"},
           {FieldInput::kAmbix, "ambix", "ACN order and SN3D scale"},
           {FieldInput::kN3d, "n3d", "ACN order and N3D scale"},
           {FieldInput::kFuma, "fuma", "Furse-Malham, mixed orders too"},
           {FieldInput::kUhj, "uhj", "UHJ with two, three or four channels"},
           {FieldInput::kUmx, "umx", "UMX with two or three channels"},
           {FieldInput::kSuperStereo, "super-stereo", "Plain stereo, wrapped round the front"}},
          &S::format),
      choice("output", "What to make of the sound field", "GstSoundstageFieldOutput",
             {{FieldOutput::kSpeakers, "speakers", "A feed for each loudspeaker of the layout"},
              {FieldOutput::kBinaural, "binaural", "What each ear would hear, for headphones"},
              {FieldOutput::kTransaural, "transaural", "Binaural over two loudspeakers"},
              {FieldOutput::kUhj, "uhj", "UHJ, with as many channels as the caps say"},
              {FieldOutput::kUmx, "umx", "UMX, with as many channels as the caps say"},
              {FieldOutput::kAmbix, "ambix", "A sound field in ACN order and SN3D scale"},
              {FieldOutput::kFuma, "fuma", "A Furse-Malham sound field"}},
             &S::output),
      choice("method", "How first-order input is decoded", "GstSoundstageDecodeMethod",
             {{DecodeMethod::kLinear, "linear", "By fixed gains and filters"},
              {DecodeMethod::kParametric, "parametric", "With its direct sounds sharpened"}},
             &S::method),
      text("config", "An AmbDec or IEM JSON file: a decoder to play, or a layout to design for",
           &S::config),
      text("sofa", "A SOFA file of a head or a measured room; empty for libmysofa's head",
           &S::sofa),
      text("hesuvi", "A WAV file of 7 or 14 responses in HeSuVi's order, in place of the head",
           &S::hesuvi),
      choice("weighting", "Of the orders above the crossover", "GstSoundstageWeighting",
             {{Weighting::kMaxRe, "max-re", "The sharpest images"},
              {Weighting::kInPhase, "in-phase", "No loudspeaker in antiphase, for large audiences"},
              {Weighting::kBasic, "basic", "The velocity decode"},
              {Weighting::kPanningLaw, "panning-law",
               "The law for three loudspeakers, on a front stage"}},
             &S::weighting),
      choice("bias", "Where the phasiness of UHJ and UMX is taken away", "GstSoundstageBias",
             {{Bias::kOff, "off", "Nowhere: every direction is decoded alike"},
              {Bias::kForward, "forward", "In front, or at bias-azimuth"},
              {Bias::kAdaptive, "adaptive", "At the dominant source"},
              {Bias::kThreeChannel, "three-channel",
               "In front, and three whole channels gain some behind"}},
             &S::bias),
  });
}

bool states_output(const S& settings) {
  return settings.output != FieldOutput::kSpeakers || !settings.config.empty();
}

bool encodes(const S& settings) {
  return settings.output != FieldOutput::kSpeakers && !is_for_ears(settings.output);
}

GType element_type() {
  static const GType type =
      register_filter<S>({"GstSoundstageAmbidecode", "Ambisonic decoder",
                          "Decodes Ambisonics, UHJ and UMX to any loudspeakers or to headphones"},
                         {.properties = properties(),
                          .usual_output = ambidecode_output,
                          .design = make_ambidecode,
                          .states_output = states_output,
                          .encodes = encodes,
                          .fills_device = true});
  return type;
}

}  // namespace

GST_ELEMENT_REGISTER_DEFINE(ambidecode, "ambidecode", GST_RANK_NONE, element_type())

}  // namespace soundstage::gst
