// The same through libmysofa, which is small, but knows only some of the ways to save a file.

#include <mysofa.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "design/validation.h"
#include "files/sofa/container.h"

namespace soundstage::sofa {
namespace {

class MysofaContainer final : public Container {
 public:
  explicit MysofaContainer(const std::string& path) {
    int error = MYSOFA_OK;
    // To libmysofa, "-" is the standard input.
    file_.reset(mysofa_load(path == "-" ? "./-" : path.c_str(), &error));
    if (file_ && error == MYSOFA_OK) return;
    if (error == MYSOFA_NO_MEMORY) refuse("it is too large for libmysofa");
    refuse("it is truncated, damaged, or saved in a way that libmysofa does not know (error ",
           error, ")");
  }

  std::string attribute(const std::string& variable, const std::string& name) const override {
    const MYSOFA_ATTRIBUTE* each =
        variable == kGlobal ? file_->attributes : find(variable).array.attributes;
    for (; each != nullptr; each = each->next) {
      if (each->name != nullptr && each->value != nullptr && name == each->name) return each->value;
    }
    return "";
  }

  Shape shape(const std::string& variable) const override {
    auto [array, shape] = find(variable);
    if (array.values == nullptr || array.elements == 0) return {};
    std::size_t rest = array.elements;
    for (const std::size_t size : shape) {
      if (size == kRest) continue;
      if (size == 0 || rest % size != 0) refuse(variable, " does not match the file's dimensions");
      rest /= size;
    }
    std::replace(shape.begin(), shape.end(), kRest, rest);
    return shape;
  }

  void read(const std::string& variable, std::span<float> values) const override {
    std::copy_n(find(variable).array.values, values.size(), values.begin());
  }
  void read(const std::string& variable, std::span<double> values) const override {
    std::copy_n(find(variable).array.values, values.size(), values.begin());
  }

 private:
  /// The library keeps no shapes, so one dimension of each is whatever the others leave.
  static constexpr std::size_t kRest = SIZE_MAX;

  struct Variable {
    MYSOFA_ARRAY array{};
    Shape shape;
  };

  Variable find(std::string_view name) const {
    const MYSOFA_HRTF& f = *file_;
    const std::array<std::pair<std::string_view, Variable>, 9> known{{
        {"ListenerPosition", {f.ListenerPosition, {kRest, 3}}},
        {"ListenerView", {f.ListenerView, {kRest, 3}}},
        {"ListenerUp", {f.ListenerUp, {kRest, 3}}},
        {"SourcePosition", {f.SourcePosition, {kRest, 3}}},
        {"ReceiverPosition", {f.ReceiverPosition, {f.R, 3, kRest}}},
        {"EmitterPosition", {f.EmitterPosition, {f.E, 3, kRest}}},
        {"Data.IR", {f.DataIR, f.E > 1 ? Shape{f.M, f.R, f.N, kRest} : Shape{f.M, f.R, kRest}}},
        {"Data.SamplingRate", {f.DataSamplingRate, {kRest}}},
        {"Data.Delay", {f.DataDelay, {kRest, f.R}}},
    }};
    for (const auto& [each, variable] : known) {
      if (each == name) return variable;
    }
    return {};
  }

  std::unique_ptr<MYSOFA_HRTF, decltype(&mysofa_free)> file_{nullptr, mysofa_free};
};

/// libmysofa drops, without a word, strings of variable length and arrays of other numbers than
/// doubles, or garbles the latter. Garbled responses and places are refused later, as they are not
/// finite, but delays can look right.
[[maybe_unused]] void require_nothing_lost(const Container& file) {
  for (const char* name : {"SourcePosition", "ListenerPosition", "ListenerView", "ReceiverPosition",
                           "EmitterPosition"}) {
    if (file.attribute(name, "Type").empty() || file.attribute(name, "Units").empty())
      refuse("libmysofa finds no ", name, " with a Type and Units");
  }
  if (file.shape("ListenerUp").empty()) refuse("libmysofa finds no ListenerUp");
  if (file.shape("Data.Delay") != Shape{1, 2}) refuse("libmysofa may misread its Data.Delay");
}

}  // namespace

std::unique_ptr<Container> open_with_mysofa(const std::string& path) {
  std::unique_ptr<Container> file = std::make_unique<MysofaContainer>(path);
  if (file->shape("Data.IR").empty() || file->shape("Data.IR").size() > 3)
    refuse("it has no Data.IR of one emitter, which is all that libmysofa reads");
#ifdef SOUNDSTAGE_HDF5_SONAME
  require_nothing_lost(*file);
#endif
  return file;
}

}  // namespace soundstage::sofa
