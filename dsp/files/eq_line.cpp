// Where the programs leave a filter's shape unsaid, it is the one that Equalizer APO gives it.

#include "files/eq_line.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "design/text.h"
#include "files/eq_text.h"

namespace soundstage::config {
namespace {

using Kind = EqFilter::Kind;

struct Type {
  std::string_view name;
  Kind kind;
  double usual_q = 0;       ///< 0 if it must be given, or comes from a shelf's slope.
  bool names_edge = false;  ///< A shelf that has a slope or Q gives its edge, not its middle.
};

/// A name comes ahead of any that it starts with.
constexpr Type kTypes[] = {{"pk", Kind::kPeak},
                           {"peq", Kind::kPeak},
                           {"modal", Kind::kPeak},
                           {"lsc", Kind::kLowShelf},
                           {"lsq", Kind::kLowShelf},
                           {"ls", Kind::kLowShelf, 0, true},
                           {"hsc", Kind::kHighShelf},
                           {"hsq", Kind::kHighShelf},
                           {"hs", Kind::kHighShelf, 0, true},
                           {"lp1", Kind::kFirstOrderLowPass, 1},
                           {"lpq", Kind::kLowPass, kRootHalf},
                           {"lp", Kind::kLowPass, kRootHalf},
                           {"hp1", Kind::kFirstOrderHighPass, 1},
                           {"hpq", Kind::kHighPass, kRootHalf},
                           {"hp", Kind::kHighPass, kRootHalf},
                           {"bp", Kind::kBandPass, kRootHalf},
                           {"notchq", Kind::kNotch, 30},
                           {"notch", Kind::kNotch, 30},
                           {"no", Kind::kNotch, 30},
                           {"allpass", Kind::kAllPass},
                           {"ap", Kind::kAllPass},
                           {"l-t", Kind::kLinkwitzTransform}};

/// The Cookbook's slope S is 1 at this many decibels an octave.
constexpr double kFullSlopeDb = 12;
constexpr double kUsualSlope = 0.9;

/// A shelf's 1/Q^2 - 2 is this times 1/S - 1.
double slope_factor(double gain_db) {
  const double a = amplitude_from_db(gain_db / 2);
  return a + 1 / a;
}

double q_of_slope(double slope, double gain_db) {
  return 1 / std::sqrt(std::max(slope_factor(gain_db) * (1 / slope - 1) + 2, 0.0));
}

double middle_from_edge(const EqFilter& shelf) {
  const double per_slope = (1 / square(shelf.q) - 2) / slope_factor(shelf.gain_db) + 1;
  const double ratio = amplitude_from_db(std::abs(shelf.gain_db) / 4 * per_slope);
  return shelf.kind == Kind::kLowShelf ? shelf.hertz * ratio : shelf.hertz / ratio;
}

double q_of_bandwidth(double octaves, double hertz, int rate) {
  const double angle = 2 * kPi * std::min(hertz / rate, 0.45);
  return 0.5 / std::sinh(std::numbers::ln2 / 2 * octaves * angle / std::sin(angle));
}

}  // namespace

bool EqLine::at_end() {
  rest_.remove_prefix(std::min(rest_.find_first_not_of(' '), rest_.size()));
  return rest_.empty();
}

void EqLine::finish() {
  if (!at_end()) where_.refuse(in_quotes(rest_), " has no meaning here");
}

bool EqLine::take(std::string_view words) {
  std::size_t at = 0;
  for (const char letter : words) {
    at = rest_.find_first_not_of(' ', at);
    if (at == std::string_view::npos || rest_[at++] != letter) return false;
  }
  rest_.remove_prefix(at);
  return true;
}

std::string EqLine::digits() {
  if (at_end()) return "";
  std::string taken(rest_.substr(0, rest_.find_first_not_of("+-0123456789.,e")));
  rest_.remove_prefix(taken.size());
  return taken;
}

double EqLine::value_of(std::string digits, std::string_view what) const {
  const std::string written = digits.empty() ? std::string(rest_) : digits;
  // Of two different marks, the first groups thousands.
  if (digits.find('.') != std::string::npos && digits.find(',') != std::string::npos)
    digits.erase(digits.find_first_of(".,"), 1);
  std::ranges::replace(digits, ',', '.');
  if (const auto value = text::to_number(digits)) return *value;
  where_.refuse(what, " must be a number, not ", in_quotes(written));
}

double EqLine::number(std::string_view what, Range range) {
  return where_.within(range, what, value_of(digits(), what));
}

// Room EQ Wizard groups thousands as its locale does, with a space, a point or a comma. It never
// gives a frequency three decimals, but other programs do.
double EqLine::hertz(std::string_view what) {
  constexpr double kMostThousands = 24;
  std::string written = digits();
  written += digits();
  double value = value_of(written, what);
  const bool grouped = written.size() > 4 && written.find_first_of(".,") == written.size() - 4;
  if (take("khz") || (grouped && value <= kMostThousands)) value *= 1000;
  take("hz");
  return where_.within(kEqHertz, what, value);
}

std::optional<EqFilter> EqLine::filter(int rate) {
  if (at_end() || take("off")) return std::nullopt;
  if (!take("on")) where_.refuse("a filter must be ON or OFF, not ", in_quotes(rest_));
  if (take("none")) return std::nullopt;
  const auto* const type =
      std::ranges::find_if(kTypes, [this](const Type& each) { return take(each.name); });
  if (type == std::end(kTypes)) {
    at_end();
    where_.refuse("a filter of the type ", in_quotes(rest_.substr(0, rest_.find(' '))),
                  " cannot be played");
  }

  EqFilter filter{type->kind, 0, 0};
  const bool shelf = filter.has_gain() && filter.kind != Kind::kPeak;
  const bool transform = filter.kind == Kind::kLinkwitzTransform;
  std::optional<double> slope;
  std::optional<double> gain_db;
  std::optional<double> octaves;
  if (shelf && !at_end() && rest_[0] >= '0' && rest_[0] <= '9') {
    slope = number("the slope", {0.1, 48}) / kFullSlopeDb;
    take("db");
  }
  while (!at_end()) {
    if (take("fc")) {
      filter.hertz = hertz("Fc");
    } else if (take("gain")) {
      gain_db = number("Gain", kEqGainDb);
      take("db");
    } else if (transform && take("fp")) {
      filter.target_hertz = hertz("Fp");
    } else if (transform && take("qp")) {
      filter.target_q = number("Qp", kEqQ);
    } else if (take("q")) {
      filter.q = number("Q", {0, kEqQ.max});
    } else if (!shelf && take("bwoct")) {
      octaves = number("BW Oct", {0.001, 10});
    } else if (take("t60target")) {  // what Room EQ Wizard chose the Q for
      digits();
      take("ms");
    } else {
      finish();
    }
  }

  if (filter.hertz == 0) where_.refuse("the filter needs a frequency, such as \"Fc 100 Hz\"");
  if (filter.has_gain() && !gain_db)
    where_.refuse("the filter needs a gain, such as \"Gain -3 dB\"");
  if (filter.kind == Kind::kBandPass && gain_db.value_or(0) != 0)
    where_.refuse("a band-pass has no gain; write PK for a peak");
  if (transform && (filter.target_hertz == 0 || filter.target_q == 0))
    where_.refuse("the filter needs its Fp and Qp");
  if (filter.has_gain()) filter.gain_db = gain_db.value_or(0);

  const bool gives_edge = type->names_edge && (slope || filter.q != 0);
  if (octaves) filter.q = q_of_bandwidth(*octaves, filter.hertz, rate);
  if (shelf && (slope || filter.q == 0))
    filter.q = q_of_slope(slope.value_or(kUsualSlope), filter.gain_db);
  if (filter.q == 0) filter.q = type->usual_q;
  if (filter.q == 0) where_.refuse("the filter needs a Q above 0, or a \"BW Oct\"");
  where_.within(kEqQ, "the filter's Q", filter.q);
  if (gives_edge) filter.hertz = where_.within(kEqHertz, "its middle", middle_from_edge(filter));
  return filter;
}

}  // namespace soundstage::config
