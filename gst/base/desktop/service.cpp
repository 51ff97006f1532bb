#include "base/desktop/service.h"

#include <fcntl.h>
#include <glib.h>
#include <unistd.h>

#include <cerrno>
#include <stdexcept>
#include <utility>

#include "base/handles.h"

namespace soundstage::gst::desktop {
namespace {

/// Beside PipeWire's socket, so that each server has its own.
std::string path_of(const char* file) {
  const gchar* folder = g_getenv("PIPEWIRE_RUNTIME_DIR");
  return std::string(folder != nullptr ? folder : g_get_user_runtime_dir()) + '/' + file;
}

using Lock = struct flock;

constexpr const char* kLock = "soundstage.lock";
constexpr const char* kReport = "soundstage.json";

Lock whole_file() {
  Lock lock{};
  lock.l_type = F_WRLCK;
  return lock;
}

}  // namespace

ServiceMark::ServiceMark()
    : descriptor_(open(path_of(kLock).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600)) {
  if (descriptor_ < 0) throw std::runtime_error(path_of(kLock) + ": " + g_strerror(errno));
  if (Lock lock = whole_file(); fcntl(descriptor_, F_OFD_SETLK, &lock) != 0) {
    close(descriptor_);
    throw std::runtime_error("the service is running already");
  }
  unlink(path_of(kReport).c_str());
}

ServiceMark::~ServiceMark() {
  unlink(path_of(kReport).c_str());
  close(descriptor_);
}

void ServiceMark::report(const std::string& text) {
  if (std::exchange(reported_, text) == text) return;
  g_file_set_contents_full(path_of(kReport).c_str(), text.data(), std::ssize(text),
                           G_FILE_SET_CONTENTS_CONSISTENT, 0600, nullptr);
}

std::optional<std::string> service_report() {
  const int descriptor = open(path_of(kLock).c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return std::nullopt;
  Lock lock = whole_file();
  const bool held = fcntl(descriptor, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
  close(descriptor);
  if (!held) return std::nullopt;
  gchar* text = nullptr;
  g_file_get_contents(path_of(kReport).c_str(), &text, nullptr, nullptr);
  return take_string(text);
}

}  // namespace soundstage::gst::desktop
