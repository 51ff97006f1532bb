#pragma once

#include <gst/gst.h>

#include <functional>
#include <initializer_list>
#include <map>
#include <string>

#include "base/handles.h"
#include "cli/failure.h"
#include "cli/media/audio_format.h"

namespace soundstage::cli {

/// Ends a warning of what the channels are taken for.
inline constexpr const char* kAfterAGuess = "; --input-layout names another layout";

/// A pipeline that knows whose fault each element's error is.
class Job {
 public:
  /// Makes an element in the pipeline. Throws Failure if its plugin is missing.
  GstElement* add(const char* factory);
  GstElement* adopt(const gst::Owned<GstElement>& element);
  /// Links them in turn. Throws Failure.
  void chain(std::initializer_list<GstElement*> elements) const;

  /// The elements added from now on fail with this code, and their messages start with `prefix`.
  void blame(Exit code, std::string prefix) { fault_ = {code, std::move(prefix)}; }

  void start() const { gst_element_set_state(pipeline_.get(), GST_STATE_PLAYING); }
  void stop() const { gst_element_set_state(pipeline_.get(), GST_STATE_NULL); }

  /// Passes on the warnings so far, without waiting. Throws Failure for an error or an interrupt.
  void check(const Warn& warn);
  /// The same until the end, calling `tick` ten times a second. It stops the job on every way out.
  void wait(const std::function<void()>& tick, const Warn& warn);
  /// Ends wait() early; any thread may call it.
  void finish() const;

  GstBin* bin() const { return pipeline_.bin(); }

 private:
  struct Fault {
    Exit code;
    std::string prefix;
  };

  Fault fault_of(GstObject* source) const;
  /// Returns false at the end.
  bool hear(GstMessage* message, const Warn& warn);

  Fault fault_{Exit::kBadUsage, ""};
  std::string missing_plugin_;
  std::map<GstObject*, Fault> faults_;
  gst::Pipeline pipeline_;
};

/// An active pad that belongs to no element.
gst::Owned<GstPad> bare_pad(GstPadDirection direction);

gst::Owned<GstPad> pad_of(GstElement* element, const char* name);

}  // namespace soundstage::cli
