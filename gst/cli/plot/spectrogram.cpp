#include "cli/plot/spectrogram.h"

#include <soundstage/interleave.h>

#include <algorithm>
#include <cmath>

#include "cli/chain/offline_chain.h"
#include "cli/chain/piece.h"
#include "cli/chain/plan.h"
#include "cli/chain/survey.h"
#include "cli/failure.h"
#include "cli/interrupt.h"
#include "cli/media/input/input_file.h"
#include "design/units.h"
#include "filters/stft.h"

namespace soundstage::cli {
namespace {

constexpr double kUsualSeconds = 10;
constexpr double kWindowSeconds = 0.032;
constexpr double kTopHertz = 8000;
constexpr std::size_t kRows = 128;
constexpr double kMostColumns = 640;
constexpr double kRangeDb = 70;
constexpr double kMostChangeDb = 15;

using Column = std::array<double, kRows>;

/// The power of all channels together, against time and frequency.
class Spectrogram {
 public:
  Spectrogram(int rate, double seconds)
      : rate_(rate),
        size_(RealFft::fast_size_near(kWindowSeconds * rate)),
        hops_a_column_(static_cast<std::size_t>(std::max(
            1.0, std::ceil(2 * seconds * rate / static_cast<double>(size_) / kMostColumns)))),
        spectra_(1, size_ / 2 + 1) {}

  void add(Samples samples, std::size_t channels) {
    if (channels != channels_) stft_.emplace(size_, channels_ = channels, 0);
    AudioBuffer planar(channels, samples.size() / channels);
    deinterleave(samples.data(), planar.view());
    stft_->process(planar.view(), {nullptr, 0, planar.frames()}, [this] { add_frame(); });
  }

  const std::vector<Column>& columns() const { return columns_; }
  double seconds() const { return static_cast<double>(hops_ * size_) / (2 * rate_); }

 private:
  void add_frame() {
    if (hops_++ % hops_a_column_ == 0) columns_.emplace_back();
    const double bins_a_row = kTopHertz / kRows * static_cast<double>(size_) / rate_;
    const auto first_bin = [&](std::size_t row) {
      return std::min<std::size_t>(std::lround(bins_a_row * static_cast<double>(row)), size_ / 2);
    };
    const Spectrum spectrum = spectra_[0];
    for (std::size_t c = 0; c < channels_; ++c) {
      stft_->analyse(c, spectrum);
      for (std::size_t row = 0; row < kRows; ++row) {
        const std::size_t first = first_bin(row);
        const std::size_t end = first_bin(row + 1);
        for (std::size_t k = first; k < end; ++k) {
          columns_.back()[row] +=
              (square(spectrum.re[k]) + square(spectrum.im[k])) / static_cast<double>(end - first);
        }
      }
    }
  }

  int rate_;
  std::size_t size_;
  std::size_t hops_a_column_;
  Spectra spectra_;
  std::optional<Stft> stft_;
  std::size_t channels_ = 0;
  std::size_t hops_ = 0;
  std::vector<Column> columns_;
};

/// `shade` takes a column and a row.
template <class Shade>
Panel picture_panel(std::string label, std::size_t columns, Palette palette, Shade shade) {
  Picture picture{columns, palette, {}};
  for (std::size_t row = kRows; row-- > 0;) {
    for (std::size_t column = 0; column < columns; ++column) {
      picture.shades.push_back(shade(column, row));
    }
  }
  return {std::move(label), 0, kTopHertz / 1000, {}, std::move(picture)};
}

std::vector<Panel> panels_of(const std::vector<Column>& before, const std::vector<Column>& after) {
  const std::size_t columns = std::min(before.size(), after.size());
  double loudest = 1e-12;
  for (const Column& column : before) loudest = std::max(loudest, std::ranges::max(column));
  const double faintest = loudest * std::pow(10, -kRangeDb / 10);
  const auto level_db = [faintest](double power) { return 10 * std::log10(1 + power / faintest); };
  const auto levels = [&](const std::string& label, const std::vector<Column>& powers) {
    return picture_panel(label, columns, Palette::kLevels, [&](std::size_t at, std::size_t row) {
      return ramp(level_db(powers[at][row]), 0, kRangeDb);
    });
  };
  return {levels("Before, kHz: 70 dB from black to white", before),
          levels("After, on the same scale", after),
          picture_panel("Change: from 15 dB down in blue to 15 dB up in red", columns,
                        Palette::kChanges, [&](std::size_t at, std::size_t row) {
                          return ramp(level_db(after[at][row]) - level_db(before[at][row]),
                                      -kMostChangeDb, kMostChangeDb);
                        })};
}

}  // namespace

Chart plot_spectrograms(const Arguments& arguments, const Warn& warn) {
  const Recipe& recipe = arguments.recipes[0];
  InputFile input({recipe.input}, warn);
  Survey survey(input);
  const Plan plan = plan_for(recipe, input[0].format, survey);
  const Piece piece(arguments.start_seconds, arguments.duration_seconds.value_or(kUsualSeconds),
                    input[0].format.rate);
  const double seconds = piece.seconds_wanted(input[0].seconds).value_or(kUsualSeconds);
  Spectrogram before(piece.rate, seconds);
  Spectrogram after(piece.rate, seconds);

  const Layout& output = plan.output().layout;
  Window fed(input.seek({piece.feed_from})[0], piece.feed_from, piece.end);
  Window shown_before(piece.feed_from, piece.first);
  Window shown_after(piece.feed_from, piece.first);
  OfflineChain chain(
      plan.at({}).elements, piece.rate, output,
      [&](Samples samples) { after.add(shown_after.cut(samples, output.size()), output.size()); },
      warn);
  chain.feed().tell(plan.heard());
  const InputFile::Receivers receivers{[&](std::size_t, const Layout& layout, Samples samples) {
    samples = fed.cut(samples, layout.size());
    if (samples.empty()) return;
    before.add(shown_before.cut(samples, layout.size()), layout.size());
    chain.push(layout, samples);
  }};
  while (!fed.closed() && survey.read(receivers)) stop_if_interrupted();
  if (fed.position() <= piece.first) piece.fail_past_end(arguments.input.path, fed.position());
  chain.finish();
  if (before.columns().empty()) {
    throw Failure(Exit::kBadUsage, "that piece is too short for a spectrogram");
  }

  return {recipe.elements[0].text(),
          "Time, seconds",
          {arguments.start_seconds, arguments.start_seconds + before.seconds()},
          false,
          panels_of(before.columns(), after.columns())};
}

}  // namespace soundstage::cli
