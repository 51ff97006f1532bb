#pragma once

#include <cstddef>
#include <functional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace soundstage::gst::presets {

/// Without letter case, or white space at the ends: how typed names are compared.
std::string folded(std::string_view name);

/// The text of a preset file: "key=value" lines under "[section]" headings. Unlike GKeyFile it
/// takes any line, and keeps each as it was typed, so that one mistake spoils only its own preset
/// and saving another loses nothing.
class Document {
 public:
  struct Line {
    enum class Kind { kComment, kHeading, kEntry, kBroken };

    std::string text;
    std::size_t number = 0;
    Kind kind = Kind::kComment;
    std::string section{};  ///< Empty above the first heading.
    std::string key{};      ///< Folded.
    std::string value{};
  };

  explicit Document(std::string_view text);
  std::string text() const;

  /// With a test, only those that have a line that passes it.
  std::set<std::string> sections(bool (*test)(const Line&) = nullptr) const;
  /// The entries and broken lines under every heading of that name.
  std::vector<Line> contents(const std::string& section) const;

  /// Changes the entry where it stands, or else adds it, and the section too if need be.
  void set(const std::string& section, const std::string& key, const std::string& value);
  void remove_if(const std::string& section, const std::function<bool(const Line&)>& unwanted);
  /// Comments after its last entry stay, as they belong to what follows.
  void remove(const std::string& section);
  void rename(const std::string& section, const std::string& name);

 private:
  std::vector<Line> lines_;
};

}  // namespace soundstage::gst::presets
