// The command's own readers of chunks and boxes. In any bytes, each chunk lies within its parent
// and after the one before. As a file and as a pipe, they are either refused as bad input, or give
// a header that agrees with itself.

#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "cli/failure.h"
#include "cli/media/input/headers/header.h"
#include "fuzzer.h"

namespace soundstage::fuzz {
namespace {

using namespace cli;

/// Linux's pipes take so much with no reader.
constexpr std::size_t kPipeBytes = 4096;

void check_children(const Chunks& chunks, const Chunk& parent, int levels) {
  std::uint64_t reached = parent.start;
  for (const Chunk& chunk : chunks.all(parent)) {
    check(reached <= chunk.head && chunk.head < chunk.start && chunk.start <= chunk.end());
    check(chunk.end() <= parent.end() && chunks.body(chunk).size() <= chunk.size());
    reached = chunk.end();
    if (levels > 1) check_children(chunks, chunk, levels - 1);
  }
}

void check_channels(const StatedChannels& stated) {
  if (!stated.refusal.empty()) return;
  for (const Picks& programme : stated.programmes) {
    for (const std::size_t c : programme) check(c < stated.speakers.size());
  }
  Picks picks = stated.picks;
  std::ranges::sort(picks);
  check(std::ranges::adjacent_find(picks) == picks.end());
  for (const std::vector<float>& row : stated.adaptor) {
    check(row.size() == stated.adaptor[0].size());
    check(std::ranges::all_of(row, [](float gain) { return std::isfinite(gain); }));
  }
}

void try_source(const std::string& path) try {
  Source source(path);
  const Header header = Header::of(source);
  for (const auto& [id, track] : header.tracks) {
    check_channels(track.channels);
    check(track.priming >= 0 && track.valid_length >= 0 && track.last_packet_length >= 0);
  }
} catch (const Failure& failure) {
  check(failure.code() == Exit::kBadInput);
}

void feed_standard_input(std::string_view bytes) {
  int ends[2];
  check(pipe(ends) == 0);
  const Descriptor reading(ends[0]);
  const Descriptor writing(ends[1]);
  check(write(writing.get(), bytes.data(), bytes.size()) == std::ssize(bytes));
  check(dup2(reading.get(), STDIN_FILENO) == STDIN_FILENO);
}

}  // namespace

void try_input(std::string_view bytes) {
  std::string file(bytes);
  for (int syntax = 0; syntax <= Chunks::kEbml; ++syntax)
    check_children(Chunks(file, static_cast<Chunks::Syntax>(syntax)), Chunk::file(), 3);

  try_source(file_with(bytes));
  feed_standard_input(bytes.substr(0, kPipeBytes));
  try_source("-");
}

}  // namespace soundstage::fuzz
