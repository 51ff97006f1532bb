#include "files/sofa.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <memory>
#include <span>

#include "core/validation.h"

#ifdef SOUNDSTAGE_DEFAULT_SOFA
#include <mysofa.h>
#endif

namespace soundstage {

#ifndef SOUNDSTAGE_DEFAULT_SOFA

std::string default_sofa_path() {
  return "";
}

HrtfSet read_sofa(const std::string& /*path*/) {
  refuse("binaural and transaural output need libmysofa, and this build was made without it");
}

#else

namespace {

constexpr std::uintmax_t kMostBytes = std::uintmax_t{512} << 20;
/// Longer responses are those of a room, which these filters cannot hold.
constexpr double kLongestSeconds = 0.2;

template <class... Cause>
[[noreturn]] void refuse_file(const std::string& path, const Cause&... cause) {
  refuse("cannot use the SOFA file \"", path, "\": ", cause...);
}

void require_readable(const std::string& path) {
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(path, error);
  if (error) refuse_file(path, error.message());
  if (!std::filesystem::is_regular_file(status)) refuse_file(path, "it is not a plain file");
  if (std::filesystem::file_size(path, error) > kMostBytes)
    refuse_file(path, "it is larger than 512 MB");
  if (!std::ifstream(path)) refuse_file(path, "it cannot be opened for reading");
}

struct FreeHrtf {
  void operator()(MYSOFA_HRTF* file) const { mysofa_free(file); }
};

std::unique_ptr<MYSOFA_HRTF, FreeHrtf> load(const std::string& path) {
  require_readable(path);
  int error = MYSOFA_OK;
  std::unique_ptr<MYSOFA_HRTF, FreeHrtf> file(mysofa_load(path.c_str(), &error));
  if (!file || error != MYSOFA_OK)
    refuse_file(path, "it is truncated, damaged or not SOFA (libmysofa error ", error, ")");
  error = mysofa_check(file.get());
  if (error != MYSOFA_OK) {
    refuse_file(path, "it is not a SimpleFreeFieldHRIR set for two ears (libmysofa error ", error,
                ")");
  }
  const std::size_t count = file->M;
  if (count == 0 || file->N == 0 || file->DataIR.elements != count * 2 * file->N ||
      file->SourcePosition.elements != count * 3 || file->DataSamplingRate.elements == 0) {
    refuse_file(path, "its arrays do not match its dimensions");
  }
  const auto finite = [](const MYSOFA_ARRAY& array) {
    return std::all_of(array.values, array.values + array.elements,
                       [](float value) { return std::abs(value) < 1e9F; });
  };
  if (!finite(file->DataIR) || !finite(file->SourcePosition) || !finite(file->DataDelay)) {
    refuse_file(path, "it holds numbers that are not finite");
  }
  mysofa_tocartesian(file.get());
  return file;
}

}  // namespace

std::string default_sofa_path() {
  return SOUNDSTAGE_DEFAULT_SOFA;
}

HrtfSet read_sofa(const std::string& path) {
  const auto file = load(path);
  HrtfSet set;
  set.rate = file->DataSamplingRate.values[0];
  if (!(set.rate >= kMinRate && set.rate <= kMaxRate))
    refuse_file(path, "its rate is ", set.rate, " Hz");
  if (file->N > kLongestSeconds * set.rate)
    refuse_file(path, "its responses are longer than 200 ms");

  const auto position = [&file](std::size_t m) {
    const float* const xyz = file->SourcePosition.values + 3 * m;
    return Vector3{xyz[0], xyz[1], xyz[2]};
  };
  double farthest = 0;
  for (std::size_t m = 0; m < file->M; ++m) farthest = std::max(farthest, position(m).length());
  const std::span delays(file->DataDelay.values, file->DataDelay.elements);
  bool sounds = false;
  for (std::size_t m = 0; m < file->M; ++m) {
    // Of a set measured at several distances, the farthest is nearest to a plane wave.
    const double metres = position(m).length();
    if (metres <= 0.8 * farthest) continue;
    HrtfSet::Measurement& each =
        set.measurements.emplace_back(HrtfSet::Measurement{1 / metres * position(m), {}});
    for (std::size_t ear = 0; ear < 2; ++ear) {
      const float* const response = file->DataIR.values + (2 * m + ear) * file->N;
      each.ears[ear] = {{response, response + file->N},
                        delays.empty() ? 0 : delays[(2 * m + ear) % delays.size()]};
      sounds |= std::any_of(response, response + file->N, [](float sample) { return sample != 0; });
    }
  }
  if (set.measurements.size() < 4)
    refuse_file(path, "it has ", set.measurements.size(), " directions, and needs 4");
  if (!sounds) refuse_file(path, "its responses are silent");
  return set;
}

#endif

}  // namespace soundstage
