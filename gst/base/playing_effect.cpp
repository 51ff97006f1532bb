#include "base/playing_effect.h"

#include <exception>
#include <utility>

#include "base/debug.h"
#include "base/element_support.h"

namespace soundstage::gst {

bool PlayingEffect::start(const AudioCaps& input) {
  if (!has_outlet(input)) return false;
  if (!stream_) settings_.publish();
  if (SharedValues changed = settings_.take_changes()) wanted_ = std::move(changed);

  heard_ = input.heard.value_or(Heard::kNothing);
  DesignRequest next{input, wanted_, design_.values, std::nullopt, heard_};
  if (stream_) next.output = design_.output;
  // Values that were set while playing cannot stop the next track, even one that comes after a
  // stop. Those that were set while stopped have nothing to fall back on.
  if (!stream_ && tried_ && tried_->needs_redesign_for(*wanted_)) next.fallback = nullptr;

  if (stream_ && stream_->input_caps().layout != input.layout) warned_of_layout_ = 0;
  stream_.reset();
  fading_out_.clear();
  adopt(design_now(next).design);
  stream_ = std::make_unique<Stream>(input, design_.output, *design_.chain, control_);
  start_programme();
  return true;
}

bool PlayingEffect::carry_on_with(const AudioCaps& input) {
  if (!stream_) return false;
  const AudioCaps& before = stream_->input_caps();
  if (input.rate() != before.rate() || input.layout != before.layout || input.heard != before.heard)
    return false;
  stream_->set_input(input);
  return true;
}

bool PlayingEffect::fade_over_to(const AudioCaps& input) try {
  if (!stream_ || !stream_->running() || stream_->between_streams() ||
      input.rate() != stream_->input_caps().rate() ||
      stream_->output_caps().layout != design_.output.layout)
    return false;
  const Layout before = design_.reading.format.input;
  const Heard heard = input.heard.value_or(Heard::kNothing);
  Design design = design_now({input, wanted_, design_.values, design_.output, heard}).design;
  const Layout after = design.reading.format.input;
  if (!before.has_places() || !after.has_places() ||
      gst_caps_is_equal(design.output.caps.get(), design_.output.caps.get()) == FALSE)
    return false;

  heard_ = heard;
  warned_of_layout_ = 0;
  fading_out_.push_back(std::move(design_));
  adopt(std::move(design));
  stream_->fade_to(*design_.chain, input, fade_for(wanted_->common, /*promptly=*/true), before,
                   after);
  listen_afresh();
  return true;
} catch (const DesignError&) {
  return false;  // start() tells of it, once the audio so far has left
}

bool PlayingEffect::renegotiate(bool heard) {
  if (heard && is_taken(stream_->output_caps()) && is_taken(design_.output)) {
    design_due_ = true;
    return true;
  }
  if (!has_outlet(stream_->input_caps())) return false;

  Design design = design_now(request()).design;
  if (design.chain) {
    fade_to(std::move(design), /*caps_at_once=*/true);
  } else {
    design_.output = design.output;
    stream_->set_output(design.output);
  }
  return true;
}

void PlayingEffect::stop() {
  designer_.stop();
  volume_.stop();
  hints_ = {};
  stream_.reset();
  fading_out_.clear();
  design_ = {{}, design_.values, {}};
  if (SharedValues changed = settings_.take_changes()) wanted_ = std::move(changed);
  tried_ = wanted_;
  warned_of_samples_ = warned_of_shortfall_ = false;
  warned_of_layout_ = 0;
  idle_speakers_.clear();
  settings_.publish_reading(G_OBJECT(element_), nullptr);
  settings_.clear_limited_frames();
}

void PlayingEffect::start_programme() {
  if (!stream_) return;
  stream_->start_programme();
  if (hints_.centre_level_db || hints_.surround_level_db) {
    hints_.centre_level_db = hints_.surround_level_db = std::nullopt;
    glide();
  }
  if (wanted_->model->heeds_volume()) volume_.watch(element_);
  listen_afresh();
}

void PlayingEffect::listen_afresh() {
  const AudioCaps& input = stream_->input_caps();
  const bool unknown = !input.heard && is_in_doubt(input.layout);
  check_ = unknown ? make_channel_check(input.layout, input.rate()) : nullptr;
}

void PlayingEffect::hear(Input in) {
  if (!is_listening()) return;
  check_->hear(in);
  if (check_->heard() == Heard::kNothing || check_->heard() == heard_) return;
  heard_ = check_->heard();
  design_due_ = timed_ = true;
  designer_.abandon();
}

void PlayingEffect::take_changes(bool timed) {
  SharedValues changed = settings_.take_changes();
  if (!changed) return;
  wanted_ = std::move(changed);
  if (!tried_->needs_redesign_for(*wanted_)) return glide();

  // The effect's other values come with the new design, so that a preset is one change.
  tried_ = wanted_;
  design_due_ = true;
  timed_ |= timed;
  refusal_.clear();
  designer_.abandon();
  design_.chain->update(wanted_->common);
}

bool PlayingEffect::follow_settings() try {
  take_changes();
  const bool starting = !stream_->running() && stream_->between_streams();
  if ((timed_ || (starting && (design_due_ || designer_.busy()))) && !stream_->fading()) {
    timed_ = false;
    // Only a live stream cannot wait. Any other must come out the same on every run.
    if (!is_live()) return take_up(design_now(request()), /*promptly=*/true);
  }
  if (std::optional<Outcome> outcome = designer_.collect()) {
    note_refusal(outcome->refusal);
    if (take_up(std::move(*outcome))) return true;
  }
  if (design_due_ && !designer_.busy() && !stream_->fading()) {
    design_due_ = false;
    designer_.start(request());
  }
  return false;
} catch (const std::exception& error) {
  note_refusal(error.what());
  glide();
  return false;
}

bool PlayingEffect::take_up(Outcome outcome, bool promptly) {
  Design& design = outcome.design;
  if (!design.chain) glide();
  if (!design.chain || !is_taken(design.output)) return false;
  fade_to(std::move(design), /*caps_at_once=*/false, promptly);
  return true;
}

bool PlayingEffect::finish_fade() {
  if (!stream_->finish_fade()) return false;
  if (!stream_->fading()) fading_out_.clear();
  return true;
}

void PlayingEffect::follow_hints(GstBuffer* buffer) {
  const bool encoded = stream_->input_caps().matrix_surround;
  bool changed = std::exchange(hints_.matrix_surround, encoded) != encoded;
  changed |= hints_.read_levels(buffer);
  changed |= volume_.reach(GST_BUFFER_PTS(buffer));
  hints_.volume_db = volume_.db();
  if (changed) glide();
}

bool PlayingEffect::changes_loudness() const {
  if (!stream_) return false;
  const Format& format = design_.reading.format;
  return wanted_->common.gain_db != 0 || wanted_->model->changes_loudness() ||
         format.output.size() < format.input.size();
}

void PlayingEffect::report() {
  settings_.publish_reading(G_OBJECT(element_), design_.effect);
  const std::uint64_t limited = design_.chain->limited_frames();
  settings_.add_limited_frames(limited - std::exchange(limited_frames_, limited));
  if (design_.chain->bad_samples() != 0 && !std::exchange(warned_of_samples_, true))
    warn_of_bad_samples(element_, stream_->input_time());
}

bool PlayingEffect::has_outlet(const AudioCaps& input) const {
  return gst_caps_is_empty(allowed_output(source_, input).get()) == FALSE;
}

bool PlayingEffect::is_taken(const AudioCaps& output) const {
  const Owned<GstCaps> common(gst_pad_peer_query_caps(source_, output.caps.get()));
  return gst_caps_is_empty(common.get()) == FALSE;
}

bool PlayingEffect::is_live() const {
  const Owned<GstQuery> query(gst_query_new_latency());
  gboolean live = FALSE;
  if (gst_pad_query(source_, query.get()))
    gst_query_parse_latency(query.get(), &live, nullptr, nullptr);
  return live != FALSE;
}

DesignRequest PlayingEffect::request() const {
  DesignRequest next{stream_->input_caps(), wanted_, design_.values, design_.output, heard_};
  if (!stream_->fading()) next.playing = {design_.reading.format.input, design_.headphones};
  return next;
}

Outcome PlayingEffect::design_now(const DesignRequest& request) {
  designer_.abandon();
  design_due_ = timed_ = false;
  tried_ = request.wanted;
  Outcome outcome = designer_.design(request);
  note_refusal(outcome.refusal);
  return outcome;
}

void PlayingEffect::fade_to(Design design, bool caps_at_once, bool promptly) {
  fading_out_.push_back(std::move(design_));
  adopt(std::move(design));
  stream_->fade_to(*design_.chain, design_.output, fade_for(wanted_->common, promptly),
                   caps_at_once);
  finish_fade();  // between runs there is nothing to fade from
}

void PlayingEffect::adopt(Design design) {
  design_ = std::move(design);
  limited_frames_ = 0;
  glide();  // to what has been set since the design began
  design_.chain->reset();
  const std::string& warning = design_.reading.warning;
  // A guess of a field tells of the feeds that it may give way to, but not the other way round.
  const int gravity = design_.reading.format.input.is_field() ? 2 : 1;
  if (!warning.empty() && warned_of_layout_ < gravity) {
    warned_of_layout_ = gravity;
    if (design_.reading.format.guessed) {
      GST_ELEMENT_WARNING(element_, STREAM, TYPE_NOT_FOUND, ("%s", warning.c_str()), (nullptr));
    } else {
      GST_ELEMENT_WARNING(element_, STREAM, WRONG_TYPE, ("%s", warning.c_str()), (nullptr));
    }
  }
  tell_of_idle_speakers();
  const std::string shortfall = design_.values->shortfall();
  if (!shortfall.empty() && !std::exchange(warned_of_shortfall_, true))
    GST_ELEMENT_WARNING(element_, RESOURCE, NOT_FOUND, ("%s", shortfall.c_str()), (nullptr));
}

// Whoever measured a loudspeaker's position expects to hear it. A named layout is as often a format
// to deliver, whose spare channels are meant to be empty.
void PlayingEffect::tell_of_idle_speakers() {
  const std::string& text = design_.idle_speakers;
  if (std::exchange(idle_speakers_, text) == text || text.empty()) return;
  if (design_.values->common.positions.empty()) {
    // gst-launch prints only the debug text of an info message.
    GST_ELEMENT_INFO(element_, LIBRARY, SETTINGS, ("%s", text.c_str()), ("%s", text.c_str()));
  } else {
    GST_ELEMENT_WARNING(element_, LIBRARY, SETTINGS, ("%s", text.c_str()), (nullptr));
  }
}

void PlayingEffect::glide() {
  design_.chain->update(wanted_->common);
  wanted_->model->update(*design_.effect, hints_);
  for (const Design& old : fading_out_) old.chain->update(wanted_->common);
}

void PlayingEffect::note_refusal(const std::string& cause) {
  if (std::exchange(refusal_, cause) == cause || cause.empty()) return;
  GST_ELEMENT_WARNING(element_, LIBRARY, SETTINGS,
                      ("%s. The earlier settings play on", cause.c_str()), (nullptr));
}

}  // namespace soundstage::gst
