#pragma once

#include <gst/gst.h>

#include <mutex>

#include "base/handles.h"

namespace soundstage::gst {

/// The end of a stagesink: the sink that would have been chosen, and the properties that stand for
/// its own. They can be set before there is one.
///
///   audioconvert ─► volume ─► audioresample ─► audioconvert ─► sink
///
/// The volume element stays at 1 for a sink that has a volume of its own.
class InnerSink {
 public:
  static void install_properties(GObjectClass* object_class);

  /// Adds its elements to the bin, which owns this.
  explicit InnerSink(GstBin* bin);

  /// Null if an element is not installed.
  GstElement* entry() const { return first_; }
  /// Null unless it is open.
  Owned<GstElement> sink() const;

  /// Chooses the sink, and brings it to READY. Posts an error if it returns false.
  bool open();
  void close();

  void set(GParamSpec* property, const GValue* value);
  void get(GParamSpec* property, GValue* value) const;

 private:
  Owned<GstElement> first_that_opens() const;
  /// Hands over what has been set.
  void configure(GstElement* sink) const;
  Owned<GstElement> holder_of(const char* property) const;

  GstBin* bin_;
  GstElement* first_ = nullptr;
  GstElement* volume_ = nullptr;
  GstElement* last_ = nullptr;
  /// In the sink's place until the first is chosen. A bin that is made from a description, as
  /// Mopidy's output is, would take a loose pad in here for its own.
  GstElement* stopper_ = nullptr;

  mutable std::mutex mutex_;
  std::unique_ptr<GstStructure, decltype(&gst_structure_free)> given_;
  Owned<GstElement> sink_;
};

}  // namespace soundstage::gst
