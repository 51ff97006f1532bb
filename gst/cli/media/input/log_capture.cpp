#include "cli/media/input/log_capture.h"

#include "cli/media/av.h"

namespace soundstage::cli {
namespace {

thread_local const LogCapture* listener = nullptr;

}  // namespace

LogCapture::LogCapture(const void* context, std::function<void(std::string_view)> hear)
    : context_(context), hear_(std::move(hear)) {
  listener = this;
  av_log_set_callback([](void* from, int level, const char* format, va_list) {
    if (level <= AV_LOG_ERROR && listener != nullptr && listener->context_ == from)
      listener->hear_(format);
  });
}

LogCapture::~LogCapture() {
  listener = nullptr;
}

}  // namespace soundstage::cli
