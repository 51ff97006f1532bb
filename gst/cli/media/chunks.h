#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "cli/media/bytes.h"

namespace soundstage::cli {

/// No file has this many chunks in a row ahead of what is looked for.
inline constexpr int kMostChunks = 4096;
/// The most that is read of one chunk.
inline constexpr std::size_t kLongestChunk = 1 << 20;

/// A chunk, a box or an element: a head with a name and a length, and then a body.
struct Chunk {
  /// Stands for a file, whose chunks begin there.
  static Chunk file(std::uint64_t start = 0) { return {"", 0, start, UINT64_MAX}; }

  std::uint64_t end() const { return start + size(); }
  /// Of as much of the body as lies within the parent.
  std::uint64_t size() const { return std::min(length, limit - start); }

  std::string id;  ///< Empty if there is no such chunk.
  std::uint64_t head = 0;
  std::uint64_t start = 0;
  std::uint64_t length = 0;  ///< As the head states it.
  std::uint64_t limit = INT64_MAX / 2;
  int number = 0;  ///< Among its parent's.
};

/// Walks the chunks of a file, whatever its bytes are.
class Chunks {
 public:
  enum Syntax { kRiff, kIff, kCaf, kWave64, kAsf, kBoxes, kEbml };

  /// The file outlives this. Its bytes(at, count) gives fewer only at the end.
  template <class File>
  Chunks(File& file, Syntax syntax)
      : read_([&file](std::uint64_t at, std::size_t count) { return file.bytes(at, count); }),
        syntax_(syntax) {}
  Chunks(std::string& bytes, Syntax syntax);

  /// `fields` is how many bytes of its own the parent has ahead of its chunks.
  std::optional<Chunk> first(const Chunk& parent, std::uint64_t fields = 0) const;
  std::optional<Chunk> after(const Chunk& chunk) const;
  std::vector<Chunk> all(const Chunk& parent, std::uint64_t fields = 0) const;
  /// The first of each name, each inside the one before.
  Chunk find(Chunk parent, std::initializer_list<std::string_view> path) const;
  std::string body(const Chunk& chunk, std::size_t most = kLongestChunk) const;

 private:
  std::optional<Chunk> at(std::uint64_t place, std::uint64_t limit, int number) const;

  std::function<std::string(std::uint64_t, std::size_t)> read_;
  Syntax syntax_;
};

}  // namespace soundstage::cli
