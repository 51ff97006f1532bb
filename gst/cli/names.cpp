#include "cli/names.h"

#include <algorithm>
#include <numeric>

#include "cli/failure.h"
#include "design/text.h"

namespace soundstage::cli {
namespace {

/// The fewest letters to add, drop or change.
std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t changed = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({changed, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string joined(const std::vector<std::string>& names) {
  std::string list;
  for (const std::string& name : names) list += (list.empty() ? "" : ", ") + name;
  return list;
}

void fail_unknown(const std::string& kind, const std::string& typed,
                  const std::vector<std::string>& known) {
  const std::string start = "there is no " + kind + " " + in_quotes(typed);
  if (known.empty()) throw Failure(Exit::kBadUsage, start);
  const std::string lower = text::lower_case(typed);
  const std::string& nearest =
      *std::min_element(known.begin(), known.end(), [&](const auto& a, const auto& b) {
        return edit_distance(lower, a) < edit_distance(lower, b);
      });
  const bool close =
      edit_distance(lower, nearest) <= std::max<std::size_t>(2, nearest.size() / 2) &&
      nearest.size() > 3;
  throw Failure(Exit::kBadUsage, start + (close ? "; did you mean " + in_quotes(nearest) + "?"
                                                : "; choose from " + joined(known)));
}

}  // namespace soundstage::cli
