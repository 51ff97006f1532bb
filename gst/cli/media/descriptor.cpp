#include "cli/media/descriptor.h"

#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>

namespace soundstage::cli {

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

int open_nameless(const std::string& folder) {
  const int number = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  if (number >= 0) return number;
  std::string name = folder + "/.soundstage-XXXXXX";  // NFS has no O_TMPFILE
  const int named = mkostemp(name.data(), O_CLOEXEC);
  if (named >= 0) unlink(name.c_str());
  return named;
}

}  // namespace soundstage::cli
