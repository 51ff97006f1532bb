/**
 * SECTION:element-downmix
 * @title: downmix
 * @see_also: upmix, virtualsurround
 *
 * Folds surround down to stereo, or to any other smaller layout. With
 * #GstSoundstageDownmix:encoding, the pair carries the surrounds for a matrix decoder. The manual
 * is docs/downmix.md.
 *
 * ## Example launch line
 *
 * |[
 * gst-launch-1.0 filesrc location=film-5.1.flac ! decodebin ! downmix ! autoaudiosink
 * ]|
 */

#include <soundstage/downmix.h>

#include "base/filter_type.h"
#include "elements/gstsoundstage.h"

namespace soundstage::gst {
namespace {

using S = DownmixSettings;

/// A stream's levels are for a plain fold-down. An encoder's matrix has its own.
auto stated(double S::*field, std::optional<double> Hints::*level) {
  return [=](S& settings, const Hints& hints) {
    if (settings.encoding == SurroundEncoding::kNone && hints.*level)
      settings.*field = *(hints.*level);
  };
}

PropertyTable<S> properties() {
  PropertyTable<S> all = table_and<S>({
      choice("method", "How the channels are added", "GstSoundstageDownmixMethod",
             {{DownmixMethod::kMatrix, "matrix", "At fixed gains"},
              {DownmixMethod::kActive, "active", "With each band at the sum of their powers"}},
             &S::method),
      choice("encoding", "How the surrounds are carried in a pair, for a decoder",
             "GstSoundstageSurroundEncoding",
             {{SurroundEncoding::kNone, "none", "Each on its own side (Lo/Ro)"},
              {SurroundEncoding::kDolbySurround, "dolby-surround", "As one channel (Lt/Rt)"},
              {SurroundEncoding::kProLogic2, "pro-logic-2", "As left and right (Lt/Rt)"}},
             &S::encoding),
  });
  property_of(all, &S::center_level_db).follow =
      stated(&S::center_level_db, &Hints::centre_level_db);
  property_of(all, &S::surround_level_db).follow =
      stated(&S::surround_level_db, &Hints::surround_level_db);
  return all;
}

Layout usual_output(const S& /*settings*/, const Layout& /*input*/) {
  return Layout::named("stereo");
}

bool gives_matrix_surround(const S& settings, const Layout& input, bool encoded) {
  return input.size() > 2 ? settings.encoding != SurroundEncoding::kNone : encoded;
}

GType element_type() {
  static const GType type = register_filter<S>(
      {"GstSoundstageDownmix", "Surround downmixer",
       "Folds surround down to a smaller layout, or encodes it as Dolby Surround or Pro Logic II"},
      {.properties = properties(),
       .usual_output = usual_output,
       .design = make_downmix,
       .gives_matrix_surround = gives_matrix_surround});
  return type;
}

}  // namespace

GST_ELEMENT_REGISTER_DEFINE(downmix, "downmix", GST_RANK_NONE, element_type())

}  // namespace soundstage::gst
