#pragma once

#include <gst/gst.h>

#include <memory>

#include "base/settings/model.h"

namespace soundstage::gst {

struct FilterValues;

/// How an element presents itself. The strings must be literals.
struct ElementInfo {
  const char* type_name;
  const char* title;
  const char* description;
};

GType register_filter(const ElementInfo& info, std::unique_ptr<Model> defaults);

/// The values that such an element has now. It is one that does not play, and is only asked once.
std::shared_ptr<const FilterValues> take_values(GstElement* filter);

/// Makes the type of a filter element out of a property table and a factory. Call it once for each.
template <class Settings>
GType register_filter(const ElementInfo& info, Recipe<Settings> recipe) {
  return register_filter(info, std::make_unique<RecipeModel<Settings>>(std::move(recipe)));
}

}  // namespace soundstage::gst
