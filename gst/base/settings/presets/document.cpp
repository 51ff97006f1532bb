#include "base/settings/presets/document.h"

#include <algorithm>

#include "base/handles.h"

namespace soundstage::gst::presets {
namespace {

using Line = Document::Line;
using Kind = Line::Kind;

/// Text that is pasted from a web page or another file brings the last two.
constexpr std::string_view kSpaces[] = {" ", "\t", "\u00a0", "\ufeff"};

std::string_view trimmed(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : kSpaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

bool is_comment(std::string_view text) {
  return text.empty() || text[0] == '#' || text[0] == ';';
}

Line parse(std::string_view typed, std::size_t number, const std::string& section) {
  Line line{std::string(typed), number, Kind::kBroken, section};
  const std::string_view text = trimmed(typed);
  if (is_comment(text)) {
    line.kind = Kind::kComment;
  } else if (text[0] == '[') {
    // Even one that is not closed, or its entries would fall to the preset above.
    line.section = text.substr(1, std::min(text.find(']'), text.size()) - 1);
    line.kind = Kind::kHeading;
  } else if (const std::size_t equals = text.find('='); equals != text.npos) {
    line.kind = Kind::kEntry;
    line.key = folded(text.substr(0, equals));
    line.value = trimmed(text.substr(equals + 1));
  }
  return line;
}

Line heading(const std::string& section) {
  return parse('[' + section + ']', 0, section);
}

}  // namespace

std::string folded(std::string_view name) {
  const std::string utf8 = take_string(g_utf8_make_valid(std::string(trimmed(name)).c_str(), -1));
  return take_string(g_utf8_casefold(utf8.c_str(), -1));
}

Document::Document(std::string_view text) {
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    lines_.push_back(parse(line, lines_.size() + 1, lines_.empty() ? "" : lines_.back().section));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
}

std::string Document::text() const {
  std::string text;
  for (const Line& line : lines_) text.append(line.text).push_back('\n');
  return text;
}

std::set<std::string> Document::sections(bool (*test)(const Line&)) const {
  std::set<std::string> names;
  for (const Line& line : lines_) {
    if (test == nullptr || test(line)) names.insert(line.section);
  }
  names.erase("");
  return names;
}

std::vector<Line> Document::contents(const std::string& section) const {
  std::vector<Line> found;
  std::ranges::copy_if(lines_, std::back_inserter(found), [&section](const Line& line) {
    return line.section == section && (line.kind == Kind::kEntry || line.kind == Kind::kBroken);
  });
  return found;
}

void Document::set(const std::string& section, const std::string& key, const std::string& value) {
  const Line entry = parse(key + '=' + value, 0, section);
  bool found = false;
  std::size_t end = 0;  // of the section, short of the comments that lead to the next
  for (std::size_t i = 0; i < lines_.size(); ++i) {
    if (lines_[i].section != section || lines_[i].kind == Kind::kComment) continue;
    end = i + 1;
    if (lines_[i].key != entry.key) continue;
    lines_[i] = entry;
    found = true;
  }
  if (found) return;
  if (end == 0) {
    if (!lines_.empty() && !lines_.back().text.empty())
      lines_.push_back(parse("", 0, lines_.back().section));
    lines_.push_back(heading(section));
    end = lines_.size();
  }
  lines_.insert(lines_.begin() + static_cast<std::ptrdiff_t>(end), entry);
}

void Document::remove_if(const std::string& section,
                         const std::function<bool(const Line&)>& unwanted) {
  std::erase_if(lines_,
                [&](const Line& line) { return line.section == section && unwanted(line); });
}

void Document::remove(const std::string& section) {
  bool inside = false;
  for (std::size_t i = lines_.size(); i-- > 0;) {
    const Line& line = lines_[i];
    const bool own = line.section == section;
    inside = own && (inside || line.kind != Kind::kComment);
    if (inside || (own && line.text.empty()))
      lines_.erase(lines_.begin() + static_cast<std::ptrdiff_t>(i));
  }
}

void Document::rename(const std::string& section, const std::string& name) {
  for (Line& line : lines_) {
    if (line.section != section) continue;
    if (line.kind == Kind::kHeading) line = heading(name);
    line.section = name;
  }
}

}  // namespace soundstage::gst::presets
