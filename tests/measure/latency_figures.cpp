#include "measure/table.h"
#include "support/harness.h"

namespace soundstage::test {

Table measure_latency() {
  Table table{{"At 48 kHz", "Latency, ms"}};
  for (const auto& [launch, channels] : {std::pair{"upmix", 2},
                                         {"upmix method=steered", 2},
                                         {"upmix method=matrix", 2},
                                         {"downmix", 6},
                                         {"downmix method=active", 6},
                                         {"dialogueenhance", 2},
                                         {"virtualsurround", 6},
                                         {"virtualsurround output=transaural", 6},
                                         {"virtualsurround output=crossfeed", 2},
                                         {"stageconvert to=5-front", 2},
                                         {"pseudostereo", 1},
                                         {"pseudostereo phase-correction=true", 1},
                                         {"pseudostereo phase-correction=true low-latency=true", 1},
                                         {"decorrelate", 1},
                                         {"stereoenhance", 2},
                                         {"ambidecode", 16},
                                         {"ambidecode method=parametric", 4},
                                         {"ambidecode output=binaural", 16},
                                         {"ambidecode output=transaural", 16}}) {
    Harness harness(launch, "audio/x-raw");
    harness.begin(Layout::of_stream(channels, 0));
    const auto latency = static_cast<double>(gst_harness_query_latency(harness.get()));
    table.push_back({code(launch), figure(latency / GST_MSECOND, 2)});
  }
  return table;
}

}  // namespace soundstage::test
