#pragma once

#include <gtest/gtest.h>
#include <sys/resource.h>

#include "support/launch.h"

namespace soundstage::test {

/// Runs a program, which must succeed, and returns the CPU time of all its threads.
inline double cpu_seconds_of(const std::vector<std::string>& command,
                             const std::string& folder = "") {
  const auto used_by_children = [] {
    rusage usage{};
    getrusage(RUSAGE_CHILDREN, &usage);
    return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
           1e-6 * static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
  };
  const double before = used_by_children();
  const Outcome outcome = run_program(command, folder);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  return used_by_children() - before;
}

}  // namespace soundstage::test
