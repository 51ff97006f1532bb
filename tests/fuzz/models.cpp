// Any bytes are either refused, or give a network whose gains lie between 0 and 1.
// The seed is the start of the shipped model.

#include <soundstage/processor.h>

#include "fuzzer.h"
#include "speech/network.h"
#include "support/model_bytes.h"

namespace soundstage::fuzz {
namespace {

using namespace dialogue;

void check_gains(Model model) {
  Network network(std::make_shared<const Model>(std::move(model)));
  for (const float value : {-4.0F, 0.0F, 8.0F, 0.3F}) {
    Cues cues;
    for (PerBand& cue : cues) cue.fill(value);
    network.step(cues);
    for (const PerBand& gains : {network.gains().mid, network.gains().side}) {
      for (const float gain : gains) check(gain >= 0 && gain <= 1);
    }
  }
}

/// Returns why it was refused.
std::string try_file(std::string_view bytes) {
  try {
    check_gains(parse_model(bytes, "fuzzed"));
    return "";
  } catch (const DesignError& error) {
    check(std::string_view(error.what()).starts_with("fuzzed: "));
    return error.what();
  }
}

}  // namespace

// A fuzzer would never hit on the length and the checksum, so a truncated file is tried again,
// with its weights repeated up to the length that the refusal names.
void try_input(std::string_view bytes) {
  const std::string refusal = try_file(bytes);
  if (refusal.find("truncated: it has") == std::string::npos) return;
  const std::size_t whole = std::stoul(refusal.substr(refusal.rfind(" of ") + 4));
  check(whole > bytes.size() && whole <= Model::kMostBytes);
  std::string file(bytes);
  while (file.size() > kHeaderBytes && file.size() < whole) file += file.substr(kHeaderBytes);
  file.resize(whole);
  try_file(test::sealed(std::move(file)));
}

}  // namespace soundstage::fuzz
