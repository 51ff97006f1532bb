#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "files/sofa/container.h"

namespace soundstage::sofa {

/// Only the letters, in lower case, so that "Spherical Harmonics " is "sphericalharmonics".
std::string letters_of(std::string_view text);

/// Refuses a variable that is absent, that is empty, or that claims more than kMostValues.
Shape required_shape(const Container& file, const std::string& name);

/// The whole of a variable, of which every number is finite.
template <class Number>
std::vector<Number> read_numbers(const Container& file, const std::string& name);

/// A variable of up to three dimensions. Each has the size that the convention gives it, or else 1,
/// and then its one value holds for every index: AES69's dimension I. Those at the end may be
/// absent.
class Table {
 public:
  Table(const Container& file, const std::string& name, const Shape& full);

  bool empty() const { return values_.empty(); }
  /// 0 if the table is empty.
  double operator()(std::size_t i, std::size_t j = 0, std::size_t k = 0) const;

 private:
  Shape shape_;
  std::vector<double> values_;
};

/// Such as "710 x 2 x 512".
std::string describe(const Shape& shape);

}  // namespace soundstage::sofa
