#include "cli/desktop/playing.h"

#include <soundstage/autostage.h>

#include <nlohmann/json.hpp>

#include "base/desktop/service.h"
#include "base/device/pulse.h"

namespace soundstage::cli {

using nlohmann::json;

Playing Playing::now() {
  const std::optional<std::string> text = desktop::service_report();
  if (!text) return {.device = ask_about("")};
  Playing playing{.served = true};
  const json report = json::parse(*text, nullptr, /*allow_exceptions=*/false);
  if (!report.is_object()) return playing;
  playing.device = {std::nullopt, report.value("headphones", false), report.value("unknown", ""),
                    report.value("device", "")};
  if (const auto mask = report.value("mask", std::uint64_t{0}); mask != 0)
    playing.device.layout = Layout::from_mask(mask);
  playing.programs = report.value("programs", 0U);
  playing.route = report.value("route", "");
  playing.output = report.value("output", "");
  playing.rate = report.value("rate", 0);
  playing.latency_seconds = report.value("latency", 0.0);
  playing.problem = report.value("problem", "");
  return playing;
}

std::string Playing::text() const {
  return json{{"device", device.name},
              {"mask", device.layout ? device.layout->mask() : 0},
              {"headphones", device.headphones},
              {"unknown", device.why_unknown},
              {"programs", programs},
              {"route", route},
              {"output", output},
              {"rate", rate},
              {"latency", latency_seconds},
              {"problem", problem}}
      .dump(-1, ' ', false, json::error_handler_t::replace);
}

void Playing::describe(const desktop::DeviceEffect& design) {
  output = Layout::from_mask(design.format.output.mask()).name();
  rate = design.format.rate;
  latency_seconds = static_cast<double>(design.chain->latency()) / rate;
}

gst::Device ask_about(const std::string& device) {
  const auto answer = std::make_shared<gst::DeviceReport>();
  const auto watch = gst::PulseWatch::start(gst::PulseAddress::of_pulse("", device), answer);
  return answer->get();
}

std::string_view route_of(const gst::BuiltEffect& built) {
  return static_cast<const Autostage&>(*built.effect).reading();
}

}  // namespace soundstage::cli
