#pragma once

#include <gst/gst.h>

#include <string>
#include <vector>

#include "base/handles.h"

namespace soundstage::cli {

/// One of the plugin's filters and its settings, as typed: ELEMENT [PROPERTY=VALUE...].
struct ElementSpec {
  std::string name;
  std::vector<std::string> settings;
  std::string preset;  ///< Loaded ahead of the settings.

  /// Each value is set on its property directly, so none is ever read as pipeline syntax. Throws
  /// Failure for an unknown name or a value that does not fit.
  gst::Owned<GstElement> make() const;
  std::string text() const;

  /// Adds a setting that those typed overrule.
  void suggest(const std::string& property, const std::string& value);
  bool sets(const std::string& property) const;
  /// As GStreamer writes it, once the preset and the settings have been applied.
  std::string value_of(const char* property) const;

 private:
  void load_preset(GstElement* element) const;
};

}  // namespace soundstage::cli
