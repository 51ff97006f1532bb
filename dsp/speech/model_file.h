#pragma once

#include <memory>
#include <string>

#include "speech/model.h"

namespace soundstage::dialogue {

/// Where the model that came with this code is. Throws a DesignError that lists where it looked.
std::string installed_model();

/// The model in that file, or the installed one if `wanted` is empty. The process shares one copy,
/// and reads the file again only when it has changed. Throws DesignError.
std::shared_ptr<const Model> load_model(const std::string& wanted);

}  // namespace soundstage::dialogue
