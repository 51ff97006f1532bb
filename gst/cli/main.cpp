// soundstage: the plugin's filters as a command. The manual is docs/command.md.

#include <gst/gst.h>
#include <gst/pbutils/pbutils.h>

#include <algorithm>
#include <cstdio>
#include <fstream>
#include <iostream>

#include "base/text.h"
#include "cli/actions.h"
#include "cli/failure.h"
#include "cli/interrupt.h"
#include "cli/media/av.h"
#include "cli/media/output/staged_file.h"
#include "cli/plot/plots.h"
#include "cli/plot/spectrogram.h"

extern "C" {
GST_PLUGIN_STATIC_DECLARE(soundstage);
}

namespace soundstage::cli {
namespace {

Chart chart_for(const Arguments& arguments, Reporter& reporter) {
  if (arguments.input.path.empty()) return plot(arguments.kind, arguments.recipes[0].elements[0]);
  if (!arguments.kind.empty() && arguments.kind != "spectrogram") {
    throw Failure(Exit::kBadUsage, "--input is only for --kind spectrogram");
  }
  return plot_spectrograms(arguments, reporter.warnings());
}

void write_plot(const Arguments& arguments, Reporter& reporter) {
  if (arguments.recipes[0].elements.size() > 1)
    throw Failure(Exit::kBadUsage, "plot takes one element");
  if (arguments.output.path == "-") {
    if (!(std::cout << to_svg(chart_for(arguments, reporter)) << std::flush))
      fail_writing("-", g_strerror(errno));
    return;
  }
  StagedFile file(arguments.output.path, arguments.input.path, arguments.output.force);
  if (!(std::ofstream(file.staging_path())
        << to_svg(chart_for(arguments, reporter)) << std::flush)) {
    fail_writing(arguments.output.path, g_strerror(errno));
  }
  file.commit();
}

/// How soundstage-slurm reads its list, whichever editor saved it.
void print_text(const std::string& path) {
  gchar* bytes = nullptr;
  gsize size = 0;
  GError* error = nullptr;
  if (!g_file_get_contents(path.c_str(), &bytes, &size, &error))
    fail_reading(path, gst::Owned<GError>(error)->message);
  const std::optional<std::string> text = gst::text_from({gst::Owned<gchar>(bytes).get(), size});
  if (!text) fail_reading(path, gst::kNotText);
  if (!(std::cout << *text << std::flush)) fail_writing("-", g_strerror(errno));
}

void act(const Arguments& arguments, Reporter& reporter) {
  if (arguments.action == Action::kHelp || arguments.action == Action::kVersion) {
    std::fputs(arguments.action == Action::kHelp ? kUsage : "soundstage " VERSION "\n", stdout);
    return;
  }
  if (arguments.action != Action::kServe) catch_interrupts();
  av_log_set_level(AV_LOG_QUIET);
  // Only playing needs other plugins, and looking for them costs time and writes a cache.
  if (arguments.action != Action::kPlay) g_setenv("GST_REGISTRY_DISABLE", "yes", TRUE);
  gst_init(nullptr, nullptr);
  if (arguments.action == Action::kText) return print_text(arguments.input.path);
  gst_pb_utils_init();
  GST_PLUGIN_STATIC_REGISTER(soundstage);
  if (arguments.action == Action::kServe) return serve(arguments);
  if (arguments.action == Action::kSet) return store_settings(arguments, reporter);
  if (arguments.action == Action::kStatus) return print_status(arguments);
  for (const Recipe& recipe : arguments.recipes) {
    for (const ElementSpec& element : recipe.elements)
      blaming(recipe.prefix, [&] { element.make(); });
  }
  if (arguments.action == Action::kAnalyse) return analyse(arguments, reporter);
  if (arguments.action == Action::kPlot) return write_plot(arguments, reporter);
  if (arguments.action == Action::kCheck) return check(arguments);
  (arguments.action == Action::kRender ? render : play)(arguments, reporter);
}

int run(const std::vector<std::string>& words) {
  // Until the words have been understood, it can only be seen that JSON is wanted.
  Arguments unread;
  const auto options_end = std::ranges::find(words, "--");
  unread.json = std::find(words.begin(), options_end, "--json") != options_end;
  std::optional<Reporter> reporter(std::in_place, unread);
  try {
    const Arguments arguments = Arguments::parse(words);
    act(arguments, reporter.emplace(arguments));
    return reporter->exit_code();
  } catch (const std::exception& error) {
    const auto* failure = dynamic_cast<const Failure*>(&error);
    const int code = failure != nullptr ? static_cast<int>(failure->code()) : EXIT_FAILURE;
    reporter->fail(error.what(), code);
    return code;
  }
}

}  // namespace
}  // namespace soundstage::cli

int main(int argc, char** argv) {
  return soundstage::cli::run({argv + 1, argv + argc});
}
