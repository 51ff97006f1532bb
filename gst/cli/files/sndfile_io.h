#pragma once

#include <gst/gst.h>
#include <sndfile.h>
#include <soundstage/layout.h>

#include <memory>
#include <string>
#include <vector>

#include "base/handles.h"
#include "cli/job.h"

// libsndfile opens the files that GStreamer 1.22 cannot, and writes the layouts that it gets wrong.

namespace soundstage::cli {

struct CloseSndfile {
  void operator()(SNDFILE* file) const { sf_close(file); }
};
using Sndfile = std::unique_ptr<SNDFILE, CloseSndfile>;

/// A WAV file's channel mask for the layout, and our channel for each of that file's. Those that it
/// has no name for are left out.
std::uint32_t wave_mask(const Layout& layout);
std::vector<std::size_t> wave_order(const Layout& layout);

/// A .amb, CAF or RF64 file.
class SndfileReader {
 public:
  /// Null if it is another kind of file. Throws Failure.
  static std::shared_ptr<SndfileReader> open(const std::string& path);

  bool is_fuma() const { return fuma_; }
  GstClockTime duration() const;
  /// An element that plays it from the start. The reader must outlive the job.
  GstElement* add_source(Job& job);

 private:
  void push_next(GstElement* source);
  std::uint64_t find_mask();

  Sndfile file_;
  SF_INFO info_{};
  bool fuma_ = false;
  std::uint64_t mask_ = 0;
  std::vector<std::size_t> order_;  // the file's channel for each of ours
  sf_count_t position_ = 0;
};

class SndfileWriter {
 public:
  /// `format` is libsndfile's, and `order` names our channel for each of the file's. Throws Failure
  /// that names `path`, though it writes to `staging_path`.
  SndfileWriter(std::string path, std::string staging_path, int format, const Layout& layout,
                std::vector<std::size_t> order, int rate, bool fuma);

  /// Returns the names of the tags that it has no place for.
  std::vector<std::string> set_tags(const GstTagList* tags);
  /// An element that takes interleaved F32. The writer must outlive the job.
  GstElement* add_sink(Job& job);
  /// Throws Failure.
  void close();

 private:
  GstFlowReturn write_next(GstElement* sink);

  std::string path_;
  std::string staging_path_;
  int format_;
  std::uint32_t wave_mask_;
  std::vector<std::size_t> order_;
  std::vector<float> frames_;
  Sndfile file_;
};

}  // namespace soundstage::cli
