#include "effects/pseudostereo/spread_network.h"

#include <algorithm>
#include <cmath>

#include "core/control_clock.h"
#include "design/routing.h"
#include "design/units.h"
#include "design/validation.h"
#include "effects/pseudostereo/feedforward_spreader.h"
#include "filters/allpass_poles.h"
#include "space/field_format.h"
#include "space/harmonics.h"
#include "space/three_speaker_law.h"
#include "space/widening.h"

namespace soundstage {
namespace {

constexpr int kHighestOrder = 3;

bool needs_steady_phase(const PseudostereoSettings& settings) {
  return settings.phase_correction && settings.motion_hertz > 0;
}

/// From AmbiX to pairs. The channels that azimuth does not affect pair up with no turn.
Matrix sort_into_pairs(int order, std::vector<int>& turns) {
  Matrix gains((channels_of_order(order) + 1) / 2 * 2, channels_of_order(order));
  std::size_t row = 0;
  for (int m = 1; m <= order; ++m) {
    for (int n = m; n <= order; ++n) {
      gains(row++, acn(n, -m)) = 1;
      gains(row++, acn(n, m)) = 1;
      turns.push_back(m);
    }
  }
  for (int n = 0; n <= order; ++n) gains(row++, acn(n, 0)) = 1;
  turns.resize(gains.rows() / 2);
  return gains;
}

}  // namespace

bool follows_three_speaker_law(const PseudostereoSettings& settings, const Format& format) {
  return settings.format == SpreadFormat::kSpeakers &&
         (settings.method == SpreadMethod::kUnitary ||
          settings.method == SpreadMethod::kThreeSpeaker) &&
         format.input.size() == 1 && format.output.has_places() &&
         channels_in(format.output, Zone::kFront).size() >= 3;
}

SpreadNetwork::SpreadNetwork(const PseudostereoSettings& settings, const Format& format,
                             double lowest_pole_hertz)
    : lowest_pole_hertz_(lowest_pole_hertz) {
  if (follows_three_speaker_law(settings, format)) {
    design_for_three(settings, format);
  } else if (settings.format == SpreadFormat::kSpeakers) {
    design_for_speakers(settings, format);
  } else if (settings.format == SpreadFormat::kUmx) {
    design_for_umx(settings, format);
  } else {
    design_for_field(settings, format);
  }
}

void SpreadNetwork::design_for_speakers(const PseudostereoSettings& settings,
                                        const Format& format) {
  entry_ = format.input.size() == 1 ? Matrix{{kRootHalf}, {kRootHalf}} : Matrix::identity(2);
  exit_ = route_widening(Layout::named("stereo"), format.output, 2);
  turns_ = {1};
  add_spreader(settings, format.rate, settings.poles, 1);
}

void SpreadNetwork::design_for_three(const PseudostereoSettings& settings, const Format& format) {
  entry_ = Matrix{{0}, {1}, {1}, {0}};
  exit_ = three_speaker_law(format.output) * Matrix::identity(3, 4);
  turns_ = {2, 0};
  if (settings.method != SpreadMethod::kUnitary)
    return add_spreader(settings, format.rate, settings.poles, 1);
  spreaders_.push_back(make_unitary_row(poles_of(settings.poles), format.rate, {{1, 1}, {1, -1}},
                                        needs_steady_phase(settings)));
}

void SpreadNetwork::design_for_field(const PseudostereoSettings& settings, const Format& format) {
  const bool mono = format.input.size() == 1;
  const auto convention =
      settings.format == SpreadFormat::kAmbix ? FieldFormat::ambix : FieldFormat::fuma;
  const FieldFormat field = convention(mono ? format.output.size() : format.input.size());
  const int order = field.order();
  if (field.channels() != format.output.size()) {
    refuse("a sound field of ", field.channels(), " channels cannot leave as ",
           format.output.name(), "; put ambidecode after this element");
  }
  if (order > kHighestOrder)
    refuse("a sound field of order ", order, " cannot be spread; the limit is ", kHighestOrder);
  if (order > 1 && settings.method != SpreadMethod::kUnitary)
    refuse("a sound field of order ", order, " needs method=unitary");
  if (settings.solid && field.complete_order() != order) {
    refuse("solid needs a full-sphere sound field of 4, 9 or 16 channels, not ", field.channels());
  }

  const Matrix to_pairs = sort_into_pairs(order, turns_);
  entry_ = to_pairs * (mono ? encoding(order, {Vector3::toward(0)}) : field.to_ambix(order));
  exit_ = field.from_ambix(order) * to_pairs.transposed();

  // Each axis has an all-pass of its own, or all three would swing together along one line. Three
  // tilts by a third of a turn end upright again.
  for (const double share : {1.0, 0.62, 0.38}) {
    const int poles = std::max(3, static_cast<int>(std::lround(share * settings.poles)));
    add_spreader(settings, format.rate, poles, order + 1);
    if (!settings.solid) return;
    tilts_.emplace_back(to_pairs * field_rotation(order, y_to_z) * to_pairs.transposed());
  }
  tilted_ = AudioBuffer(to_pairs.rows(), kBlockFrames);
}

// FIG. 16 and equation 51. Mono is a source in front, which is the same in every channel.
void SpreadNetwork::design_for_umx(const PseudostereoSettings& settings, const Format& format) {
  const bool mono = format.input.size() == 1;
  const std::size_t channels = mono ? format.output.size() : format.input.size();
  if (channels < 2 || channels > 3) refuse("UMX has 2 or 3 channels, not ", channels);
  if (channels != format.output.size()) {
    refuse("UMX of ", channels, " channels cannot leave as ", format.output.name(),
           "; put ambidecode after this element");
  }
  entry_ = Matrix(2 * channels, format.input.size());
  exit_ = Matrix(channels, 2 * channels);
  for (std::size_t c = 0; c < channels; ++c) entry_(2 * c, mono ? 0 : c) = exit_(c, 2 * c) = 1;
  turns_.resize(channels);
  spreaders_.push_back(
      make_phase_spreader(poles_of(settings.poles), format.rate,
                          channels == 2 ? std::vector{-0.5, 0.5} : std::vector{0.0, 1.0, -1.0},
                          needs_steady_phase(settings)));
}

void SpreadNetwork::add_spreader(const PseudostereoSettings& settings, int rate, int poles,
                                 int copies) {
  spreaders_.push_back(
      settings.method == SpreadMethod::kUnitary
          ? make_unitary_spreader(poles_of(poles), rate, turns_, copies,
                                  needs_steady_phase(settings))
          : make_feedforward_spreader(settings.method, poles_of(poles), rate, turns_));
}

std::vector<double> SpreadNetwork::poles_of(int count) const {
  std::vector<double> poles = spreading_poles(count);
  // The highest always stays.
  poles.erase(poles.begin(), std::lower_bound(poles.begin(), poles.end() - 1, lowest_pole_hertz_));
  return poles;
}

void SpreadNetwork::find_turn(double angle_degrees, Matrix& gains) const {
  for (std::size_t pair = 0; pair < turns_.size(); ++pair) {
    const double angle = radians(angle_degrees) * turns_[pair];
    const std::size_t first = 2 * pair;
    gains(first, first) = gains(first + 1, first + 1) = std::cos(angle);
    gains(first, first + 1) = std::sin(angle);
    gains(first + 1, first) = -std::sin(angle);
  }
}

void SpreadNetwork::glide_to(const Spread& spread, std::size_t frames) {
  for (const auto& spreader : spreaders_) spreader->glide_to(spread, frames);
}

void SpreadNetwork::process(Output pairs) {
  Output signals = pairs;
  Output spare = tilted_.view(pairs.frames());
  for (std::size_t s = 0; s < spreaders_.size(); ++s) {
    spreaders_[s]->process(signals);
    if (tilts_.empty()) return;
    tilts_[s].process(signals, spare);
    std::swap(signals, spare);
  }
  copy(signals, pairs);
}

void SpreadNetwork::reset() {
  for (const auto& spreader : spreaders_) spreader->reset();
}

std::vector<float> SpreadNetwork::common_response(double crossover_hertz, int rate) {
  const FlushDenormals flush;
  glide_to({.crossover_hertz = crossover_hertz}, 0);
  reset();
  std::vector<float> response;
  AudioBuffer block(entry_.rows(), kBlockFrames);
  while (response.size() < static_cast<std::size_t>(rate)) {
    block.clear();
    block[0][0] = response.empty() ? 1 : 0;
    process(block.view());
    response.insert(response.end(), block[0], block[0] + kBlockFrames);
  }
  reset();

  // Cutting off this little of the energy leaves the gain flat to a thousandth of a decibel.
  constexpr double kNegligibleEnergy = 1e-11;
  for (double cut = 0; (cut += square(response.back())) < kNegligibleEnergy;) response.pop_back();
  return response;
}

}  // namespace soundstage
