#pragma once

#include <exception>
#include <functional>

#include "base/stream/audio_caps.h"
#include "cli/chain/element_chain.h"

namespace soundstage::cli {

/// Runs audio through elements as fast as it comes, all on the caller's thread. Every method
/// throws Failure for an element's error, and passes on what the receiver throws.
class OfflineChain {
 public:
  using Receiver = std::function<void(Samples)>;

  /// An empty `output` is left to the elements.
  OfflineChain(const std::vector<ElementSpec>& elements, int rate, const Layout& output,
               Receiver receiver, Warn warn);
  OfflineChain(const OfflineChain&) = delete;
  OfflineChain& operator=(const OfflineChain&) = delete;
  ~OfflineChain() { job_.stop(); }

  ElementChain& feed() { return feed_; }
  void push(const Layout& layout, Samples samples, float gain = 1);
  /// Brings out the frames that are still inside.
  void finish();

  /// Known once audio has been pushed.
  gst::AudioCaps output() const;
  std::uint64_t limited_frames() const;

 private:
  GstFlowReturn receive(GstBuffer* buffer);
  void check();

  Receiver receiver_;
  Warn warn_;
  std::exception_ptr thrown_;
  gst::Owned<GstCaps> taken_;
  gst::Owned<GstPad> end_;
  Job job_;
  ElementChain feed_;
};

}  // namespace soundstage::cli
