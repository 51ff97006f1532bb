#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "support/harness.h"

namespace soundstage::test {

/// A fresh folder that is removed with all in it.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::filesystem::path& path() const { return path_; }
  std::string operator/(const std::string& name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

struct Outcome {
  int status;  ///< The exit code, or 128 plus the signal.
  std::string out;
  std::string err;
};

/// Runs a program, with no shell, in `folder` or else the current one.
Outcome run_program(const std::vector<std::string>& arguments, const std::string& folder = "");

/// Sets the pipeline playing. On a busy machine playbin3 can stall before it has sent its filter
/// anything, even if that is `identity`; it is then started again. Returns false if it fails.
bool start_playing(GstElement* pipeline);

/// Plays to the end. Returns the error's text, or an empty string; the pipeline is left running.
std::string play_to_end(GstElement* pipeline);

std::string read_file(const std::string& path);
void write_file(const std::string& path, const std::string& bytes);

/// Has FFmpeg encode the audio as the path's extension and `options` say. `layout` is its name for
/// the channels, or empty to leave them unnamed.
void write_media(const std::string& path, const Audio& audio, const std::string& layout,
                 const std::vector<std::string>& options = {});
/// Has FFmpeg decode the first audio stream, in its own channel order.
Audio read_media(const std::string& path);
/// One field of ffprobe's answer, such as "stream=channel_layout".
std::string probe(const std::string& path, const std::string& entry,
                  const std::string& streams = "a:0");

/// The top of the checkout.
std::filesystem::path source_folder();

}  // namespace soundstage::test
