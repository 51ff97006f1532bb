#include "cli/actions.h"
#include "cli/failure.h"

namespace soundstage::cli {

void serve(const Arguments& /*arguments*/) {
  throw Failure(Exit::kBadUsage,
                "this build has no libpipewire, which serve needs; build with -Dpipewire=enabled");
}

}  // namespace soundstage::cli
