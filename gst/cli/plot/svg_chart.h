#pragma once

#include <string>
#include <vector>

#include "cli/plot/picture.h"

namespace soundstage::cli {

struct Curve {
  std::string label;
  std::vector<double> values;  ///< One for each x; one that is not finite leaves a break.
  bool reference = false;      ///< Drawn dashed and grey.
};

struct Panel {
  std::string label;
  double low;  ///< The axis covers at least this much, and grows to fit the curves.
  double high;
  std::vector<Curve> curves;
  Picture picture{};  ///< Fills the panel, unless it is empty.
};

/// Panels stacked over one horizontal axis.
struct Chart {
  std::string title;
  std::string x_label;
  std::vector<double> x;  ///< Rising.
  bool logarithmic = false;
  std::vector<Panel> panels;
};

std::string to_svg(const Chart& chart);

}  // namespace soundstage::cli
