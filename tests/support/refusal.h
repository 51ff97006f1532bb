#pragma once

#include <soundstage/processor.h>

#include <string>

namespace soundstage::test {

/// The message of the DesignError that `design` throws, or an empty string.
template <class Design>
std::string refusal(Design&& design) {
  try {
    design();
  } catch (const DesignError& error) {
    return error.what();
  }
  return "";
}

}  // namespace soundstage::test
