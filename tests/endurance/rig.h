#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>

#include "elements/every_filter.h"

namespace soundstage::test {

inline bool is_mixer(const FilterCase& element) {
  return element.name == "stagemixer";
}

inline std::vector<FilterCase> element_cases() {
  std::vector<FilterCase> cases = filter_cases();
  const Layout stereo = Layout::named("stereo");
  cases.push_back({"stagemixer", "stagemixer sink_0::spread=10", stereo, stereo, 12, "gain", "-6"});
  return cases;
}

#define FOR_EVERY_ELEMENT(suite)                                             \
  INSTANTIATE_TEST_SUITE_P(Every, suite, testing::ValuesIn(element_cases()), \
                           testing::PrintToStringParamName())

/// One element in a real pipeline that runs as fast as it can. The source can seek, and plays the
/// same loop of noise at the same frame numbers every time.
class Rig {
 public:
  /// Since the start or the last flush.
  struct Count {
    std::uint64_t frames_in = 0;
    std::uint64_t frames_out = 0;
  };
  /// Runs on the streaming thread. `first` counts the frames that left before this buffer.
  using Listener = std::function<void(GstBuffer*, std::uint64_t first)>;

  /// `downstream` is the caps that the sink takes, and `buffers` the source's length, or -1.
  Rig(const std::string& element, const std::string& input, const std::string& downstream,
      int buffers = -1, int buffer_frames = 1024);
  explicit Rig(const FilterCase& element, int buffers = -1, int buffer_frames = 1024);

  GstElement* pipeline() const { return pipeline_.get(); }
  GstElement* element() const { return element_.get(); }

  void listen(Listener listener);
  /// Returns once the pipeline is there.
  void set_state(GstState state) const;
  void set_input(const std::string& caps) const;
  /// With a flush. Returns whether the pipeline took it.
  bool seek(double rate, GstClockTime start, GstClockTime stop) const;
  /// Has the source send gap events in place of its next buffers.
  void leave_out(int buffers);

  /// Waits until the source has made that many more buffers. Returns false if the stream ends or
  /// fails first.
  bool wait_for(int buffers);
  /// Plays to the end, however long that takes, and returns what came out unless someone listens.
  Audio finish();

  Count count() const;
  /// The texts of all errors and warnings so far.
  std::string complaints() const;

 private:
  GstPadProbeReturn on_input(GstPad* pad, GstPadProbeInfo* info);
  GstPadProbeReturn on_output(GstPad* pad, GstPadProbeInfo* info);
  void on_message(GstMessage* message);

  mutable std::mutex mutex_;
  std::condition_variable progress_;
  Listener listener_;
  Count count_;
  Audio heard_;
  std::string complaints_;
  std::uint64_t buffers_made_ = 0;
  int gaps_ = 0;
  bool ended_ = false;

  Owned<GstElement> element_;
  gst::Pipeline pipeline_;  // last, so that its threads stop first
};

}  // namespace soundstage::test
