#pragma once

#include <memory>
#include <vector>

#include "effects/virtualsurround/orientation.h"
#include "filters/convolver.h"

namespace soundstage {

/// A channel, and where it is played from.
struct VirtualSource {
  std::size_t channel;
  std::vector<Vector3> directions;  ///< They share its power.
};

/// The filters from each source to the two ears: those of a head, or of a measured room.
class SourceFilters {
 public:
  static constexpr std::size_t kMostTapsASource = 4;

  explicit SourceFilters(std::vector<VirtualSource> sources) : sources_(std::move(sources)) {}
  SourceFilters(const SourceFilters&) = delete;
  SourceFilters& operator=(const SourceFilters&) = delete;
  virtual ~SourceFilters() = default;

  const std::vector<VirtualSource>& sources() const { return sources_; }
  /// In blocks of BinauralRenderer::block_at(), with sound from the front at its lead_at().
  virtual std::shared_ptr<const PartitionedResponses> responses() const = 0;
  /// Adds the taps for the scene as it is turned, whose inputs count the sources. Those of the call
  /// before stay valid. Does not allocate.
  virtual void find(const Orientation& orientation, std::vector<Convolver::Tap>& taps) = 0;

 private:
  std::vector<VirtualSource> sources_;
};

/// Plays channels through the responses for their directions.
/// While the scene turns, each block fades from the last one's filters to new ones.
class BinauralRenderer {
 public:
  /// The two parts of the latency: the convolver's, and the frames of a response ahead of time
  /// zero.
  static std::size_t block_at(int rate);
  static std::size_t lead_at(int rate);

  BinauralRenderer(std::unique_ptr<SourceFilters> filters, int rate);

  Orientation& orientation() { return orientation_; }

  void process(Input in, Output ears);
  /// Forgets all audio and jumps to the orientation's target.
  void reset();

 private:
  void find_filters();

  std::unique_ptr<SourceFilters> filters_;
  Orientation orientation_;
  std::vector<const float*> planes_;  // of the sources
  std::vector<Convolver::Tap> taps_;
  Convolver convolver_;
};

}  // namespace soundstage
