#pragma once

#include <vector>

#include "cli/media/input/source.h"

namespace soundstage::cli {

/// Follows the boxes of MP4, the elements of Matroska, the chunks of AVI or the pages of Ogg, to
/// tell whether the file ends inside one: demuxers play such a file without a word. It also finds
/// the links of a chained Ogg file, which are then demuxed one by one.
class Framing {
 public:
  /// Follows a file to its end at once, and a pipe as it is asked.
  explicit Framing(Source& source);

  /// Whether it knows this container.
  bool applies() const { return step_ != nullptr; }
  void follow_to(std::uint64_t offset);
  /// Where the link after the one at `start` begins, as far as it has followed.
  std::optional<std::uint64_t> link_after(std::uint64_t start) const;
  /// As far as it has followed.
  bool is_cut_short() const;

 private:
  /// Each moves past the unit at `next_`, or returns false if it cannot go on.
  bool step_mp4();
  bool step_matroska();
  bool step_avi();
  bool step_ogg();
  bool find_ogg_page();

  Source& source_;
  bool (Framing::*step_)() = nullptr;
  std::uint64_t next_ = 0;
  std::uint64_t stated_end_ = 0;
  bool stopped_ = false;
  bool in_open_list_ = false;
  std::uint64_t last_page_ = 0;
  int last_page_flags_ = 0;
  std::vector<std::uint64_t> links_;
};

/// Whether an MPEG transport stream, an MPEG program stream or FLV ends inside one of its packets,
/// by the last bytes of the file. `format` is the demuxer's name.
bool ends_inside_packet(Source& source, std::string_view format);

}  // namespace soundstage::cli
