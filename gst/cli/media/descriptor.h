#pragma once

#include <string>
#include <utility>

namespace soundstage::cli {

/// Owns a file descriptor, unless that is negative.
class Descriptor {
 public:
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor();

  int get() const { return number_; }
  void swap(Descriptor& other) { std::swap(number_, other.number_); }

 private:
  int number_;
};

/// Opens a temporary file that has no name, so that nothing is left of it. Fails as open() does.
int open_nameless(const std::string& folder);

}  // namespace soundstage::cli
