#pragma once

#include <string>
#include <vector>

#include "support/launch.h"

namespace soundstage::test {

/// A pipeline that plays for as long as this lives, with the filter under test named "it".
class Playback {
 public:
  /// From a launch line. An element named "idle" is left in the NULL state.
  explicit Playback(const std::string& line);
  /// A file in playbin or playbin3, with `filter` as its audio-filter.
  Playback(const char* player, const std::string& path, const std::string& filter,
           const std::string& sink);

  Owned<GstElement> element(const char* name) const;
  GstElement* pipeline() const { return pipeline_.get(); }
  /// The value of one of the filter's properties, which is a string.
  std::string text(const char* property) const;
  /// The name of the filter's output layout, once it has one.
  std::string layout();
  /// Waits for that to be the layout, and returns what it then is, or any error.
  std::string settle_on(const std::string& layout);
  /// All that the filter has posted so far.
  const std::vector<std::string>& warnings();
  /// Acts on a change of latency, as a player's main loop does. Returns any error so far.
  std::string attend();
  /// Returns the error's text, or an empty string.
  std::string finish() { return play_to_end(pipeline_.get()); }

 private:
  void start();
  void read_bus();
  std::string layout_now();

  gst::Pipeline pipeline_;
  Owned<GstElement> filter_;
  std::vector<std::string> warnings_;
  std::string error_;
};

/// The start of a launch line: quiet noise without end, in that layout, into the filter.
std::string endless(const std::string& filter, const char* layout = "stereo");

/// A sung vowel: unlike speech, it has the same level wherever a recording of it starts.
Wave held_voice(std::size_t frames);

/// The power that most stretches of 20 ms have, over all channels. A busy machine leaves gaps in a
/// recording, and they do not count.
double held_level_db(const Audio& audio);

}  // namespace soundstage::test
