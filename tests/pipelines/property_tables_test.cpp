// The manual's property tables, against the elements themselves.

#include <gmock/gmock.h>

#include <map>
#include <sstream>

#include "support/launch.h"
#include "support/markdown.h"

namespace soundstage::test {
namespace {

struct Entry {
  std::string default_value;
  bool read_only;
};
using Entries = std::map<std::string, Entry>;

/// A row may hold several properties.
void read_row(const std::vector<std::string>& cells, Entries& entries) {
  const std::vector<std::string> names = split_trimmed(cells.at(1), ",");
  std::vector<std::string> defaults = split_trimmed(cells.at(2), ",");
  defaults.resize(names.size(), defaults.empty() ? "" : defaults[0]);
  const std::string& meaning = cells.at(3);
  for (std::size_t i = 0; i < names.size(); ++i) {
    entries[names[i]] = {defaults[i], meaning.starts_with("Read-only")};
  }
}

Entries documented(const std::vector<std::string>& pages, const std::string& heading) {
  Entries entries;
  for (const std::string& page : pages) {
    std::istringstream text(read_file(source_folder() / "docs" / (page + ".md")));
    bool inside = false;
    for (std::string line; std::getline(text, line);) {
      if (inside && line.starts_with("| `")) read_row(split_trimmed(line, "|"), entries);
      inside = line.starts_with("| " + heading + " |") || (inside && line.starts_with("|"));
    }
  }
  return entries;
}

void expect_default(GParamSpec* spec, const std::string& text) {
  GValue stated = G_VALUE_INIT;
  g_value_init(&stated, spec->value_type);
  const GValue* actual = g_param_spec_get_default_value(spec);
  if (G_VALUE_HOLDS_STRING(actual)) {
    EXPECT_EQ(text, gst::take_string(g_value_dup_string(actual)));
  } else if (!gst_value_deserialize(&stated, text.c_str())) {
    ADD_FAILURE() << "'" << text << "' is no value for it";
  } else if (G_VALUE_HOLDS_DOUBLE(actual)) {
    EXPECT_NEAR(g_value_get_double(&stated), g_value_get_double(actual), 0.005);
  } else {
    EXPECT_EQ(gst_value_compare(&stated, actual), GST_VALUE_EQUAL) << text;
  }
  g_value_unset(&stated);
}

void expect_agreement(gpointer object, Entries entries) {
  for (GParamSpec* spec : own_properties(G_OBJECT_TYPE(object))) {
    SCOPED_TRACE(testing::Message() << G_OBJECT_TYPE_NAME(object) << " " << spec->name);
    const auto entry = entries.extract(spec->name);
    ASSERT_FALSE(entry.empty()) << "is not in the manual";
    EXPECT_EQ(entry.mapped().read_only, (spec->flags & G_PARAM_WRITABLE) == 0);
    if (!entry.mapped().read_only) expect_default(spec, entry.mapped().default_value);
  }
  for (const auto& [name, entry] : entries) ADD_FAILURE() << "there is no property " << name;
}

Owned<GstElement> make(const std::string& name) {
  return Owned<GstElement>(
      GST_ELEMENT(gst_object_ref_sink(gst_element_factory_make(name.c_str(), nullptr))));
}

TEST(Docs, PropertyTablesAgreeWithTheFilters) {
  GList* features = gst_registry_get_feature_list_by_plugin(gst_registry_get(), "soundstage");
  EXPECT_EQ(g_list_length(features), 12U);
  for (const GList* each = features; each != nullptr; each = each->next) {
    const std::string name = GST_OBJECT_NAME(each->data);
    if (name == "stagemixer" || name == "stagesink") continue;
    expect_agreement(make(name).get(), documented({"filters", name}, "Property"));
  }
  gst_plugin_feature_list_free(features);
}

TEST(Docs, PropertyTableAgreesWithTheSink) {
  expect_agreement(make("stagesink").get(), documented({"desktop"}, "Property"));
}

TEST(Docs, PropertyTablesAgreeWithTheMixerAndItsPads) {
  const Owned<GstElement> mixer = make("stagemixer");
  const Owned<GstPad> pad(gst_element_request_pad_simple(mixer.get(), "sink_%u"));
  expect_agreement(mixer.get(), documented({"stagemixer"}, "Property"));
  expect_agreement(pad.get(), documented({"stagemixer"}, "Pad property"));
}

}  // namespace
}  // namespace soundstage::test
