#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

// What lies under SOFA: named arrays of numbers, with attributes of text. Everything in this folder
// throws a DesignError that holds only the cause; read_sofa() adds the file's name.

namespace soundstage::sofa {

using Shape = std::vector<std::size_t>;

/// In one array, or in all responses together: 512 MB of 32-bit samples.
inline constexpr std::size_t kMostValues = std::size_t{1} << 27;

class Container {
 public:
  Container() = default;
  Container(const Container&) = delete;
  Container& operator=(const Container&) = delete;
  virtual ~Container() = default;

  static constexpr const char* kGlobal = "/";

  /// Of a variable or of kGlobal. Empty if there is none.
  virtual std::string attribute(const std::string& variable, const std::string& name) const = 0;
  /// Empty if the variable is absent or was never written. Reads none of its data.
  virtual Shape shape(const std::string& variable) const = 0;
  /// `values` has room for exactly the variable's shape. The last dimension runs fastest.
  virtual void read(const std::string& variable, std::span<float> values) const = 0;
  virtual void read(const std::string& variable, std::span<double> values) const = 0;
};

// Each is defined only in a build that has its library.
std::unique_ptr<Container> open_with_mysofa(const std::string& path);
/// Loads libhdf5. Null if that is not installed.
std::unique_ptr<Container> open_with_hdf5(const std::string& path);

}  // namespace soundstage::sofa
