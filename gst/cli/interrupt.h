#pragma once

namespace soundstage::cli {

/// From now on SIGINT, SIGTERM and SIGHUP are noted instead of ending the process, so that the
/// command can clean up. They break off a system call that is waiting.
void catch_interrupts();

bool interrupted();

/// Throws the Failure that ends the command, if a signal has come.
void stop_if_interrupted();

/// Waits until the descriptor is ready for those poll() events. Returns false if a signal has come.
bool wait_until_ready(int descriptor, short events);

}  // namespace soundstage::cli
