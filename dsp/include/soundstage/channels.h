#pragma once

#include <soundstage/processor.h>

#include <memory>
#include <string>

// What a stream's channels are. Every factory asks read_channels(), and so does the plugin.

namespace soundstage {

/// What the choice of an effect, and its settings, say about the input.
struct Intake {
  enum class Takes {
    kFeeds,          ///< It works on loudspeaker feeds.
    kFieldIfStated,  ///< On those, or on what is known to be a sound field.
    kEither,         ///< On either, so a sound field may be guessed.
    kField,          ///< Input whose count fits a sound field is one.
    kAlike,          ///< It treats all channels alike, so they matter only if they must move.
    kByIndex,        ///< Its other settings say what each channel is.
  };

  Takes takes = Takes::kFeeds;
  Content said = Content::kAuto;  ///< By the user. Mono and stereo are never a sound field.
};

/// What the signal shows about channels that are in doubt.
enum class Heard {
  kNothing,  ///< It has not been heard, or could be anything.
  kFeeds,    ///< Loudspeaker feeds, as the mask has them if there is one.
  kField,
  kFullRange,  ///< Feeds, but the LFE of "2.1" or "3.1" is none.
};

struct ChannelReading {
  /// Its input has places or is a sound field, unless the effect needs neither.
  Format format;
  bool open = false;  ///< Whether the signal could still change it.
  std::string warning{};
};

/// The first of these decides: what the user says; what the stream states; a guess from the count.
///
/// Parsers make up masks, so that of quad, 4.0, 3.1 or 2.1 yields to what is `heard`, and a mask
/// that is only the first bits in a row says nothing. `stated.output` may be empty. If it is
/// unpositioned and has as many channels, it is what the input turns out to be.
SOUNDSTAGE_API ChannelReading read_channels(const Format& stated, const Intake& intake,
                                            Heard heard = Heard::kNothing);

/// The same for an input alone, ahead of the choice of an output.
inline Layout read_channels(const Layout& stated, const Intake& intake) {
  return read_channels({.input = stated, .output = {}}, intake).format.input;
}

/// Whether the count and the mask leave it to the signal what the channels are.
SOUNDSTAGE_API bool is_in_doubt(const Layout& stated);

/// Listens to channels that are in doubt. Its verdict depends on the samples alone.
class SOUNDSTAGE_API ChannelCheck {
 public:
  virtual ~ChannelCheck() = default;

  /// Does not allocate.
  virtual void hear(Input in) noexcept = 0;
  virtual Heard heard() const noexcept = 0;
  /// Whether nothing more can change that.
  virtual bool finished() const noexcept = 0;
};

SOUNDSTAGE_API std::unique_ptr<ChannelCheck> make_channel_check(const Layout& stated, int rate);

}  // namespace soundstage
