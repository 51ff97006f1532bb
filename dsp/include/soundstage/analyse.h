#pragma once

#include <soundstage/processor.h>

#include <memory>
#include <optional>
#include <vector>

// What the effects' detectors make of a whole programme. These are for files: they allocate as they
// go, and judge when they have heard it all. Their results depend on the samples alone.

namespace soundstage {

/// In seconds from the first frame that was heard.
struct Stretch {
  double start = 0;
  double end = 0;

  double seconds() const { return end - start; }
  bool operator==(const Stretch&) const = default;
};

/// In order, and apart.
using Stretches = std::vector<Stretch>;

enum class Fault {
  kCarriedStereo,      ///< Surround with nothing but its front pair.
  kCarriedMono,        ///< Surround with nothing but its centre.
  kDualMono,           ///< A pair that holds one signal. `amount` is the left over the right in dB.
  kInverted,           ///< A pair with one side inverted.
  kDeadChannel,        ///< One signal, which `channel` lacks.
  kLateChannel,        ///< One signal, which is `amount` seconds late in `channel`.
  kDialogueOffCentre,  ///< Surround whose talk is astray, in `channel` if mostly in one.
  kDialogueLow,        ///< Talk that is only `amount` LU over its background.
  kClipped,            ///< `amount` runs of samples at full scale.
};

struct Finding {
  Fault fault;
  Stretches times;
  bool throughout = false;  ///< It holds for nearly all of the programme, or of its talk.
  std::optional<std::size_t> channel{};
  double amount = 0;
  /// Of a pair: false if its sides differ as stereo's do. Of talk that is astray: false if the LFE
  /// has more than bass as well, so that more than two channels have changed places.
  bool simple = true;
};

/// Finds what is wrong with the channels: each Fault but those of dialogue. A sound mix may rest on
/// its fronts or on one source for a while, so what is brief and rare is not reported.
class SOUNDSTAGE_API FaultFinder {
 public:
  virtual ~FaultFinder() = default;

  /// Samples must be finite.
  virtual void hear(Input in) = 0;
  /// Only the most telling one for each fault.
  virtual std::vector<Finding> findings() const = 0;
};

/// Finds when somebody speaks, as against sings, and how well that is heard.
class SOUNDSTAGE_API TalkMeter {
 public:
  /// Talk that is less far over its background is hard to follow.
  static constexpr double kLowLu = 4;

  virtual ~TalkMeter() = default;

  /// Samples must be finite.
  virtual void hear(Input in) = 0;
  /// Call it at the end, ahead of those below.
  virtual void finish() = 0;

  /// It includes the gaps between words.
  virtual const Stretches& talk() const = 0;
  /// Whether there is enough of it to go by: in music, a few moments may pass for talk.
  virtual bool has_talk() const = 0;
  /// While somebody speaks, the loudness of the speech less that of all else.
  virtual std::optional<double> over_background_lu() const = 0;
  /// Those of dialogue.
  virtual std::vector<Finding> findings() const = 0;
};

/// Both take a layout as read_channels() gives it, and throw DesignError.
SOUNDSTAGE_API std::unique_ptr<FaultFinder> make_fault_finder(const Layout& layout, int rate);
/// It needs the dialogue model.
SOUNDSTAGE_API std::unique_ptr<TalkMeter> make_talk_meter(const Layout& layout, int rate);

}  // namespace soundstage
