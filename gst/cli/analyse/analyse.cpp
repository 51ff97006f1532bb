// Reads each input once, for all of its tracks, and reports on each.

#include <soundstage/dialogueenhance.h>

#include <algorithm>
#include <deque>

#include "cli/actions.h"
#include "cli/analyse/report.h"
#include "cli/chain/piece.h"
#include "cli/chain/survey.h"
#include "cli/failure.h"
#include "cli/interrupt.h"
#include "cli/media/input/tracks.h"
#include "cli/media/output/tags.h"

namespace soundstage::cli {
namespace {

class Analysis {
 public:
  Analysis(const Arguments& arguments, const InputOptions& options, bool hears_talk,
           Reporter& reporter)
      : options_(options),
        reporter_(reporter),
        input_({options}, [this](const Warning& warning) { note(warning); }),
        survey_(input_),
        pieces_(pieces_of(input_, arguments.start_seconds, arguments.duration_seconds)) {
    for (std::size_t take = 0; take < input_.takes(); ++take) {
      const AudioFormat& format = input_[take].format;
      const Heard heard = options.layout ? Heard::kFeeds
                          : is_in_doubt(format.layout)
                              ? survey_.listen(take).value_or(Heard::kNothing)
                              : Heard::kNothing;
      examinations_.emplace_back(
          format.rate, arguments.start_seconds, heard, hears_talk,
          [this, take](const Warning& own) {
            const std::string track = input_.takes() > 1 ? ", track " + input_[take].numbers : "";
            const std::string place = in_quotes(options_.path) + track + ": ";
            note({own.concern, (own.concern == Concern::kDamage ? "" : place) + own.text,
                  own.seconds, take});
          });
    }
  }

  std::vector<Report> run() {
    std::vector<std::uint64_t> starts(pieces_.size());
    std::ranges::transform(pieces_, starts.begin(), &Piece::first);
    starts = input_.seek(starts);
    std::vector<Window> windows;
    for (std::size_t take = 0; take < starts.size(); ++take)
      windows.emplace_back(starts[take], pieces_[take].first, pieces_[take].end);
    const InputFile::Receivers receivers{
        [&](std::size_t take, const Layout& layout, Samples samples) {
          samples = windows[take].cut(samples, layout.size());
          if (!samples.empty()) examinations_[take].add(layout, samples);
        }};

    const std::optional<double> wanted = pieces_[0].seconds_wanted(input_[0].seconds);
    reporter_.start_pass();
    do {
      stop_if_interrupted();
      reporter_.check();
      reporter_.progress(examinations_[0].seconds(), wanted);
    } while (!std::ranges::all_of(windows, &Window::closed) && survey_.read(receivers));

    std::vector<Report> reports;
    for (std::size_t take = 0; take < windows.size(); ++take) {
      if (examinations_[take].seconds() == 0)
        pieces_[take].fail_past_end(options_.path, windows[take].position());
      reports.push_back(report_on(take));
    }
    return reports;
  }

 private:
  /// Damage becomes a finding.
  void note(const Warning& warning) {
    if (warning.concern != Concern::kDamage) return reporter_.warn(warning);
    const auto is_same = [&](const Warning& each) {
      return each.text == warning.text && each.take == warning.take;
    };
    if (std::ranges::none_of(damage_, is_same)) damage_.push_back(warning);
  }

  Report report_on(std::size_t index) {
    const Take& take = input_[index];
    const AVStream& stream = *take.tracks[0];
    const Tags tags(stream.metadata);
    const std::string language = tags.find("language").value_or("und");
    Report report{options_.path,
                  take.numbers,
                  audio_tracks(input_.container()).size() > 1,
                  language == "und" ? "" : language,
                  take.tracks.size() == 1 ? tags.find("title").value_or("") : "",
                  avcodec_get_name(stream.codecpar->codec_id),
                  take.format.rate,
                  examinations_[index].finish(),
                  {}};
    for (const Results::Found& found : report.results.findings)
      report.remarks.push_back(remark_on(found, options_, report.has_others ? take.numbers : ""));
    std::vector<Warning> damage = damage_;
    std::erase_if(damage, [&](const Warning& each) { return each.take.value_or(index) != index; });
    if (!damage.empty()) report.remarks.push_back(remark_on(damage));
    return report;
  }

  const InputOptions& options_;
  Reporter& reporter_;
  std::vector<Warning> damage_;
  InputFile input_;
  Survey survey_;
  std::vector<Piece> pieces_;
  std::deque<Examination> examinations_;
};

std::vector<Report> reports_on(const std::string& path, const Arguments& arguments, bool hears_talk,
                               Reporter& reporter) try {
  InputOptions options = arguments.input;
  options.path = path;
  return Analysis(arguments, options, hears_talk, reporter).run();
} catch (const DesignError& error) {
  fail_reading(path, error.what());
}

}  // namespace

void analyse(const Arguments& arguments, Reporter& reporter) {
  const std::string no_model = missing_dialogue_model();
  if (!no_model.empty())
    reporter.warn({Concern::kSettings, "dialogue is not measured: " + no_model});
  for (const std::string& path : arguments.inputs) {
    std::vector<Report> reports;
    try {
      reports = reports_on(path, arguments, no_model.empty(), reporter);
    } catch (const Failure& failure) {
      // Those two are not the input's fault.
      stop_if_interrupted();
      reporter.check();
      reporter.fail(failure.what(), static_cast<int>(failure.code()), path);
    }
    for (const Report& report : reports) {
      if (arguments.json) {
        reporter.tell(report.json());
      } else if (!arguments.quiet || !report.remarks.empty()) {
        reporter.tell(report.text());
      }
    }
  }
}

}  // namespace soundstage::cli
