#pragma once

#include <soundstage/chain.h>

#include <memory>

namespace soundstage::gst {

/// Without a filter, a sound device plays mono at full level on both front loudspeakers, which is
/// twice the power that an effect keeps. This lifts the chain's input by as much if that is mono,
/// so that bypass has the same level. Any other chain is returned as it is.
std::unique_ptr<Chain> at_device_level(std::unique_ptr<Chain> chain, const Format& format);

}  // namespace soundstage::gst
