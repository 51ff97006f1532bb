// Which pipewiresink has its channels put in another order.

#include "base/device/pipewire_order.h"

#include <gtest/gtest.h>

#include "support/launch.h"

namespace soundstage::test {
namespace {

using gst::PipewireOrder;

TEST(PipewireOrder, IsNeededUntilTheSinkReadsTheMask) {
  for (const char* version : {"0.3.65", "1.0.9", "1.4.11", "1.6.8", "1.6.10", "1.7.0"}) {
    EXPECT_TRUE(PipewireOrder::needed_by(version, "gst_audio_format_to_string")) << version;
    EXPECT_FALSE(PipewireOrder::needed_by(version, "..gst_audio_channel_positions_from_mask.."))
        << version;
  }
  for (const char* version : {"1.7.81", "1.8.0", "1.10.0", "2.0.0"})
    EXPECT_FALSE(PipewireOrder::needed_by(version, "")) << version;
}

/// A sink from a plugin of that version, which is linked statically and so has no file.
Owned<GstElement> sink_of_version(const char* version) {
  const std::string name = std::string("sink-") + version;
  const auto init = [](GstPlugin* plugin) {
    const Owned<GstElement> model(
        GST_ELEMENT(gst_object_ref_sink(gst_element_factory_make("fakesink", nullptr))));
    GTypeQuery parent;
    g_type_query(G_OBJECT_TYPE(model.get()), &parent);
    const char* own = gst_plugin_get_name(plugin);
    std::string type = own;
    std::erase(type, '.');
    return gst_element_register(
        plugin, own, GST_RANK_NONE,
        g_type_register_static_simple(parent.type, type.c_str(), parent.class_size, nullptr,
                                      parent.instance_size, nullptr, GTypeFlags{}));
  };
  EXPECT_TRUE(gst_plugin_register_static(GST_VERSION_MAJOR, GST_VERSION_MINOR, name.c_str(),
                                         "A sink", init, version, "MIT/X11", "tests", "tests",
                                         "tests"));
  return Owned<GstElement>(
      GST_ELEMENT(gst_object_ref_sink(gst_element_factory_make(name.c_str(), nullptr))));
}

TEST(PipewireOrder, GoesByThePluginThatTheSinkCameFrom) {
  EXPECT_TRUE(PipewireOrder::needed_by(sink_of_version("1.6.8").get()));
  EXPECT_FALSE(PipewireOrder::needed_by(sink_of_version("1.8.0").get()));
}

}  // namespace
}  // namespace soundstage::test
