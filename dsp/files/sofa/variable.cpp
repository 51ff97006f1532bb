#include "files/sofa/variable.h"

#include <algorithm>
#include <cmath>

#include "design/text.h"
#include "design/validation.h"

namespace soundstage::sofa {

std::string letters_of(std::string_view text) {
  std::string letters = text::lower_case(text);
  std::erase_if(letters, [](char c) { return c < 'a' || c > 'z'; });
  return letters;
}

std::string describe(const Shape& shape) {
  std::string words;
  for (const std::size_t size : shape) words += (words.empty() ? "" : " x ") + std::to_string(size);
  return words;
}

Shape required_shape(const Container& file, const std::string& name) {
  Shape shape = file.shape(name);
  if (shape.empty()) refuse("it has no ", name);
  double values = 1;
  for (const std::size_t size : shape) values *= static_cast<double>(size);
  if (values == 0) refuse(name, " is empty");
  if (values > kMostValues) refuse(name, " is ", describe(shape), ", which is more than 512 MB");
  return shape;
}

template <class Number>
std::vector<Number> read_numbers(const Container& file, const std::string& name) {
  std::size_t count = 1;
  for (const std::size_t size : required_shape(file, name)) count *= size;
  std::vector<Number> values(count);
  file.read(name, std::span(values));
  // Where nothing was written, netCDF leaves 1e37.
  if (!std::all_of(values.begin(), values.end(), [](Number x) { return std::abs(x) < 1e12F; }))
    refuse(name, " holds numbers that are missing or not finite");
  return values;
}

template std::vector<float> read_numbers(const Container&, const std::string&);
template std::vector<double> read_numbers(const Container&, const std::string&);

Table::Table(const Container& file, const std::string& name, const Shape& full)
    : shape_(file.shape(name)) {
  if (shape_.empty()) return;
  for (std::size_t d = 0; d < shape_.size(); ++d) {
    if (shape_[d] == 1 || (d < full.size() && shape_[d] == full[d])) continue;
    refuse(name, " is ", describe(shape_), ", which does not fit ", describe(full));
  }
  values_ = read_numbers<double>(file, name);
  shape_.resize(3, 1);
}

double Table::operator()(std::size_t i, std::size_t j, std::size_t k) const {
  if (empty()) return 0;
  return values_[((i % shape_[0]) * shape_[1] + j % shape_[1]) * shape_[2] + k % shape_[2]];
}

}  // namespace soundstage::sofa
