// GstPreset, for every filter.

#include <map>

#include "elements/every_filter.h"

namespace soundstage::test {
namespace {

GstPreset* presets_of(const Harness& harness) {
  return GST_PRESET(harness.element());
}

std::map<std::string, std::string> values_of(const Harness& harness) {
  std::map<std::string, std::string> values;
  for (const std::string& name :
       gst::take_strings(gst_preset_get_property_names(presets_of(harness)))) {
    values[name] = harness.property(name);
  }
  return values;
}

/// Gives the property a value other than its default.
void disturb(const Harness& harness, const std::string& name) {
  const GParamSpec* spec =
      g_object_class_find_property(G_OBJECT_GET_CLASS(harness.element()), name.c_str());
  if (G_IS_PARAM_SPEC_DOUBLE(spec)) {
    const auto* range = reinterpret_cast<const GParamSpecDouble*>(spec);
    g_object_set(harness.element(), name.c_str(),
                 range->minimum + (range->maximum - range->minimum) / 7, nullptr);
  } else if (G_IS_PARAM_SPEC_BOOLEAN(spec)) {
    harness.set(name, harness.property(name) == "true" ? "false" : "true");
  } else if (G_IS_PARAM_SPEC_STRING(spec)) {
    harness.set(name, " \u221230, \"a\\b\"; [c]=%");
  } else {
    harness.set(name, G_IS_PARAM_SPEC_ENUM(spec) ? "1" : "7");
  }
}

class Presets : public EveryFilter {};

TEST_P(Presets, OneThatAUserSavesLoadsAgainWhole) {
  const auto plain = idle();
  const auto tuned = idle();
  for (const auto& [name, value] : values_of(*tuned)) disturb(*tuned, name);
  const auto plain_values = values_of(*plain);
  const auto tuned_values = values_of(*tuned);
  ASSERT_TRUE(gst_preset_save_preset(presets_of(*plain), "plain"));
  ASSERT_TRUE(gst_preset_save_preset(presets_of(*tuned), "my room"));

  const std::string name = plain->property("name");
  ASSERT_TRUE(gst_preset_load_preset(presets_of(*plain), "my room"));
  ASSERT_TRUE(gst_preset_load_preset(presets_of(*tuned), "plain"));
  EXPECT_EQ(values_of(*plain), tuned_values);
  EXPECT_EQ(values_of(*tuned), plain_values);
  EXPECT_EQ(plain->property("name"), name);
  for (const char* saved : {"plain", "my room"})
    gst_preset_delete_preset(presets_of(*plain), saved);
}

TEST_P(Presets, AnUnknownOneDoesNotLoad) {
  EXPECT_FALSE(gst_preset_load_preset(presets_of(*idle()), "no such preset"));
}

FOR_EVERY_FILTER(Presets);

TEST(BuiltInPresets, PlayAndDoNotDependOnWhichCameBefore) {
  const std::map<std::string, std::vector<std::string>> table{
      {"pseudostereo", {"archive", "music", "speech", "wide"}},
      {"autostage", {"dialogue", "night", "original", "standard"}},
      {"decorrelate", {"ambience", "mono-safe", "subtle"}},
      {"dialogueenhance", {"clear", "hard-of-hearing", "night", "no-speech", "speech-only"}},
      {"downmix", {"dialogue", "music", "pro-logic-2", "standard", "with-lfe"}},
      {"virtualsurround", {"crossfeed", "film", "game", "music", "television"}},
      {"stereoenhance", {"small-speakers", "subtle", "wide"}},
      {"upmix", {"archive", "broadcast", "dialogue", "film", "game", "low-latency", "music"}},
  };
  for (const auto& [element, names] : table) {
    const Harness used(element, "ANY");
    EXPECT_EQ(gst::take_strings(gst_preset_get_preset_names(presets_of(used))), names);
    for (const std::string& name : names) {
      Harness fresh(element, "ANY");
      ASSERT_TRUE(gst_preset_load_preset(presets_of(fresh), name.c_str()));
      for (const std::string& before : names) {
        ASSERT_TRUE(gst_preset_load_preset(presets_of(used), before.c_str()));
        ASSERT_TRUE(gst_preset_load_preset(presets_of(used), name.c_str()));
        EXPECT_EQ(values_of(used), values_of(fresh)) << name << " after " << before;
      }
      gchar* comment = nullptr;
      gst_preset_get_meta(presets_of(fresh), name.c_str(), "comment", &comment);
      EXPECT_NE(gst::take_string(comment), "") << name;
      const Audio in = noise(2, 20000);
      const double level_db = gain_db(fresh.begin(Layout::named("stereo")).push(in).end(), in);
      const double meant_db =
          element == "dialogueenhance" ? std::stod(fresh.property("background")) : 0;
      if (meant_db == -60) {
        EXPECT_LT(level_db, -10) << name;
      } else {
        EXPECT_NEAR(level_db, meant_db, 3) << name;
      }
    }
  }
}

}  // namespace
}  // namespace soundstage::test
