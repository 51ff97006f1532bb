#pragma once

#include <gst/gst.h>

#include <memory>

#include "base/settings/model.h"

namespace soundstage::gst {

struct FilterValues;

/// How an element presents itself. The strings must be literals.
struct ElementInfo {
  const char* name;
  const char* type_name;
  const char* title;
  const char* description;
};

bool register_filter(GstPlugin* plugin, const ElementInfo& info, std::unique_ptr<Model> defaults);

/// The values that such an element has now. It is one that does not play, and is only asked once.
std::shared_ptr<const FilterValues> take_values(GstElement* filter);

/// Makes a filter element out of a property table and a factory.
template <class Settings>
bool register_filter(GstPlugin* plugin, const ElementInfo& info, Recipe<Settings> recipe) {
  return register_filter(plugin, info, std::make_unique<RecipeModel<Settings>>(std::move(recipe)));
}

}  // namespace soundstage::gst
