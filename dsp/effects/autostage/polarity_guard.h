#pragma once

#include <soundstage/processor.h>

#include <memory>

namespace soundstage {

/// Turns the right channel over while the front pair is mono with one side inverted, which an upmix
/// would send behind and a fold-down would cancel. Anything else passes bit for bit. It has no
/// latency. The pair is the first two channels.
std::unique_ptr<Processor> make_polarity_guard(int rate);

}  // namespace soundstage
