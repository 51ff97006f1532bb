#pragma once

#include <soundstage/upmix.h>

#include <memory>

namespace soundstage {

/// Spreads stereo by the matrix method.
std::unique_ptr<Upmix> make_matrix_upmix(const UpmixSettings& settings, const Format& format);

}  // namespace soundstage
