// AmbDec presets, versions 1 to 3: settings, then sections of loudspeakers and of matrix rows.

#include <algorithm>
#include <charconv>
#include <map>

#include "design/text.h"
#include "design/units.h"
#include "files/decoder_readers.h"
#include "space/field_format.h"
#include "space/harmonics.h"

namespace soundstage::config {
namespace {

using Words = std::initializer_list<std::string_view>;

bool is_among(std::string_view word, Words words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

/// A line that says something.
struct Statement : Where {
  std::string keyword;  ///< In lower case.
  std::vector<std::string_view> values;

  double number(std::size_t index) const {
    if (const auto value = text::to_number(values[index])) return *value;
    refuse(in_quotes(values[index]), " is not a number such as -0.25");
  }
  double setting(Range range) const { return within(range, keyword, number(0)); }
  int whole_setting(Range range) const { return whole_within(range, keyword, number(0)); }
  std::string choice(Words choices) const {
    std::string word = text::lower_case(values[0]);
    if (is_among(word, choices)) return word;
    std::string known;
    for (const std::string_view each : choices) known.append(known.empty() ? "" : ", ") += each;
    refuse(keyword, " is ", in_quotes(values[0]), "; choose from ", known);
  }
};

Statement read_statement(std::string_view line, const Where& where) {
  Statement statement{where, {}, {}};
  // One value more than the longest row is enough to tell that a line is too long.
  while (statement.values.size() <= channels_of_order(kMaxOrder)) {
    line.remove_prefix(std::min(line.find_first_not_of(' '), line.size()));
    if (line.empty() || line.front() == '#') break;
    const std::string_view word = line.substr(0, line.find(' '));
    line.remove_prefix(word.size());
    if (statement.keyword.empty()) {
      statement.keyword = text::lower_case(word);
    } else {
      statement.values.push_back(word);
    }
  }
  return statement;
}

/// A setting, or a section with what it holds.
struct Entry : Statement {
  std::vector<Statement> rows;
  std::vector<Statement> order_gains;
};

/// The statements of a file by keyword, before any meaning is given to them.
class Preset {
 public:
  Preset(std::string_view text, const std::string& name) : end_{name, 0} {
    while (!text.empty()) {
      const std::string_view line = text.substr(0, text.find('\n'));
      text.remove_prefix(std::min(line.size() + 1, text.size()));
      ++end_.line;
      const Statement statement = read_statement(line, end_);
      if (statement.keyword.empty()) continue;
      if (open_ != nullptr) {
        add_to_section(statement);
      } else if (statement.keyword == "/end") {
        return;
      } else if (statement.keyword != "/description") {
        add(statement);
      }
    }
    end_.refuse("the file stops before ", open_ != nullptr ? "/}" : "/end", "; is it cut short?");
  }

  const Entry* find(const std::string& keyword) const {
    const auto found = entries_.find(keyword);
    return found == entries_.end() ? nullptr : &found->second;
  }
  const Entry& operator[](const std::string& keyword) const {
    if (const Entry* entry = find(keyword)) return *entry;
    end_.refuse("the file ends without ", keyword);
  }
  /// A section, which must have a row for each loudspeaker.
  const Entry& section(const std::string& keyword) const {
    const std::size_t count = (*this)["/dec/speakers"].whole_setting({1, kMaxLoudspeakers});
    const Entry& entry = (*this)[keyword];
    if (entry.rows.size() == count) return entry;
    entry.refuse(keyword, " has ", entry.rows.size(), " rows, but /dec/speakers is ", count);
  }
  bool is_on(const std::string& keyword) const {
    return find(keyword) != nullptr && find(keyword)->choice({"on", "off"}) == "on";
  }

 private:
  void add(const Statement& statement) {
    const std::string& keyword = statement.keyword;
    const bool is_section =
        is_among(keyword, {"/speakers/{", "/matrix/{", "/lfmatrix/{", "/hfmatrix/{"});
    const bool is_setting =
        is_among(keyword, {"/version", "/dec/chan_mask", "/dec/hor_order", "/dec/ver_order",
                           "/dec/freq_bands", "/dec/speakers", "/dec/coeff_scale",
                           "/opt/input_scale", "/opt/nfeff_comp", "/opt/delay_comp",
                           "/opt/level_comp", "/opt/xover_freq", "/opt/xover_ratio"});
    if (!is_section && !is_setting) {
      statement.refuse(in_quotes(keyword), " is not an AmbDec setting or section",
                       entries_.empty() ? ", nor the start of an IEM JSON file" : "");
    }
    if (is_setting && statement.values.size() != 1) statement.refuse(keyword, " takes one value");
    const auto [entry, is_new] = entries_.try_emplace(keyword, Entry{statement, {}, {}});
    if (!is_new) statement.refuse(keyword, " is already on line ", entry->second.line);
    if (is_section) open_ = &entry->second;
  }

  void add_to_section(const Statement& statement) {
    const bool is_matrix = open_->keyword != "/speakers/{";
    const char* const row = is_matrix ? "add_row" : "add_spkr";
    if (statement.keyword == "/}") {
      open_ = nullptr;
    } else if (statement.keyword == row) {
      if (open_->rows.size() == kMaxLoudspeakers) {
        statement.refuse("there are more than ", kMaxLoudspeakers, " loudspeakers");
      }
      open_->rows.push_back(statement);
    } else if (is_matrix && statement.keyword == "order_gain" && open_->order_gains.empty()) {
      open_->order_gains.push_back(statement);
    } else {
      statement.refuse("expected ", row, " or /}, but found ", in_quotes(statement.keyword));
    }
  }

  std::map<std::string, Entry> entries_;
  Entry* open_ = nullptr;
  Where end_;
};

/// Version 3: the bits of a hexadecimal mask.
std::vector<std::size_t> masked_harmonics(const Statement& setting) {
  const std::string word = text::lower_case(setting.values[0]);
  const char* const end = word.data() + word.size();
  std::uint64_t mask = 0;
  const auto read = std::from_chars(word.data() + (word.starts_with("0x") ? 2 : 0), end, mask, 16);
  if (read.ec != std::errc() || read.ptr != end || mask == 0) {
    setting.refuse(in_quotes(word), " is not a hexadecimal mask of channels such as 11b");
  }
  std::vector<std::size_t> channels;
  for (std::size_t c = 0; mask != 0; ++c, mask >>= 1) {
    if ((mask & 1) != 0) channels.push_back(c);
  }
  return channels;
}

/// Versions 1 and 2: FuMa's letters, complete up to the vertical order and in pairs above it.
std::vector<std::size_t> lettered_harmonics(const Preset& preset) {
  const int horizontal = preset["/dec/hor_order"].whole_setting({1, 3});
  const int vertical = preset["/dec/ver_order"].whole_setting({0, static_cast<double>(horizontal)});
  const Matrix letters =
      FieldFormat::fuma(channels_of_order(vertical) + 2 * (horizontal - vertical))
          .from_ambix(horizontal);
  std::vector<std::size_t> channels(letters.rows());
  for (std::size_t letter = 0; letter < letters.rows(); ++letter) {
    while (letters(letter, channels[letter]) == 0) ++channels[letter];
  }
  return channels;
}

/// From AmbiX to the signals that the columns of the file's matrices stand for.
Matrix columns_from_ambix(const Preset& preset) {
  const std::vector<std::size_t> channels = preset["/version"].whole_setting({1, 3}) == 3
                                                ? masked_harmonics(preset["/dec/chan_mask"])
                                                : lettered_harmonics(preset);
  const int order =
      std::max(1, order_of_channel(*std::max_element(channels.begin(), channels.end())));
  const std::size_t size = channels_of_order(order);

  const Statement& setting = preset["/dec/coeff_scale"];
  const std::string scale = setting.choice({"n3d", "sn3d", "fuma", "fmset"});
  const bool is_fuma = scale.starts_with('f');
  if (is_fuma && order > 3) setting.refuse("FuMa stops at order 3, but the mask has order ", order);
  const FieldFormat format = is_fuma          ? FieldFormat::fuma(size)
                             : scale == "n3d" ? FieldFormat::n3d(size)
                                              : FieldFormat::ambix(size);
  const Matrix scales = format.from_ambix(order);
  Matrix columns(channels.size(), size);
  for (std::size_t c = 0; c < channels.size(); ++c) {
    for (std::size_t r = 0; r < size; ++r) columns(c, channels[c]) += scales(r, channels[c]);
  }
  return columns;
}

Matrix read_matrix(const Entry& section, const Matrix& columns, double band_gain) {
  Matrix written(section.rows.size(), columns.rows());
  for (std::size_t r = 0; r < written.rows(); ++r) {
    const Statement& row = section.rows[r];
    if (row.values.size() != written.columns()) {
      row.refuse("add_row has ", row.values.size(), " gains, but the decoder has ",
                 written.columns(), " input channels");
    }
    for (std::size_t c = 0; c < written.columns(); ++c) {
      written(r, c) = band_gain * row.within(kGain, "a gain", row.number(c));
    }
  }
  Matrix weights = Matrix::identity(columns.columns());
  for (const Statement& gains : section.order_gains) {
    const std::size_t orders = order_of_channel(weights.rows() - 1) + 1;
    if (gains.values.size() < orders) {
      gains.refuse("order_gain needs a value for each order from 0 to ", orders - 1);
    }
    for (std::size_t c = 0; c < weights.rows(); ++c) {
      weights(c, c) = gains.within(kGain, "an order gain", gains.number(order_of_channel(c)));
    }
  }
  return written * columns * weights;
}

/// The format has no mark for a subwoofer. One goes by its name, or by a row that takes W alone
/// in a decoder that has directions.
void mark_subwoofers(DecoderFile& file) {
  std::vector<bool> directional(file.feeds.size());
  for (std::size_t r = 0; r < directional.size(); ++r) {
    for (std::size_t c = 1; c < file.low.columns(); ++c) {
      if (file.low(r, c) != 0 || file.high(r, c) != 0) directional[r] = true;
    }
  }
  const bool has_directions = std::count(directional.begin(), directional.end(), true) > 0;
  for (std::size_t r = 0; r < directional.size(); ++r) {
    Loudspeaker& speaker = file.feeds[r].speaker;
    const std::string label = text::lower_case(file.feeds[r].label);
    const bool named = label.starts_with("\"sub") || label.starts_with("\"lfe");
    const bool omni = !directional[r] && file.low(r, 0) != 0 && speaker.elevation_degrees <= 0;
    if (named || (omni && has_directions)) speaker.role = Role::kLfe;
  }
}

}  // namespace

DecoderFile read_ambdec(std::string_view text, const std::string& name) {
  const Preset preset(text, name);
  const Matrix columns = columns_from_ambix(preset);

  DecoderFile file;
  file.has_angles = true;
  for (const Statement& row : preset.section("/speakers/{").rows) {
    if (row.values.size() < 4) row.refuse("add_spkr needs a name, distance, azimuth and elevation");
    file.feeds.push_back({in_quotes(row.values[0]),
                          loudspeaker_at(row, row.number(2), row.number(3), row.number(1)),
                          file.feeds.size()});
  }

  if (preset["/dec/freq_bands"].whole_setting({1, 2}) == 1) {
    file.low = file.high = read_matrix(preset.section("/matrix/{"), columns, 1);
  } else {
    const Entry* const ratio = preset.find("/opt/xover_ratio");
    const double tilt = amplitude_from_db(ratio != nullptr ? ratio->setting({-30, 30}) / 2 : 0);
    file.low = read_matrix(preset.section("/lfmatrix/{"), columns, 1 / tilt);
    file.high = read_matrix(preset.section("/hfmatrix/{"), columns, tilt);
    if (const Entry* hertz = preset.find("/opt/xover_freq")) {
      file.crossover_hertz = hertz->setting({20, 5000});
    }
  }
  mark_subwoofers(file);

  if (const Entry* near_field = preset.find("/opt/nfeff_comp")) {
    const std::string stage = near_field->choice({"input", "output", "none", "off"});
    if (stage == "input") file.near_field = NearField::kInput;
    if (stage == "output") file.near_field = NearField::kOutput;
  }
  file.compensates_delays = preset.is_on("/opt/delay_comp");
  file.compensates_levels = preset.is_on("/opt/level_comp");
  return file;
}

}  // namespace soundstage::config
