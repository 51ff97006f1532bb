#include <soundstage/channels.h>

#include <algorithm>
#include <array>

#include "design/routing.h"
#include "space/field_format.h"

namespace soundstage {
namespace {

using Takes = Intake::Takes;

/// For a WAV whose mask is 0, GStreamer sets as many of WAV's bits as there are channels. These
/// are the results that no real layout has.
constexpr std::array<std::uint64_t, 5> kBitsInARow{0x1f, 0x7f, 0x1ff, 0x5ff, 0xdff};
/// Four channels get one of these from most parsers and encoders, even if they are a sound field.
constexpr std::array<std::uint64_t, 3> kUsualForFour{0x33, 0x107, 0xf};
/// GStreamer gives three channels the mask of 2.1.
constexpr std::uint64_t kUsualForThree = 0xb;

constexpr const char* kNotDecoded =
    ", a sound field that this element does not decode; put ambidecode ahead of it";

bool is_one_of(const auto& masks, const Layout& layout) {
  return !layout.is_measured() && std::ranges::count(masks, layout.mask()) != 0;
}

bool lacks_places(const Layout& stated) {
  return !stated.has_places() || is_one_of(kBitsInARow, stated);
}

/// Six channels are far more often 5.1 than first order with a head-locked pair.
bool is_usually_a_field(std::size_t count) {
  return FieldFormat::full_order(count) || (count > 6 && FieldFormat::full_order(count - 2));
}

/// Left, right and centre, and then to the left and the right in turn, further and further back.
Layout any_feeds(std::size_t count) {
  std::vector<Loudspeaker> speakers{{Role::kNone, 30}, {Role::kNone, -30}, {Role::kNone, 0}};
  for (std::size_t c = 0; speakers.size() < count; ++c) {
    const double azimuth = 70 + 100.0 * static_cast<double>(c - c % 2) / static_cast<double>(count);
    speakers.push_back({Role::kNone, c % 2 == 0 ? azimuth : -azimuth});
  }
  return Layout::placed(std::move(speakers));
}

/// As many channels as there are loudspeakers were probably made for those. But no channel that is
/// usually full-range is given to a subwoofer, unless the user has placed it.
Layout guess_feeds(std::size_t count, const Layout& output) {
  Layout usual = Layout::usual(count).value_or(any_feeds(count));
  if (output.size() != count || !output.has_places()) return usual;
  const bool loses_one = std::ranges::any_of(channels_in(output, Zone::kLfe),
                                             [&](std::size_t c) { return !usual[c].is_lfe(); });
  return loses_one && !output.is_measured() ? usual : output;
}

/// An LFE is left out of a fold-down, so the user is told which channel that would be.
std::string describe(const Layout& feeds) {
  if (feeds.mask() == 0) return "feeds for " + feeds.name();
  const std::vector<std::size_t> lfes = channels_in(feeds, Zone::kLfe);
  std::string text = feeds.name();
  for (const std::size_t c : lfes)
    text += (c == lfes.front() ? ", with the LFE in channel " : " and ") + std::to_string(c + 1);
  return text;
}

/// Reads the input of `reading.format`, with one method for each kind of evidence.
class Reader {
 public:
  Reader(const Format& stated, const Intake& intake, Heard heard)
      : reading_{stated},
        input_(stated.input),
        count_(input_.size()),
        intake_(intake),
        heard_(heard) {}

  ChannelReading read() && {
    if (intake_.takes == Takes::kByIndex) return reading_;
    if (count_ <= 2) {
      if (!input_.has_places() && count_ != 0) reading_.format.input = Layout::of_stream(count_, 0);
    } else if (!by_the_user() && !by_the_stream()) {
      by_the_count();
    }
    Layout& output = reading_.format.output;
    if (count_ > 2 && output.size() == count_ && !output.has_places() && !output.is_field() &&
        reading_.format.guessed)
      output = reading_.format.input;
    return reading_;
  }

 private:
  bool by_the_user() {
    if (is_field(intake_.said)) return take(Layout::unpositioned(count_, intake_.said));
    if (intake_.takes != Takes::kField || input_.is_field()) return false;
    const bool with_pair = lacks_places(input_) && FieldFormat::full_order(count_ - 2);
    if (!FieldFormat::full_order(count_) && !with_pair) return false;
    if (!lacks_places(input_) && !is_in_doubt(input_)) {
      reading_.warning = "the input is labelled " + input_.name() +
                         ", but is decoded as a sound field, since that has as many channels";
    }
    return take(Layout::unpositioned(count_, Content::kAmbix));
  }

  bool by_the_stream() {
    if (input_.is_field() && intake_.said == Content::kAuto) {
      if (!decodes()) reading_.warning = "the input is " + input_.name() + kNotDecoded;
      return true;
    }
    if (lacks_places(input_)) return false;
    if (!is_in_doubt(input_)) return true;

    const std::string labelled = "the input is labelled " + input_.name() + ", but ";
    reading_.open = input_.find(Role::kLfe) || may_be_a_field();
    if (heard_ == Heard::kFullRange && input_.find(Role::kLfe)) {
      const Layout meant = Layout::named(count_ == 3 ? "3.0" : "4.0");
      return guess(meant, labelled + "its LFE is full-range, so it is taken as " + meant.name());
    }
    if (heard_ != Heard::kField || count_ == 3 || intake_.said != Content::kAuto) return true;
    return guess_a_field(labelled + "its signal is that of a sound field, so it is taken as AmbiX");
  }

  void by_the_count() {
    const Layout& output = reading_.format.output;
    if (intake_.takes == Takes::kAlike && (output.size() == 0 || output.size() == count_)) return;
    const Layout feeds = guess_feeds(count_, output);
    const std::string start =
        "nothing states what the input's " + std::to_string(count_) + " channels are, so ";
    reading_.open = may_be_a_field() && is_usually_a_field(count_);
    if (heard_ == Heard::kField && is_usually_a_field(count_) && intake_.said == Content::kAuto) {
      guess_a_field(start + "by their signal they are taken as AmbiX");
    } else if (reading_.open && heard_ == Heard::kNothing) {
      guess_a_field(start +
                    "they are taken as AmbiX while they fit a sound field, and otherwise as " +
                    describe(feeds));
    } else {
      guess(feeds, start + "they are taken as " + describe(feeds));
    }
  }

  bool decodes() const { return intake_.takes != Takes::kFeeds && intake_.takes != Takes::kAlike; }

  bool guess_a_field(const std::string& warning) {
    return guess(Layout::unpositioned(count_, Content::kAmbix),
                 warning + (decodes() ? " (for FuMa, set content or format)" : kNotDecoded));
  }

  bool may_be_a_field() const {
    return intake_.takes == Takes::kEither && intake_.said == Content::kAuto &&
           (input_.has_places() || input_.content() == Content::kAuto);
  }

  bool take(Layout layout) {
    reading_.format.input = std::move(layout);
    return true;
  }

  bool guess(Layout layout, std::string warning) {
    reading_.format.guessed = true;
    reading_.warning = std::move(warning);
    return take(std::move(layout));
  }

  ChannelReading reading_;
  const Layout& input_;
  std::size_t count_;
  const Intake& intake_;
  Heard heard_;
};

}  // namespace

ChannelReading read_channels(const Format& stated, const Intake& intake, Heard heard) {
  return Reader(stated, intake, heard).read();
}

bool is_in_doubt(const Layout& stated) {
  if (stated.is_field() || stated.is_measured()) return false;
  if (lacks_places(stated)) return is_usually_a_field(stated.size());
  return is_one_of(kUsualForFour, stated) || stated.mask() == kUsualForThree;
}

}  // namespace soundstage
