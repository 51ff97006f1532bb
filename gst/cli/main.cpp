// soundstage: the plugin's elements as a command.

#include <gst/gst.h>

#include <fstream>
#include <iostream>
#include <string>
#include <vector>

#include "cli/failure.h"
#include "cli/plots.h"

extern "C" {
GST_PLUGIN_STATIC_DECLARE(soundstage);
}

namespace soundstage::cli {
namespace {

void run(const std::vector<std::string>& words) {
  if (words.size() < 3 || words[0] != "plot") {
    throw Failure(Exit::kBadUsage, "usage: soundstage plot OUTPUT.svg ELEMENT [PROPERTY=VALUE...]");
  }
  const std::string svg = to_svg(plot("", {words[2], {words.begin() + 3, words.end()}}));
  if (!(std::ofstream(words[1]) << svg << std::flush)) throw Failure(Exit::kBadUsage, "cannot write " + words[1]);
}

}  // namespace
}  // namespace soundstage::cli

int main(int argc, char** argv) try {
  gst_init(nullptr, nullptr);
  GST_PLUGIN_STATIC_REGISTER(soundstage);
  soundstage::cli::run({argv + 1, argv + argc});
  return 0;
} catch (const soundstage::cli::Failure& failure) {
  std::cerr << "soundstage: " << failure.what() << '\n';
  return static_cast<int>(failure.code());
}
