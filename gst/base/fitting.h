#pragma once

#include <soundstage/chain.h>
#include <soundstage/crossfade.h>

#include <memory>
#include <string>

#include "base/settings/filter_settings.h"

// From a filter's values to an effect, whether that runs in a pipeline or in a sound server.

namespace soundstage::gst {

/// An effect that is ready to run.
struct BuiltEffect {
  std::unique_ptr<Chain> chain{};
  Processor* effect = nullptr;  ///< Inside the chain.
  std::string idle_speakers{};  ///< Those that the user stated and that stay silent; usually empty.
};

/// A filter's values as they hold on one device. Headphones set aside what describes the room.
struct Fitting {
  Fitting(const FilterValues& values, bool headphones_reported);

  /// `for_device` is as in Model::design(). Throws DesignError.
  BuiltEffect build(const Format& format, bool for_device) const;

  std::unique_ptr<Model> model;
  CommonSettings common;
  bool headphones;  ///< Whether it plays to them, by its values or the device's word.
};

/// How a new design with these settings is brought in.
CrossfadeSettings fade_for(const CommonSettings& common, bool promptly);

}  // namespace soundstage::gst
