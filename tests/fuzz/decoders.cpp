// Any bytes are either refused, or give a decoder of the right shape with bounded gains.
// The seeds lead the fuzzer into both readers.

#include <cmath>

#include "files/decoder_readers.h"
#include "fuzzer.h"

namespace soundstage::fuzz {
namespace {

void check_fit(const DecoderFile& file, const Layout& output) {
  const FittedDecoder decoder = file.fit(output);
  check(decoder.speakers.size() == output.size());
  for (const Matrix& band : {decoder.low, decoder.high}) {
    check(band.rows() == 0 || band.rows() == output.size());
    for (std::size_t i = 0; i < band.rows() * band.columns(); ++i) {
      check(std::abs(band(i / band.columns(), i % band.columns())) <= config::kGain.max);
    }
  }
}

}  // namespace

void try_input(std::string_view bytes) {
  bool must_fit = false;
  try {
    const DecoderFile file = DecoderFile::parse(bytes, "fuzzed");
    must_fit = true;
    check_fit(file, file.usual_output());
    must_fit = false;
    check_fit(file, Layout::named("7.1.4"));
    check_fit(file, Layout::named("5.0"));
  } catch (const DesignError& error) {
    check(!must_fit && std::string_view(error.what()).starts_with("fuzzed"));
  }
}

}  // namespace soundstage::fuzz
