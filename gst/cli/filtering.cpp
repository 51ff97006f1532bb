#include "cli/filtering.h"

#include "cli/probe.h"

namespace soundstage::cli {

Filtering::Filtering(const Arguments& arguments, Reporter& reporter)
    : reporter_(reporter),
      element_(arguments.element),
      input_(arguments.input),
      piece_(arguments, input_.audio().rate()),
      job_(arguments.input) {
  // Ahead of the typed settings, which can overrule it.
  if (input_.is_fuma() && (element_.name == "ambidecode" || element_.name == "pseudostereo")) {
    element_.settings.insert(element_.settings.begin(), "format=fuma");
  }
}

Layout Filtering::usual_output() const {
  const AudioBuffer one_frame(input_.audio().channels(), 1);
  const Layout heard =
      record(element_, input_.audio().layout, one_frame.view(), input_.audio().rate()).layout;
  return heard.mask() != 0 ? Layout::from_mask(heard.mask()) : Layout::of_stream(heard.size(), 0);
}

void Filtering::run(GstElement* audio, std::map<std::size_t, GstElement*> others) {
  job_.blame(Exit::kBadUsage, "");
  GstElement* filter = job_.adopt(element_.make());
  job_.chain({filter, audio});
  piece_.attach(filter);
  input_.connect(job_, filter, std::move(others));

  const std::optional<double> wanted = piece_.seconds_wanted(input_.duration());
  reporter_.progress(0, wanted);
  job_.run([&] { reporter_.progress(piece_.seconds_out(), wanted); },
           [this](const std::string& text) { reporter_.warn(text); });

  const int rate = input_.audio().rate();
  if (input_.states_length() && piece_.read_to_the_end() &&
      piece_.frames_in() + 1 < GST_CLOCK_TIME_TO_FRAMES(input_.duration(), rate)) {
    fail_reading(input_.path(),
                 "it is truncated or damaged: the audio ends before its stated length");
  }
  if (piece_.frames_out() == 0) {
    throw Failure(Exit::kBadUsage, "--start is past the end of " + in_quotes(input_.path()) +
                                       ", which has " + std::to_string(piece_.frames_in()) +
                                       " frames at " + std::to_string(rate) + " Hz");
  }
}

}  // namespace soundstage::cli
