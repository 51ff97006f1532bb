#include "cli/element_spec.h"

#include "cli/failure.h"

namespace soundstage::cli {
namespace {

void apply(GstElement* element, const std::string& setting) {
  const std::size_t equals = setting.find('=');
  const std::string name = setting.substr(0, equals);
  GParamSpec* spec = g_object_class_find_property(G_OBJECT_GET_CLASS(element), name.c_str());
  if (equals == std::string::npos || spec == nullptr) {
    throw Failure(Exit::kBadUsage, "\"" + setting + "\" is not PROPERTY=VALUE for this element");
  }
  GValue value = G_VALUE_INIT;
  g_value_init(&value, spec->value_type);
  const bool fits = gst_value_deserialize(&value, setting.c_str() + equals + 1) &&
                    !g_param_value_validate(spec, &value);
  if (fits) g_object_set_property(G_OBJECT(element), name.c_str(), &value);
  g_value_unset(&value);
  if (!fits) throw Failure(Exit::kBadUsage, "\"" + setting + "\" has a value that " + name + " does not take");
}

}  // namespace

gst::Owned<GstElement> ElementSpec::make() const {
  GstElement* made = gst_element_factory_make(name.c_str(), nullptr);
  if (made == nullptr) throw Failure(Exit::kBadUsage, "there is no element \"" + name + "\"");
  gst::Owned<GstElement> element(GST_ELEMENT(gst_object_ref_sink(made)));
  for (const std::string& setting : settings) apply(element.get(), setting);
  return element;
}

std::string ElementSpec::text() const {
  std::string line = name;
  for (const std::string& setting : settings) line += " " + setting;
  return line;
}

}  // namespace soundstage::cli
