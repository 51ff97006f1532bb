#pragma once

#include <stdexcept>
#include <string>

#include "base/text.h"

namespace soundstage::cli {

enum class Exit {
  kDone = 0,
  kBadUsage = 2,
  kBadInput = 3,
  kFailedWrite = 4,
  kSignalled = 128,  ///< Plus the signal's number.
};

/// Ends the command, with one line that says why.
class Failure : public std::runtime_error {
 public:
  Failure(Exit code, const std::string& cause) : std::runtime_error(cause), code_(code) {}
  Exit code() const { return code_; }

 private:
  Exit code_;
};

using gst::in_quotes;

/// Calls `work`, and puts `prefix` ahead of the cause if it fails.
template <class Work>
decltype(auto) blaming(const std::string& prefix, Work&& work) try {
  return work();
} catch (const Failure& failure) {
  if (failure.code() >= Exit::kSignalled) throw;
  throw Failure(failure.code(), prefix + failure.what());
}

[[noreturn]] inline void fail_reading(const std::string& path, const std::string& cause) {
  throw Failure(Exit::kBadInput, "cannot read " + in_quotes(path) + ": " + cause);
}

[[noreturn]] inline void fail_writing(const std::string& path, const std::string& cause) {
  throw Failure(Exit::kFailedWrite, "cannot write " + in_quotes(path) + ": " + cause);
}

}  // namespace soundstage::cli
