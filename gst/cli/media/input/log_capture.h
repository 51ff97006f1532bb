#pragma once

#include <functional>
#include <string_view>

namespace soundstage::cli {

/// Of some damage, FFmpeg tells only its log. While this lasts, `hear` gets the errors that the
/// context logs in this thread, as their format strings.
class LogCapture {
 public:
  LogCapture(const void* context, std::function<void(std::string_view)> hear);
  LogCapture(const LogCapture&) = delete;
  LogCapture& operator=(const LogCapture&) = delete;
  ~LogCapture();

 private:
  const void* context_;
  std::function<void(std::string_view)> hear_;
};

}  // namespace soundstage::cli
