#pragma once

#include <gst/gst.h>
#include <soundstage/layout.h>

#include "base/handles.h"

namespace soundstage::gst {

/// pipewiresink ignores the channel mask and takes the channels to be in ALSA's order, which puts
/// the centre of 5.1 in the left surround. For as long as this lives, they enter it in that order,
/// with no mask to say otherwise. Other branches of the pipeline see no difference.
class PipewireOrder {
 public:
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
