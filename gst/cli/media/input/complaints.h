#pragma once

#include <functional>
#include <string_view>

namespace soundstage::cli {

/// Of some damage, FFmpeg tells only its log. While this lasts, `hear` gets the errors that the
/// context logs in this thread, as their format strings.
class Complaints {
 public:
  Complaints(const void* context, std::function<void(std::string_view)> hear);
  Complaints(const Complaints&) = delete;
  Complaints& operator=(const Complaints&) = delete;
  ~Complaints();

 private:
  const void* context_;
  std::function<void(std::string_view)> hear_;
};

}  // namespace soundstage::cli
