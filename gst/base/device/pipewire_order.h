#pragma once

#include <gst/gst.h>
#include <soundstage/layout.h>

#include <string_view>

#include "base/handles.h"

namespace soundstage::gst {

/// An older pipewiresink ignores the channel mask and takes the channels to be in ALSA's order,
/// which puts the centre of 5.1 in the left surround. For as long as this lives, they enter it in
/// that order, with no mask to say otherwise. Other branches of the pipeline see no difference.
class PipewireOrder {
 public:
  /// Whether the plugin that this sink came from is such a one.
  static bool needed_by(GstElement* sink);
  /// The same from that plugin's version and the bytes of its file, if it has one.
  static bool needed_by(const char* version, std::string_view binary);

  /// The most that it has an order for, of the loudspeakers in `device`.
  static Layout playable_on(const Layout& device);

  explicit PipewireOrder(GstElement* sink);
  PipewireOrder(const PipewireOrder&) = delete;
  PipewireOrder& operator=(const PipewireOrder&) = delete;
  ~PipewireOrder() { gst_pad_remove_probe(pad_.get(), probe_); }

 private:
  Owned<GstPad> pad_;
  gulong probe_;
};

}  // namespace soundstage::gst
