#pragma once

#include <gst/gst.h>

#include <functional>
#include <initializer_list>
#include <map>
#include <string>

#include "base/handles.h"
#include "cli/failure.h"

namespace soundstage::cli {

/// From now on an interrupt ends the running Job with a Failure, so that everything is cleaned up.
void catch_interrupts();

/// A pipeline that knows whose fault each element's error is.
class Job {
 public:
  /// Errors are the fault of `input` unless blame() says otherwise.
  explicit Job(std::string input) : input_(std::move(input)) {}

  /// Makes an element in the pipeline. Throws Failure if its plugin is missing.
  GstElement* add(const char* factory);
  GstElement* adopt(const gst::Owned<GstElement>& element);
  /// Links them in turn. Throws Failure.
  void chain(std::initializer_list<GstElement*> elements) const;

  /// The elements added from now on fail with this code, and their messages start with `prefix`.
  void blame(Exit code, std::string prefix) { fault_ = {code, std::move(prefix)}; }

  /// Ends run() early; any thread may call it.
  void finish() const;
  /// Plays to the end, calling `tick` ten times a second, and stops. Throws Failure.
  void run(const std::function<void()>& tick, const std::function<void(const std::string&)>& warn);

  GstBin* bin() const { return pipeline_.bin(); }

 private:
  struct Fault {
    Exit code;
    std::string prefix;
  };

  Fault fault_of(GstObject* source) const;
  void watch(const std::function<void()>& tick,
             const std::function<void(const std::string&)>& warn) const;

  std::string input_;
  Fault fault_{Exit::kBadInput, "cannot read " + in_quotes(input_) + ": "};
  std::map<GstObject*, Fault> faults_;
  gst::Pipeline pipeline_;
};

/// Calls `probe` from the streaming thread. It is kept until the pad goes.
void add_probe(GstPad* pad, GstPadProbeType type,
               std::function<GstPadProbeReturn(GstPadProbeInfo*)> probe);

/// Calls `added` for each pad that appears on the element. A Failure from it becomes an error.
void on_pad_added(GstElement* element, std::function<void(GstPad*)> added);

gst::Owned<GstPad> pad_of(GstElement* element, const char* name);

}  // namespace soundstage::cli
