#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "base/designer.h"
#include "base/settings/filter_settings.h"
#include "base/stream/stream.h"
#include "base/stream/upstream_volume.h"

namespace soundstage::gst {

/// Keeps a filter's stream running through an effect that suits its input, its settings and what
/// lies downstream, as each of those changes. It belongs to the streaming thread.
class PlayingEffect {
 public:
  /// All four outlive this.
  PlayingEffect(GstElement* element, GstPad* source, FilterSettings& settings,
                Stream::Control& control)
      : element_(element),
        source_(source),
        settings_(settings),
        control_(control),
        designer_(element, source) {}

  /// Null until start() has succeeded.
  Stream* stream() const { return stream_.get(); }

  /// Designs for a new input, and replaces the stream, which has been drained. Returns false if
  /// downstream takes nothing at that rate. Throws DesignError.
  bool start(const AudioCaps& input);
  /// Takes up an input that differs in its sample format at most; returns false for any other.
  bool carry_on_with(const AudioCaps& input);
  /// For other loudspeaker feeds in the middle of a stream, as at an advert break. Returns false
  /// if the stream must be drained and started instead.
  bool fade_over_to(const AudioCaps& input);
  /// For a change downstream. If the present caps are still taken and someone has `heard` them,
  /// they stay until a design is ready. Fails as start() does.
  bool renegotiate(bool heard);
  void stop();

  /// Glides to the values that have been set, and notes whether they need a design. One that is
  /// `timed` belongs to this moment of the stream.
  void take_changes(bool timed = false);
  /// Whether follow_settings() has such a design to bring in.
  bool must_change_now() const { return timed_ && !stream_->in_mid_fade(); }

  /// Whether what the channels are is still for the signal to show.
  bool is_listening() const { return check_ && !check_->finished() && design_.reading.open; }
  void hear(Input in);
  /// What follows may be something else, though the caps are the same.
  void start_programme();

  /// Between buffers: starts the design that is due, or the fade to one that is ready. Returns
  /// whether the stream's caps or latency may have changed.
  bool follow_settings();
  /// Ends a cross-fade that is over, and returns the same.
  bool finish_fade();

  /// Takes up those that hold for this buffer.
  void follow_hints(GstBuffer* buffer);
  /// Whether a measure of the input's loudness no longer holds for the output.
  bool changes_loudness() const;

  /// Brings the read-only properties up to date, and warns of bad samples.
  void report();

 private:
  /// Whether downstream takes anything at that input's rate.
  bool has_outlet(const AudioCaps& input) const;
  bool is_taken(const AudioCaps& output) const;
  bool is_live() const;
  DesignRequest request() const;
  /// Returns whether it has begun a fade.
  bool take_up(Outcome outcome, bool promptly = false);
  void listen_afresh();
  /// Designs on this thread, which overtakes any design in the background.
  Outcome design_now(const DesignRequest& request);
  void fade_to(Design design, bool caps_at_once, bool promptly = false);
  void adopt(Design design);
  void tell_of_idle_speakers();
  void glide();
  void note_refusal(const std::string& cause);

  GstElement* element_;
  GstPad* source_;
  FilterSettings& settings_;
  Stream::Control& control_;
  Designer designer_;

  SharedValues wanted_;
  /// The values that were last given a design, whether or not they were refused.
  SharedValues tried_;
  bool design_due_ = false;
  bool timed_ = false;  ///< Of the design that is due.
  std::string refusal_;

  std::unique_ptr<ChannelCheck> check_;  ///< Null if the caps leave nothing to find out.
  Heard heard_ = Heard::kNothing;
  UpstreamVolume volume_;
  Hints hints_;

  Design design_;
  std::vector<Design> fading_out_;
  std::unique_ptr<Stream> stream_;

  std::uint64_t limited_frames_ = 0;  ///< Of this design, that have been published.
  bool warned_of_samples_ = false;
  bool warned_of_shortfall_ = false;
  int warned_of_layout_ = 0;   ///< 1 if of feeds, and 2 if of a sound field.
  std::string idle_speakers_;  ///< As last told.
};

}  // namespace soundstage::gst
