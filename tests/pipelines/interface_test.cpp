// What GStreamer's tools and documentation learn of the plugin.

#include <regex>
#include <set>
#include <span>

#include "support/installs.h"

namespace soundstage::test {
namespace {

std::vector<std::string> element_names() {
  std::vector<std::string> names;
  GList* features = gst_registry_get_feature_list_by_plugin(gst_registry_get(), "soundstage");
  for (const GList* each = features; each != nullptr; each = each->next)
    names.emplace_back(GST_OBJECT_NAME(each->data));
  gst_plugin_feature_list_free(features);
  return names;
}

std::set<GType> enum_types() {
  std::set<GType> types;
  for (const std::string& name : element_names()) {
    const Owned<GstElement> element(
        GST_ELEMENT(gst_object_ref_sink(gst_element_factory_make(name.c_str(), nullptr))));
    for (const GParamSpec* spec : own_properties(G_OBJECT_TYPE(element.get()))) {
      if (G_TYPE_IS_ENUM(spec->value_type)) types.insert(spec->value_type);
    }
  }
  return types;
}

std::set<std::string> words_in(const char* text) {
  const std::string lower = gst::take_string(g_ascii_strdown(text, -1));
  const std::regex word("[a-z0-9]+");
  return {std::sregex_token_iterator(lower.begin(), lower.end(), word), {}};
}

TEST(Interface, AgreesWithItsCache) {
  const Outcome outcome = run_program(
      {"sh", "-c", R"(tests/describe-interface gst/libgstsoundstage.so | diff -u "$1" -)", "sh",
       source_folder() / "docs/gst_plugins_cache.json"},
      build_folder());
  EXPECT_EQ(outcome.status, 0) << "If this change is meant, run ./dev interface\n"
                               << outcome.out << outcome.err;
}

TEST(Interface, EnumsArePluginApiAndTheirValuesSayMoreThanTheirNames) {
  const std::set<GType> types = enum_types();
  EXPECT_GT(types.size(), 20U);
  for (const GType type : types) {
    SCOPED_TRACE(g_type_name(type));
    EXPECT_TRUE(gst_type_is_plugin_api(type, nullptr));
    const auto* choices = static_cast<const GEnumClass*>(g_type_class_peek(type));
    std::set<std::string> descriptions;
    for (const GEnumValue& value : std::span(choices->values, choices->n_values)) {
      std::set<std::string> more = words_in(value.value_name);
      for (const std::string& word : words_in(value.value_nick)) more.erase(word);
      EXPECT_GE(more.size(), 2U) << value.value_nick << ": " << value.value_name;
      EXPECT_TRUE(descriptions.insert(value.value_name).second) << value.value_name;
    }
  }
}

TEST(Interface, EachElementHasADocumentationBlock) {
  const TemporaryFolder folder;
  const std::string blocks =
      shell(folder, R"(grep -rh '^ \* SECTION:' "$1")", {source_folder() / "gst/elements"});
  for (const std::string& name : element_names())
    EXPECT_THAT(blocks, testing::HasSubstr("SECTION:element-" + name + '\n'));
}

}  // namespace
}  // namespace soundstage::test
