#pragma once

#include <stdexcept>
#include <string>

namespace soundstage::cli {

enum class Exit {
  kDone = 0,
  kBadUsage = 2,
};

/// Ends the command, with one line that says why.
class Failure : public std::runtime_error {
 public:
  Failure(Exit code, const std::string& cause) : std::runtime_error(cause), code_(code) {}
  Exit code() const { return code_; }

 private:
  Exit code_;
};

}  // namespace soundstage::cli
