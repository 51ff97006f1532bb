#include "cli/media/output/dolby.h"

#include <cmath>

#include "cli/media/bytes.h"

extern "C" {
#include <libavutil/opt.h>
}

namespace soundstage::cli {
namespace {

constexpr double kOffDb = -60;
/// For centre and surrounds alike. The upmix is made for it.
constexpr double kUsualLevelDb = -3;

/// It is the first in one channel, and the second in more. FFmpeg numbers the others as A/52 does.
constexpr int kVoiceOrKaraoke = 7;
constexpr std::pair<int, int> kServices[] = {
    {AV_DISPOSITION_VISUAL_IMPAIRED | AV_DISPOSITION_DESCRIPTIONS,
     AV_AUDIO_SERVICE_TYPE_VISUALLY_IMPAIRED},
    {AV_DISPOSITION_HEARING_IMPAIRED, AV_AUDIO_SERVICE_TYPE_HEARING_IMPAIRED},
    {AV_DISPOSITION_COMMENT, AV_AUDIO_SERVICE_TYPE_COMMENTARY},
    {AV_DISPOSITION_CLEAN_EFFECTS, AV_AUDIO_SERVICE_TYPE_EFFECTS},
    {AV_DISPOSITION_KARAOKE, kVoiceOrKaraoke},
};

double nearest(double db, std::initializer_list<double> steps) {
  return std::min(steps, [db](double a, double b) { return std::abs(a - db) < std::abs(b - db); });
}

}  // namespace

void state_playback(AVCodecContext& encoder, const PlaybackHints& hints) {
  const auto set_level = [&](const char* name, double db) {
    av_opt_set_double(encoder.priv_data, name, db == kOffDb ? 0 : std::exp2(db / 6), 0);
  };
  av_opt_set_int(encoder.priv_data, "dialnorm",
                 std::clamp(hints.dialnorm_db.value_or(-31), -31, -1), 0);
  const bool karaoke = hints.service == kVoiceOrKaraoke && encoder.ch_layout.nb_channels > 1;
  encoder.audio_service_type = static_cast<AVAudioServiceType>(hints.service + (karaoke ? 1 : 0));
  if (hints.matrix_surround) av_opt_set(encoder.priv_data, "dsur_mode", "on", 0);

  const double centre = nearest(hints.centre_level_db.value_or(kUsualLevelDb),
                                {3, 1.5, 0, -1.5, -3, -4.5, -6, kOffDb});
  const double surround =
      nearest(hints.surround_level_db.value_or(kUsualLevelDb), {-1.5, -3, -4.5, -6, kOffDb});
  if (encoder.codec_id == AV_CODEC_ID_AC3) {
    // Every receiver reads these. The finer steps are in an extension (A/52 annex D).
    const double coarse_centre = nearest(centre, {-3, -4.5, -6});
    const double coarse_surround = nearest(surround, {-3, -6, kOffDb});
    set_level("center_mixlev", coarse_centre);
    set_level("surround_mixlev", coarse_surround);
    if (coarse_centre == centre && coarse_surround == surround) return;
  }
  for (const char* name : {"loro_cmixlev", "ltrt_cmixlev"}) set_level(name, centre);
  for (const char* name : {"loro_surmixlev", "ltrt_surmixlev"}) set_level(name, surround);
}

int disposition_of(int service) {
  const auto* found = std::ranges::find(kServices, service, &std::pair<int, int>::second);
  return found != std::end(kServices) ? found->first : 0;
}

int service_of(int stated, int disposition, std::size_t channels) {
  for (const auto& [flags, service] : kServices) {
    if (stated == 0 && (disposition & flags) != 0) stated = service;
  }
  const bool one_voice =
      stated == AV_AUDIO_SERVICE_TYPE_COMMENTARY || stated == AV_AUDIO_SERVICE_TYPE_EMERGENCY;
  return one_voice && channels > 1 ? 0 : stated;
}

std::string with_atmos(std::string dec3, int complexity) {
  // It follows the list of substreams (ETSI TS 102 366, F.6, and TS 103 420).
  std::size_t end = 2;
  for (std::uint64_t i = 0; i <= (number_in(dec3, 1, 1) & 7); ++i)
    end += (number_in(dec3, end + 2, 1) & 0x1e) != 0 ? 4 : 3;
  dec3.resize(end);
  return dec3 + big_endian(0x100 | complexity, 2);
}

}  // namespace soundstage::cli
