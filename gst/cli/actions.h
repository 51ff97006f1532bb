#pragma once

#include "cli/arguments.h"
#include "cli/reporter.h"

// What the command does. Each throws Failure.

namespace soundstage::cli {

void render(const Arguments& arguments, Reporter& reporter);
/// Whether a render could work, on any usual input. It touches no file.
void check(const Arguments& arguments);
/// Tells the reporter of an input that fails, and carries on.
void analyse(const Arguments& arguments, Reporter& reporter);
void play(const Arguments& arguments, Reporter& reporter);

/// Runs until SIGINT or SIGTERM.
void serve(const Arguments& arguments);
void store_settings(const Arguments& arguments, Reporter& reporter);
void print_status(const Arguments& arguments);

}  // namespace soundstage::cli
