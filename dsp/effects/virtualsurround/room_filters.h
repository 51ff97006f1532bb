#pragma once

#include "effects/virtualsurround/measured_room.h"

namespace soundstage {

/// Chooses among a room's measurements for each source, which has one direction.
std::unique_ptr<SourceFilters> room_filters(std::shared_ptr<const MeasuredRoom> room,
                                            std::vector<VirtualSource> sources);

}  // namespace soundstage
