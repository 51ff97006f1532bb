#include "base/settings/property.h"

#include <algorithm>

namespace soundstage::gst::detail {

GParamFlags flags_for(Transition transition) {
  const int controllable = transition == Transition::kGlide ? GST_PARAM_CONTROLLABLE : 0;
  return static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_NAME | G_PARAM_STATIC_BLURB |
                                  GST_PARAM_MUTABLE_PLAYING | controllable);
}

std::string nick_for(const char* name) {
  std::string nick = name;
  std::replace(nick.begin(), nick.end(), '-', ' ');
  nick[0] = g_ascii_toupper(nick[0]);
  return nick;
}

GType enum_type(const char* type_name, std::vector<GEnumValue> values) {
  if (const GType known = g_type_from_name(type_name)) return known;
  values.push_back({0, nullptr, nullptr});
  // A registered type lasts as long as the process, and so must its values.
  const gsize bytes = values.size() * sizeof(GEnumValue);
  const GType type =
      g_enum_register_static(type_name, static_cast<GEnumValue*>(g_memdup2(values.data(), bytes)));
  gst_type_mark_as_plugin_api(type, GstPluginAPIFlags{});
  return type;
}

}  // namespace soundstage::gst::detail
