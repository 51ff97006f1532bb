#include <soundstage/pseudostereo.h>

#include <optional>

#include "core/clocked_effect.h"
#include "core/fixed_mix.h"
#include "core/glide.h"
#include "core/history.h"
#include "design/routing.h"
#include "design/settings_table.h"
#include "effects/pseudostereo/band_placer.h"
#include "effects/pseudostereo/echo.h"
#include "effects/pseudostereo/phase_correction.h"
#include "effects/pseudostereo/skew_remover.h"
#include "effects/pseudostereo/spread_control.h"
#include "effects/pseudostereo/spread_network.h"
#include "effects/pseudostereo/surround_spread.h"

namespace soundstage {
namespace {

using S = PseudostereoSettings;

class PseudostereoEffect final : public ClockedEffect<S, Pseudostereo> {
 public:
  PseudostereoEffect(const S& settings, const Format& format, BandPlacer bands)
      : ClockedEffect(format.rate),
        control_(settings, format, clock()),
        network_(settings, format),
        echo_(settings, format, clock()),
        bands_(std::move(bands)),
        stereo_input_(format.input.size() == 2 && settings.format == SpreadFormat::kSpeakers),
        narrowed_(network_.entry()),
        turn_(narrowed_.rows(), narrowed_.rows()),
        entry_gains_(narrowed_),
        entry_(narrowed_.rows(), narrowed_.columns()),
        pairs_(narrowed_.rows(), kBlockFrames),
        exit_(network_.exit()) {
    if (settings.phase_correction) correction_.emplace(settings, format);
    if (SkewRemover::is_needed(settings, format)) skew_.emplace(format.rate);
    if (skew_) plain_.emplace(2, latency());
    start(settings);
  }

  /// Without phase correction, the skew remover's few frames are part of the all-pass's delay.
  std::size_t latency() const noexcept override {
    if (!correction_) return 0;
    return correction_->latency() + (skew_ ? SkewRemover::kLatency : 0);
  }
  Programme reading() const noexcept override { return control_.programme(); }

 private:
  void aim(const S& settings) noexcept override {
    control_.aim(settings);
    echo_.aim(settings);
  }

  void restart() noexcept override {
    control_.restart();
    follow_control(0);
    network_.reset();
    bands_.reset();
    echo_.restart(control_.spread());
    if (correction_) correction_->reset();
    if (skew_) skew_->reset();
    if (plain_) plain_->reset();
  }

  bool tick() noexcept override {
    const bool moving = control_.tick();
    if (moving) follow_control(clock().period());
    const bool fading = echo_.tick(control_.spread(), moving);
    return moving || fading || control_.is_metering();
  }

  void follow_control(std::size_t frames) {
    if (stereo_input_) control_.find_stereo_gains(narrowed_);
    network_.find_turn(control_.pan_degrees(), turn_);
    multiply(turn_, narrowed_, entry_gains_);
    entry_.glide_to(entry_gains_, frames);
    network_.glide_to(control_.spread(), frames);
    if (skew_) skew_->glide_to(control_.lag_seconds(), frames);
    wet_.glide_to(control_.wet(), frames);
  }

  void render(Input in, Output out) noexcept override {
    const std::size_t frames = in.frames();
    const Output pairs = pairs_.view(frames);
    const Input aligned = skew_ ? skew_->process(in) : in;
    control_.listen(in, aligned);
    entry_.process(correction_ ? correction_->process(aligned) : aligned, pairs);
    network_.process(pairs);
    bands_.process(pairs);
    if (plain_) {
      const Input plain = plain_->process(in);
      const Line wet = wet_.advance(frames);
      for (const std::size_t c : {0, 1})
        kernels::crossfade(plain[c], pairs[c], wet, pairs[c], frames);
    }
    echo_.process(pairs);
    exit_.process(pairs, out);
  }

  SpreadControl control_;
  SpreadNetwork network_;
  Echo echo_;
  BandPlacer bands_;
  bool stereo_input_;
  std::optional<PhaseCorrection> correction_;
  std::optional<SkewRemover> skew_;
  std::optional<Delay> plain_;  // what `detect` plays for true stereo
  Glide wet_;
  Matrix narrowed_;
  Matrix turn_;
  Matrix entry_gains_;
  MatrixMixer entry_;
  AudioBuffer pairs_;
  MatrixMixer exit_;
};

void require_compatible(const S& settings, const Layout& input) {
  const bool field = settings.format != SpreadFormat::kSpeakers;
  if (settings.method != SpreadMethod::kUnitary) {
    if (settings.bass_spread != 1) refuse("bass-spread needs method=unitary");
    if (settings.motion_hertz != 0) refuse("motion needs method=unitary");
    if (settings.format == SpreadFormat::kUmx) refuse("format=umx needs method=unitary");
    if (field && settings.method != SpreadMethod::kThreeAllpass)
      refuse("a sound-field format needs method=unitary or method=three-allpass");
  }
  if (settings.format == SpreadFormat::kUmx && settings.pan_degrees != 0)
    refuse("pan cannot turn format=umx; set yaw on an ambidecode after this element");
  if (field && !settings.bands.empty()) refuse("bands needs format=speakers");
  if (field && settings.channels == SpreadChannels::kSurround)
    refuse("channels=surround needs format=speakers");
  if (field && settings.detect && input.size() > 1)
    refuse("detect needs mono or stereo input, not a sound field");
  if (settings.solid && !is_field(intake_of(settings).said))
    refuse("solid needs format=ambix or format=fuma");
}

}  // namespace

Intake intake_of(const S& settings) {
  if (settings.format == SpreadFormat::kSpeakers) return {Intake::Takes::kFieldIfStated};
  if (settings.format == SpreadFormat::kUmx) return {Intake::Takes::kByIndex};
  return {Intake::Takes::kField,
          settings.format == SpreadFormat::kFuma ? Content::kFuma : Content::kAmbix};
}

std::unique_ptr<Pseudostereo> make_pseudostereo(const S& given, const Format& stated) {
  require_valid(stated);
  const Format format = read_channels(stated, intake_of(given)).format;
  S settings = given;
  if (format.input.is_field() && settings.format != SpreadFormat::kUmx) {
    settings.format =
        format.input.content() == Content::kFuma ? SpreadFormat::kFuma : SpreadFormat::kAmbix;
  }
  require_in_ranges(settings);
  require_compatible(settings, format.input);
  BandPlacer bands(settings.bands, format.rate, follows_three_speaker_law(settings, format));
  if (settings.channels == SpreadChannels::kSurround) return make_surround_spread(settings, format);
  if (settings.format == SpreadFormat::kSpeakers) {
    require_routable(format.input, format.output);
    const bool spreadable = format.input.size() == 1 || format.input == Layout::named("stereo");
    if (!spreadable || format.output.size() == 1) {
      return std::make_unique<FixedMix<S, Pseudostereo>>(route(format.input, format.output),
                                                         format.rate);
    }
  }
  return std::make_unique<PseudostereoEffect>(settings, format, std::move(bands));
}

}  // namespace soundstage
