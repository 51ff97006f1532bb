#include "measure/table.h"

#include <iomanip>
#include <sstream>

namespace soundstage::test {

std::string figure(double value, int decimals) {
  std::ostringstream out;
  out << std::fixed << std::setprecision(decimals) << std::abs(value);
  const bool zero = out.str().find_first_not_of("0.") == std::string::npos;
  return (value < 0 && !zero ? "−" : "") + out.str();
}

std::string level_figure(double decibels) {
  return decibels < -100 ? "below −100" : figure(decibels, 1);
}

std::string code(const std::string& text) {
  return "`" + text + "`";
}

std::string to_markdown(const Table& table) {
  std::ostringstream out;
  for (const auto& row : table) {
    for (const std::string& cell : row) out << "| " << cell << " ";
    out << "|\n";
    if (&row != &table.front()) continue;
    for (std::size_t column = 0; column < row.size(); ++column) out << "|---";
    out << "|\n";
  }
  return out.str();
}

std::string with_table(std::string page, const std::string& name, const Table& table) {
  const std::string marker = "<!-- measured: " + name + " -->\n";
  if (page.find(marker) == std::string::npos) return page;
  const std::size_t start = page.find(marker) + marker.size();
  std::size_t end = start;
  while (end < page.size() && page[end] == '|')
    end = std::min(page.find('\n', end), page.size() - 1) + 1;
  return page.replace(start, end - start, to_markdown(table));
}

}  // namespace soundstage::test
