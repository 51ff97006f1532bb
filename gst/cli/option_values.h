#pragma once

#include <soundstage/layout.h>

#include <string>
#include <vector>

#include "cli/media/output/output_options.h"

// What is typed after each option. All throw Failure for a value that does not fit.

namespace soundstage::cli {

double seconds_in(const std::string& option, const std::string& typed);
int bitrate_in(const std::string& typed);
int bits_in(const std::string& typed);
double loudness_in(const std::string& option, const std::string& typed);
int rate_in(const std::string& typed);
std::string title_in(const std::string& typed);
double drc_in(const std::string& typed);
int dialnorm_in(const std::string& typed);
void take_drop(const std::string& typed, OutputOptions& output);
std::string device_in(const std::string& typed);
std::string extension_in(const std::string& typed);
/// Numbers from 1 and ranges of them, such as "1-6,8". Returns each from 0.
std::vector<std::size_t> places_in(const std::string& option, const std::string& typed);
Layout layout_in(const std::string& typed);

}  // namespace soundstage::cli
