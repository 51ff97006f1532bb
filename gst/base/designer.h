#pragma once

#include <gst/gst.h>

#include <future>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "base/device/output_chooser.h"
#include "base/fitting.h"
#include "base/stream/audio_caps.h"

namespace soundstage::gst {

/// An effect, and its place in a pipeline.
struct Design : BuiltEffect {
  SharedValues values;  ///< That it was made from.
  AudioCaps output;
  ChannelReading reading{};
  bool headphones = false;  ///< Whether it plays to them, by its values or the device's word.
};

/// What to design for.
struct DesignRequest {
  AudioCaps input;
  SharedValues wanted;
  SharedValues fallback;  ///< For when `wanted` is refused; may be null.
  /// The output so far. Keeping its sample format spares downstream a change.
  std::optional<AudioCaps> output;
  Heard heard = Heard::kNothing;

  struct Playing {
    Layout input;  ///< As it was read.
    bool headphones;
  };
  /// The design from `fallback` for `output`, if that may stay where it would do.
  std::optional<Playing> playing{};
};

struct Outcome {
  Design design;        ///< Has no chain if the one that is playing may stay.
  std::string refusal;  ///< Why the fallback was taken, if it was.
};

/// Chooses a filter's output caps and designs its effect, at once or on a thread of its own.
class Designer {
 public:
  /// Both outlive this.
  Designer(GstElement* element, GstPad* source)
      : element_(element), source_(source), chooser_(element, source) {}

  /// Throws DesignError if neither the wanted values nor the fallback work.
  Outcome design(const DesignRequest& request);

  /// The same in the background, one at a time.
  void start(DesignRequest request);
  bool busy() const { return job_.valid(); }
  /// Has the design under way come to nothing, without waiting for it.
  void abandon() { abandoned_ = true; }
  /// The outcome, once, when it is ready. It may throw as design() does.
  std::optional<Outcome> collect();

  /// Waits for the thread, and lets go of what lies downstream.
  void stop();

 private:
  struct Choice {
    AudioCaps output;
    bool followed_device = false;  ///< A sound device had a say.
    bool passes_on = false;        ///< The channels are the input's, whatever those turn out to be.
  };

  Design design_from(const SharedValues& values, const DesignRequest& request);
  /// The sound device that the stream ends in, if there is one and the model heeds headphones.
  std::optional<Device> device_for(const Model& model);
  Choice choose_output(const CommonSettings& common, const Model& model,
                       const DesignRequest& request);

  GstElement* element_;
  GstPad* source_;
  std::mutex chooser_mutex_;
  OutputChooser chooser_;
  bool abandoned_ = false;
  std::future<Outcome> job_;  // last, so that its thread ends first
};

}  // namespace soundstage::gst
