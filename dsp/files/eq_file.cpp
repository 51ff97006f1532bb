// Equalizer APO passes over any line that it cannot use. Here only prose is passed over, since a
// correction that is partly applied is a wrong one.

#include <algorithm>
#include <filesystem>
#include <initializer_list>

#include "design/text.h"
#include "files/eq_line.h"
#include "files/eq_text.h"

namespace soundstage {
namespace {

using config::EqLine;
using config::in_quotes;
using config::Where;

constexpr const char* kKind = "an equaliser file";
constexpr int kMostFiles = 64;

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t\r\""), text.size()));
  return text.substr(0, text.find_last_not_of(" \t\r\"") + 1);
}

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::count(words, word) != 0;
}

class Reader {
 public:
  Reader(const Layout& layout, int rate, std::vector<ChannelEq>& eq)
      : layout_(layout), rate_(rate), eq_(eq), selected_(channels_called("all", layout)) {}

  void read(const std::string& path, const std::string& utf8) {
    in_heading_ = false;
    Where where{path};
    for (const std::string& line : text::split(utf8, '\n')) {
      read_line(line, where);
      ++where.line;
    }
  }

  bool found_settings() const { return found_settings_; }

 private:
  void read_line(std::string_view utf8, const Where& where) {
    const std::string plain = config::plain_text(utf8, std::string(where.file));
    const std::string line = text::lower_case(trimmed(plain.substr(0, plain.find_first_of("#\n"))));
    const std::size_t colon = line.find(':');
    const std::string_view command = trimmed(std::string_view(line).substr(0, colon));
    if (line == "filter settings file") in_heading_ = true;
    if (colon == std::string::npos) return require_prose(line, "", where);

    const std::string_view value = trimmed(std::string_view(line).substr(colon + 1));
    if (command.starts_with("filter") &&
        command.find_first_not_of(" 0123456789", 6) == std::string::npos) {
      add_filter({value, where});
    } else if (command == "preamp") {
      add_gain({value, where});
    } else if (command == "delay") {
      add_delay({value, where}, where);
    } else if (command == "channel") {
      select(value, where);
    } else if (command == "include") {
      include(trimmed(utf8.substr(utf8.find(':') + 1)), where);
    } else if (command == "device") {
      name_device(value, where);
    } else if (command == "stage") {
      if (value.find("-mix") == std::string::npos) where.refuse("this stage is not for playback");
    } else if (command == "graphiceq") {
      require_flat(value, where);
    } else if (!is_among(command, {"notes", "dated", "equaliser", "equalizer"})) {
      require_prose(line, command, where);
    }
  }

  /// Room EQ Wizard's heading has the user's own notes and names, which may look like anything.
  void require_prose(const std::string& line, std::string_view command, const Where& where) const {
    if (is_among(command, {"copy", "convolution", "vstplugin", "loudnesscorrection", "eval", "if",
                           "elseif", "else", "endif"})) {
      where.refuse(in_quotes(line), " cannot be played; the commands that can are Filter, Preamp, ",
                   "Delay, Channel and Include");
    }
    const bool has_filter =
        line.find("fc") != std::string::npos && line.find("hz") != std::string::npos;
    const bool has_command = !command.empty() && std::ranges::all_of(command, [](char c) {
      return c >= 'a' && c <= 'z';
    });
    const std::string_view first = std::string_view(line).substr(0, line.find(' '));
    const bool lacks_colon = is_among(first, {"preamp", "filter", "delay", "channel", "include"});
    if (has_filter || (first == "preamp" && line.ends_with("db")) ||
        (!in_heading_ && (has_command || lacks_colon))) {
      where.refuse(in_quotes(line), R"( is not a command such as "Preamp: -6 dB" or )",
                   R"("Filter: ON PK Fc 100 Hz Gain -3 dB Q 1"; start a comment with #)");
    }
  }

  void add_filter(EqLine line) {
    found_settings_ = true;
    in_heading_ = false;
    const std::optional<EqFilter> filter = line.filter(rate_);
    if (!filter) return;
    for (const std::size_t c : selected_) eq_[c].filters.push_back(*filter);
  }

  void add_gain(EqLine line) {
    found_settings_ = true;
    const double db = line.number("Preamp", kEqGainDb);
    line.take("db");
    line.finish();
    for (const std::size_t c : selected_) eq_[c].gain_db += db;
  }

  void add_delay(EqLine line, const Where& where) {
    found_settings_ = true;
    const double length = line.number("Delay", {0, kMaxRate});
    const bool in_frames = line.take("samples");
    if (!in_frames && !line.take("ms")) where.refuse("Delay must be in ms or samples");
    line.finish();
    for (const std::size_t c : selected_)
      eq_[c].delay_seconds += length / (in_frames ? rate_ : 1000);
  }

  void select(std::string_view names, const Where& where) {
    selected_.clear();
    for (const std::string& name : text::list_entries(names)) {
      const std::vector<std::size_t> channels = channels_called(name, layout_);
      if (channels.empty())
        where.refuse("the output is ", layout_.name(), ", which has no channel ", in_quotes(name));
      for (const std::size_t c : channels) {
        if (std::ranges::count(selected_, c) == 0) selected_.push_back(c);
      }
    }
    if (selected_.empty()) where.refuse("Channel needs a name such as L, a number, or all");
  }

  /// What the other file selects ends with it.
  void include(std::string_view name, const Where& where) {
    if (++files_ > kMostFiles)
      where.refuse("more than ", kMostFiles, " files are included; does one include itself?");
    std::string relative(name);
    std::ranges::replace(relative, '\\', '/');
    const std::string path = std::filesystem::path(where.file).parent_path() / relative;
    std::string text;
    try {
      text = config::load_text(path, kKind);
    } catch (const DesignError& error) {
      where.refuse(error.what());
    }
    const std::vector<std::size_t> selected = selected_;
    read(path, text);
    selected_ = selected;
  }

  /// A file for one device is taken to be for this one. Among several there is no telling.
  void name_device(std::string_view pattern, const Where& where) {
    if (pattern == "all" || pattern == device_) return;
    if (found_settings_)
      where.refuse("the file has settings for several devices; keep only those for this one");
    device_ = pattern;
  }

  /// Equalizer APO is installed with a graphic equaliser that does nothing.
  static void require_flat(std::string_view bands, const Where& where) {
    for (const std::string& band : text::split(bands, ';')) {
      EqLine line(band, where);
      if (line.at_end()) continue;
      line.number("a band's frequency", {0, kEqHertz.max});
      if (line.number("a band's gain", kEqGainDb) == 0) continue;
      where.refuse("GraphicEQ cannot be played; use parametric filters, which AutoEq writes to ",
                   "ParametricEQ.txt");
    }
  }

  const Layout& layout_;
  int rate_;
  std::vector<ChannelEq>& eq_;
  std::vector<std::size_t> selected_;
  std::string device_;
  int files_ = 0;
  bool in_heading_ = false;
  bool found_settings_ = false;
};

}  // namespace

void read_eq_file(const std::string& path, const Layout& layout, int rate,
                  std::vector<ChannelEq>& eq) {
  Reader reader(layout, rate, eq);
  reader.read(path, config::load_text(path, kKind));
  if (!reader.found_settings())
    refuse(path, ": has no Filter or Preamp line, so it is not a parametric equaliser's file");
}

}  // namespace soundstage
