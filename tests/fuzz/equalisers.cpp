// Any text, as an equaliser file or as entries, is either refused, or gives an equaliser whose
// output is finite. What follows a form feed is a second file, "other", which the first may
// include.

#include <soundstage/audio_buffer.h>
#include <soundstage/processor.h>

#include <algorithm>
#include <cmath>

#include "design/text.h"
#include "files/eq_text.h"
#include "fuzzer.h"

namespace soundstage::fuzz {
namespace {

void check_output(const std::vector<ChannelEq>& eq, int rate) {
  constexpr std::size_t kFrames = 64;
  Equaliser equaliser(eq, rate);
  AudioBuffer audio(eq.size(), kFrames);
  for (std::size_t c = 0; c < eq.size(); ++c) audio[c][0] = 1;
  equaliser.process(audio.view());
  for (std::size_t c = 0; c < eq.size(); ++c)
    check(std::all_of(audio[c], audio[c] + kFrames, [](float x) { return std::isfinite(x); }));
}

/// A refusal names its `source`, or else a limit of the equaliser.
template <class Read>
void try_reader(const Layout& layout, int rate, std::string_view source, Read read) try {
  std::vector<ChannelEq> eq(layout.size());
  read(eq);
  check_output(eq, rate);
} catch (const DesignError& error) {
  const std::string_view cause = error.what();
  check(cause.starts_with(source) || cause.starts_with("the equaliser gives channel "));
}

}  // namespace

void try_input(std::string_view bytes) {
  std::string all(bytes);
  // An Include must not lead out of the folder.
  if (text::lower_case(all).find("include") != std::string::npos)
    std::erase_if(all, [](char c) { return c == '/' || c == '\\'; });
  const std::size_t split = std::min(all.find('\f'), all.size());
  file_with(all.substr(split), "other");
  const std::string path = file_with(all.substr(0, split));
  const std::string folder = path.substr(0, path.rfind('/'));

  for (const auto& output : {std::pair{"stereo", kMinRate}, {"7.1", 48000}}) {
    const Layout layout = Layout::named(output.first);
    const int rate = output.second;
    try_reader(layout, rate, folder, [&](auto& eq) { read_eq_file(path, layout, rate, eq); });
    try_reader(layout, rate, "speaker-eq", [&](auto& eq) { read_eq_entries(bytes, layout, eq); });
  }
}

}  // namespace soundstage::fuzz
