#pragma once

#include <gst/gst.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "base/audio_caps.h"
#include "cli/files/sndfile_io.h"
#include "cli/job.h"

namespace soundstage::cli {

/// A file that has been looked into, so that a pipeline for it can be built before it runs.
class InputFile {
 public:
  /// One of the streams beside the audio that is processed, which is the first.
  struct Stream {
    std::size_t index;  ///< Among all the file's streams.
    gst::Owned<GstCaps> caps;
    std::string kind;  ///< "video", "audio", "subtitle" or "data".

    std::string name() const;
  };

  /// Throws Failure if the file is unreadable, empty, cut short or has no audio to decode.
  explicit InputFile(std::string path);

  const std::string& path() const { return path_; }
  const gst::AudioCaps& audio() const { return audio_; }
  const std::vector<Stream>& other_streams() const { return others_; }
  /// About the programme, not about its encoding.
  const GstTagList* tags() const { return tags_.get(); }
  GstClockTime duration() const { return duration_; }
  /// Whether the audio is known to be that long, so that less means a damaged file.
  bool states_length() const { return states_length_; }
  bool is_fuma() const { return sndfile_ && sndfile_->is_fuma(); }

  /// Adds a source that sends the decoded audio to `audio`, and each other stream as it is to the
  /// element that `others` has for its index; those that have none are dropped.
  void connect(Job& job, GstElement* audio, std::map<std::size_t, GstElement*> others) const;

 private:
  void survey();
  /// `route` returns the element for one of the other streams, or null.
  void add_source(Job& job, GstElement* audio,
                  std::function<GstElement*(std::size_t, GstPad*)> route) const;

  std::string path_;
  std::shared_ptr<SndfileReader> sndfile_;
  gst::AudioCaps audio_;
  std::vector<Stream> others_;
  gst::Owned<GstTagList> tags_{gst_tag_list_new_empty()};
  GstClockTime duration_ = GST_CLOCK_TIME_NONE;
  bool states_length_ = false;
};

}  // namespace soundstage::cli
