#include "cli/interrupt.h"

#include <poll.h>

#include <atomic>
#include <cerrno>
#include <csignal>

#include "cli/failure.h"

namespace soundstage::cli {
namespace {

std::atomic<int> caught_signal = 0;

}  // namespace

void catch_interrupts() {
  struct sigaction note {};
  note.sa_handler = [](int number) { caught_signal = number; };
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction before {};
    sigaction(number, nullptr, &before);
    // What nohup has had ignored stays so.
    if (number != SIGHUP || before.sa_handler != SIG_IGN) sigaction(number, &note, nullptr);
  }
  // These would kill the process outright; ignored, they are failed writes.
  for (const int number : {SIGPIPE, SIGXFSZ}) std::signal(number, SIG_IGN);
}

bool interrupted() {
  return caught_signal != 0;
}

void stop_if_interrupted() {
  if (!interrupted()) return;
  throw Failure(static_cast<Exit>(static_cast<int>(Exit::kSignalled) + caught_signal),
                "interrupted");
}

bool wait_until_ready(int descriptor, short events) {
  // In short turns, since the signal may go to another thread, or come just ahead of the call.
  constexpr int kTurnMilliseconds = 100;
  pollfd wanted{descriptor, events, 0};
  while (!interrupted()) {
    const int ready = poll(&wanted, 1, kTurnMilliseconds);
    if (ready > 0 || (ready < 0 && errno != EINTR)) return true;
  }
  return false;
}

}  // namespace soundstage::cli
