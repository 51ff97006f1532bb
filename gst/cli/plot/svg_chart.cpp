#include "cli/plot/svg_chart.h"

#include <glib.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <sstream>

#include "base/handles.h"

namespace soundstage::cli {
namespace {

/// XML cannot hold a control character, even escaped, nor bytes that are not UTF-8.
std::string printable(std::string text) {
  std::ranges::replace_if(
      text, [](char c) { return g_ascii_iscntrl(c); }, ' ');
  return gst::take_string(g_utf8_make_valid(text.c_str(), -1));
}

constexpr double kLeft = 50;
constexpr double kWidth = 640;
constexpr double kTop = 52;
constexpr double kHeight = 110;
constexpr double kPitch = kHeight + 34;
/// Okabe and Ito's colours, which stay apart for colour-blind readers.
constexpr std::array kColours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"};

/// Round values from at or below `low` to at or above `high`.
std::vector<double> linear_ticks(double low, double high, double most_steps) {
  const double decade = std::pow(10, std::floor(std::log10((high - low) / most_steps)));
  double step = decade;
  for (const double factor : {1, 2, 3, 5, 10}) {
    step = factor * decade;
    if ((high - low) / step <= most_steps) break;
  }
  std::vector<double> ticks;
  for (auto n = std::lround(std::floor(low / step + 1e-3));
       n <= std::lround(std::ceil(high / step - 1e-3)); ++n) {
    ticks.push_back(static_cast<double>(n) * step);
  }
  return ticks;
}

class Drawing {
 public:
  explicit Drawing(const Chart& chart) : chart_(chart) {
    const double height = kTop + kPitch * static_cast<double>(chart.panels.size()) + 8;
    svg_.imbue(std::locale::classic());
    svg_.precision(4);
    svg_ << R"(<svg xmlns="http://www.w3.org/2000/svg" width="710" height=")" << height
         << R"(" font-family="sans-serif" font-size="11">)" << '\n'
         << R"(<rect width="100%" height="100%" fill="white"/>)" << '\n';
    text(kLeft, 20, chart.title, R"(font-size="13" font-weight="bold")");
    double top = kTop;
    for (const Panel& panel : chart.panels) {
      draw(panel, top);
      top += kPitch;
    }
    text(kLeft + kWidth / 2, height - 10, chart.x_label, R"(text-anchor="middle")");
    svg_ << "</svg>\n";
  }

  std::string svg() const { return svg_.str(); }

 private:
  double across(double x) const {
    const auto scale = [this](double value) {
      return chart_.logarithmic ? std::log(value) : value;
    };
    const double first = scale(chart_.x.front());
    return kLeft + kWidth * (scale(x) - first) / (scale(chart_.x.back()) - first);
  }

  std::vector<double> x_ticks() const {
    std::vector<double> ticks =
        chart_.logarithmic
            ? std::vector<double>{20, 50, 100, 200, 500, 1000, 2000, 5000, 10000, 20000}
            : linear_ticks(chart_.x.front(), chart_.x.back(), 12);
    std::erase_if(ticks, [this](double x) {
      return across(x) < kLeft - 1 || across(x) > kLeft + kWidth + 1;
    });
    return ticks;
  }

  void text(double x, double y, const std::string& words, const std::string& style) {
    svg_ << "<text x=\"" << x << "\" y=\"" << y << "\" " << style << '>'
         << gst::take_string(g_markup_escape_text(printable(words).c_str(), -1)) << "</text>\n";
  }

  void tick(double x, double y, double value, const char* anchor) {
    std::array<char, G_ASCII_DTOSTR_BUF_SIZE> digits{};
    text(x, y, g_ascii_formatd(digits.data(), digits.size(), "%g", value),
         std::string("text-anchor=\"") + anchor + '"');
  }

  void rule(double x, double y, char direction, double length) {
    svg_ << R"(<path stroke="#ddd" d="M)" << x << ' ' << y << direction << length << "\"/>\n";
  }

  void draw(const Panel& panel, double top) {
    double low = panel.low;
    double high = panel.high;
    for (const Curve& curve : panel.curves) {
      for (const double value : curve.values) {
        if (!std::isfinite(value)) continue;
        low = std::min(low, value);
        high = std::max(high, value);
      }
    }
    const std::vector<double> ticks = linear_ticks(low, high, 5);
    const auto down = [&](double y) {
      return top + kHeight * (ticks.back() - y) / (ticks.back() - ticks.front());
    };
    for (const double y : ticks) {
      rule(kLeft, down(y), 'h', kWidth);
      tick(kLeft - 5, down(y) + 4, y, "end");
    }
    for (const double x : x_ticks()) {
      rule(across(x), top, 'v', kHeight);
      if (&panel == &chart_.panels.back()) tick(across(x), top + kHeight + 15, x, "middle");
    }
    text(kLeft, top - 8, panel.label, R"(font-weight="bold")");
    if (panel.picture.width != 0) {
      svg_ << "<image x=\"" << kLeft << "\" y=\"" << top << "\" width=\"" << kWidth
           << "\" height=\"" << kHeight << R"(" preserveAspectRatio="none" href=")"
           << to_data_uri(panel.picture) << "\"/>\n";
    }

    double legend = kLeft + kWidth;
    for (std::size_t c = panel.curves.size(); c-- > 0;) {
      const Curve& curve = panel.curves[c];
      const std::string colour = curve.reference ? "#777" : kColours[c % kColours.size()];
      text(legend, top - 8, curve.label, R"(text-anchor="end" fill=")" + colour + '"');
      legend -= 6.5 * static_cast<double>(curve.label.size()) + 12;
      svg_ << R"(<path fill="none" stroke-width="1.5" stroke=")" << colour
           << (curve.reference ? R"(" stroke-dasharray="4 3)" : "") << "\" d=\"";
      char pen = 'M';
      for (std::size_t i = 0; i < curve.values.size(); ++i) {
        const bool drawn = std::isfinite(curve.values[i]);
        if (drawn) svg_ << pen << across(chart_.x[i]) << ' ' << down(curve.values[i]);
        pen = drawn ? 'L' : 'M';
      }
      svg_ << "\"/>\n";
    }
  }

  const Chart& chart_;
  std::ostringstream svg_;
};

}  // namespace

std::string to_svg(const Chart& chart) {
  return Drawing(chart).svg();
}

}  // namespace soundstage::cli
