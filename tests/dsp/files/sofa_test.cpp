#include "files/sofa.h"

#include <gmock/gmock.h>

#include <fstream>
#include <future>

#include "design/units.h"
#include "dsp/files/sofa_writer.h"
#include "files/sofa/convention.h"
#include "files/sofa/geometry.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using Changes = std::map<std::string, std::function<void(SofaFile&)>>;

constexpr hsize_t kCount = 60;
constexpr hsize_t kLength = 32;
constexpr std::size_t kOnset = 8;
const std::vector<Vector3> kDirections = even_directions(kCount);

/// The head of these tests answers with one impulse, whose height differs in every direction.
double gain(Vector3 v, std::size_t ear) {
  return 1 + (ear == 0 ? 0.5 : -0.5) * v.y + 0.2 * v.x + 0.1 * v.z;
}

std::vector<double> rows(const std::function<Vector3(Vector3)>& row) {
  std::vector<double> values;
  for (const Vector3 direction : kDirections) {
    const Vector3 v = row(direction);
    values.insert(values.end(), {v.x, v.y, v.z});
  }
  return values;
}

/// M x R x N
std::vector<double> data(std::size_t length, const std::function<double(double, int)>& value) {
  std::vector<double> values;
  for (std::size_t i = 0; i < 2 * kCount * length; ++i)
    values.push_back(value(gain(kDirections[i / length / 2], i / length % 2), i % length));
  return values;
}

void add(SofaFile& file, Vector3 v, double metres, double level = 1, std::size_t onset = kOnset) {
  SofaFile::Variable& places = file["SourcePosition"];
  places.values.insert(places.values.end(), {v.azimuth_degrees(), v.elevation_degrees(), metres});
  for (std::size_t i = 0; i < 2 * kLength; ++i)
    file["Data.IR"].values.push_back(i % kLength == onset ? level * gain(v, i / kLength) : 0);
  file["Data.IR"].shape[0] = ++places.shape[0];
}

SofaFile plain() {
  SofaFile file;
  file.attributes = {{"Conventions", "SOFA"}, {"DataType", "FIR"}, {"Organization", "Köln, 東京"}};
  file.variables = {{"Data.IR", {{0, 2, kLength}, {}}},
                    {"Data.SamplingRate", {{1}, {48000}}},
                    {"Data.Delay", {{1, 2}, {0, 0}}},
                    {"ReceiverPosition", {{2, 3, 1}, {0, 0.09, 0, 0, -0.09, 0}}},
                    {"SourcePosition",
                     {{0, 3}, {}, {{"Type", "spherical"}, {"Units", "degree, degree, metre"}}}}};
  for (const Vector3 direction : kDirections) add(file, direction, 1.5);
  return file;
}

void place(SofaFile& file, const std::function<Vector3(Vector3)>& source) {
  file["SourcePosition"] = {{kCount, 3}, rows(source), {{"Type", "Cartesian"}, {"Units", "meter"}}};
}

std::function<void(hid_t)> chunks(const std::vector<hsize_t>& size, bool packed = false) {
  return [=](hid_t storage) {
    H5Pset_chunk(storage, static_cast<int>(size.size()), size.data());
    if (!packed) return;
    H5Pset_shuffle(storage);
    H5Pset_deflate(storage, 1);
    H5Pset_fletcher32(storage);
  };
}

class SofaReading : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove(SofaFile::path()); }

  static HrtfSet read(const std::function<void(SofaFile&)>& change) {
    SofaFile file = plain();
    change(file);
    file.save();
    return read_sofa(SofaFile::path());
  }

  /// The largest error of a sample, against the head at that scale.
  static double error(const HrtfSet& set, double scale = 1, double onset = kOnset) {
    double largest = 0;
    for (const auto& [direction, ears, home] : set.measurements) {
      for (std::size_t r = 0; r < 2; ++r) {
        for (std::size_t n = 0; n < ears[r].response.size(); ++n) {
          const bool now = std::abs(static_cast<double>(n) + ears[r].delay_frames - onset) < 1e-6;
          largest = std::max(
              largest, std::abs(ears[r].response[n] / scale - (now ? gain(direction, r) : 0)));
        }
      }
    }
    return largest;
  }

  static void expect_the_head(const Changes& changes, double onset = kOnset) {
    for (const auto& [name, change] : changes) {
      const HrtfSet set = read(change);
      EXPECT_EQ(set.rate, 48000) << name;
      EXPECT_EQ(set.measurements.size(), kCount) << name;
      EXPECT_LT(error(set, 1, onset), 1e-5) << name;
    }
  }
};

TEST_F(SofaReading, AHeadIsTheSameHoweverItIsSaved) {
  expect_the_head({
      {"plain", [](SofaFile&) {}},
      {"strings", [](SofaFile& f) { f.variable_length = true; }},
      {"32 bits, big-endian", [](SofaFile& f) { f.number_type = H5T_IEEE_F32BE; }},
      {"newest format", [](SofaFile& f) { f.format = H5F_LIBVER_LATEST; }},
      {"packed",
       [](SofaFile& f) {
         f["Data.IR"].storage = chunks({7, 1, 5}, true);
       }},
      {"tiny chunks",
       [](SofaFile& f) {
         f["Data.IR"].storage = chunks({1, 1, 1});
       }},
      {"no delays", [](SofaFile& f) { f.variables.erase("Data.Delay"); }},
      {"scalar rate", [](SofaFile& f) { f["Data.SamplingRate"].shape = {}; }},
      {"capitals", [](SofaFile& f) { f["SourcePosition"].attributes["Type"] = "Spherical "; }},
      {"units alone", [](SofaFile& f) { f["SourcePosition"].attributes.erase("Type"); }},
      {"radians, no radius",
       [](SofaFile& f) {
         f["SourcePosition"].attributes["Units"] = "Radians,Radians,Meters";
         f["SourcePosition"].values = rows([](Vector3 v) {
           return Vector3{std::atan2(v.y, v.x), std::asin(v.z), 0};
         });
       }},
  });
}

TEST_F(SofaReading, DirectionsAreThoseFromTheListener) {
  expect_the_head({
      {"away from the origin",
       [](SofaFile& f) {
         place(f, [](Vector3 v) { return v + Vector3{3, -2, 1.2}; });
         f["ListenerPosition"] = {{1, 3}, {300, -200, 120}, {{"Units", "cm"}}};
       }},
      {"facing left, lying on the left side",
       [](SofaFile& f) {
         place(f, [](Vector3 v) { return Vector3{-v.z, v.x, -v.y}; });
         f["ListenerView"] = {{1, 3}, {0, 2, 0}};
         f["ListenerUp"] = {{1, 3}, {-1, 0, 0}};
       }},
      {"spherical view, up left at its default",
       [](SofaFile& f) {
         place(f, [](Vector3 v) { return Vector3{-v.y, v.x, v.z}; });
         f["ListenerView"] = {{1, 3}, {90, 0, 1}, {{"Type", "spherical"}}};
         f["ListenerUp"] = {{1, 3}, {0, 0, 1}};
       }},
      {"on a turntable",
       [](SofaFile& f) {
         place(f, [](Vector3 v) { return Vector3::toward(0, v.elevation_degrees()); });
         f["ListenerView"] = {{kCount, 3},
                              rows([](Vector3 v) {
                                return Vector3{-v.azimuth_degrees(), 0, 1};
                              }),
                              {{"Type", "spherical"}}};
         f["ListenerUp"] = {{1, 3}, {0, 90, 1}};
       }},
      {"emitters of one source",
       [](SofaFile& f) {
         f["SourcePosition"] = {{1, 3}, {0, 0, 0}};
         f["EmitterPosition"] = {{kCount, 3, 1}, rows([](Vector3 v) { return v; })};
         f.attributes["DataType"] = "FIR-E";
         SofaFile::Variable& responses = f["Data.IR"];
         const std::vector<double> by_row = responses.values;
         responses.shape = {1, 2, kLength, kCount};
         for (std::size_t i = 0; i < by_row.size(); ++i)
           responses.values[i % (2 * kLength) * kCount + i / (2 * kLength)] = by_row[i];
       }},
  });
}

TEST_F(SofaReading, TheLeftEarComesFirst) {
  const auto list_right_first = [](SofaFile& f) {
    f["ReceiverPosition"] = {{2, 3}, {270, 0, 0.09, 90, 0, 0.09}, {{"Type", "spherical"}}};
  };
  expect_the_head({{"only the places are swapped", list_right_first},
                   {"the right ear is first", [&](SofaFile& f) {
                      list_right_first(f);
                      std::vector<double>& values = f["Data.IR"].values;
                      for (auto row = values.begin(); row != values.end(); row += 2 * kLength)
                        std::swap_ranges(row, row + kLength, row + kLength);
                    }}});
}

TEST_F(SofaReading, AzimuthsThatRunClockwiseAreTurnedRound) {
  expect_the_head({{"clockwise", [](SofaFile& f) {
                      place(f, [](Vector3 v) { return Vector3{v.x, -v.y, v.z}; });
                    }}});
}

TEST_F(SofaReading, DelaysAreForEachEarOrEachMeasurement) {
  const HrtfSet common = read([](SofaFile& f) { f["Data.Delay"].values = {1, 2.5}; });
  EXPECT_EQ(common.measurements[7].ears[0].delay_frames, 1);
  EXPECT_EQ(common.measurements[7].ears[1].delay_frames, 2.5);
  const HrtfSet each = read([](SofaFile& f) {
    f["Data.Delay"] = {{kCount, 2}, data(1, [](double value, int) { return value; })};
  });
  EXPECT_EQ(each.measurements[7].ears[1].delay_frames, gain(kDirections[7], 1));
}

TEST_F(SofaReading, SeveralDistancesGiveOneWholeSphere) {
  const auto add_all = [](double metres, double level) {
    return [=](SofaFile& f) {
      for (const Vector3 v : kDirections) add(f, v, metres, level, 2);
    };
  };
  expect_the_head({{"a nearer sphere", add_all(0.5, 3)},
                   {"a slightly nearer sphere", add_all(1.3, 1.1)},
                   {"a farther ring", [](SofaFile& f) {
                      for (int a = 0; a < 360; a += 15) add(f, Vector3::toward(a), 3, 0.5, 20);
                    }}});

  const HrtfSet halves = read([](SofaFile& f) {
    f["Data.IR"].values = f["SourcePosition"].values = {};
    f["SourcePosition"].shape[0] = 0;
    for (const Vector3 v : kDirections) v.z > 0 ? add(f, v, 2) : add(f, v, 1, 2, 3);
  });
  EXPECT_LT(halves.nearest({0, 0, -1}).direction.z, -0.9);
  EXPECT_GT(halves.nearest({0, 0, 1}).direction.z, 0.9);
  EXPECT_LT(error(halves), 0.25);
}

TEST_F(SofaReading, SpectraAndSectionsBecomeResponses) {
  const auto spectra = [](int onset) {
    return [onset](SofaFile& f) {
      constexpr hsize_t kBins = kLength / 2 + 1;
      const double turn = -2 * kPi * onset / kLength;
      f.attributes["DataType"] = "TF";
      f["Data.Real"] = {{kCount, 2, kBins},
                        data(kBins, [=](double g, int k) { return g * std::cos(turn * k); })};
      f["Data.Imag"] = {{kCount, 2, kBins},
                        data(kBins, [=](double g, int k) { return g * std::sin(turn * k); })};
      f["N"].shape = {kBins};
      for (hsize_t k = 0; k < kBins; ++k) f["N"].values.push_back(1500.0 * k);
      f.variables.erase("Data.IR");
    };
  };
  expect_the_head({{"TF", spectra(kOnset)}});
  expect_the_head({{"TF that starts before 0", spectra(-2)}}, kLength / 4.0 - 2);
  // The second section undoes the first one's pole.
  expect_the_head({{"SOS",
                    [](SofaFile& f) {
                      f.attributes["DataType"] = "SOS";
                      f["Data.SOS"] = {{kCount, 2, 12}, data(12, [](double g, int n) {
                                         return std::array<double, 12>{0, 2 * g, 0,    2, -1, 0.5,
                                                                       1, -0.5,  0.25, 1, 0,  0}[n];
                                       })};
                    }}},
                  1);
}

TEST_F(SofaReading, SphericalHarmonicsBecomeDirections) {
  const HrtfSet set = read([](SofaFile& f) {
    f.attributes["DataType"] = "FIR-E";
    f["SourcePosition"] = {{1, 3}, {0, 0, 1}};
    f["EmitterPosition"] = {{1, 3}, {0, 0, 1}, {{"Type", "Spherical Harmonics"}}};
    const double w = std::sqrt(3.0);
    f["Data.IR"] = {{1, 2, 1, 4}, {w, 0.5, 0.1, 0.2, w, -0.5, 0.1, 0.2}};
  });
  EXPECT_GT(set.measurements.size(), 500);
  EXPECT_LT(error(set, std::sqrt(3 / (4 * kPi)), 0), 1e-5);
}

TEST_F(SofaReading, RefusalsNameTheCause) {
  const auto claim = [](hsize_t count, hsize_t ears, hsize_t length) {
    return [=](SofaFile& f) { f["Data.IR"] = {{count, ears, length}, {}, {}, chunks({1, 1, 8})}; };
  };
  const std::string other = SofaFile::path() + ".raw";
  const Changes changes{
      {"does not say SOFA", [](SofaFile& f) { f.attributes.erase("Conventions"); }},
      {"DataType is \"fft\"", [](SofaFile& f) { f.attributes["DataType"] = "FFT"; }},
      {"no SourcePosition", [](SofaFile& f) { f.variables.erase("SourcePosition"); }},
      {"Type \"oval\"", [](SofaFile& f) { f["SourcePosition"].attributes["Type"] = "oval"; }},
      {"Data.Delay is 3 x 2",
       [](SofaFile& f) {
         f["Data.Delay"] = {{3, 2}, {0, 0, 0, 0, 0, 0}};
       }},
      {"rate is 100 Hz", [](SofaFile& f) { f["Data.SamplingRate"].values = {100}; }},
      {"not finite", [](SofaFile& f) { f["Data.IR"].values[5] = NAN; }},
      {"silent", [](SofaFile& f) { f["Data.IR"].values.assign(2 * kCount * kLength, 0); }},
      {"1 directions",
       [](SofaFile& f) {
         f["SourcePosition"] = {{1, 3}, {0, 0, 1}};
       }},
      {"4 receivers", claim(kCount, 4, kLength)},
      {"longer than 2 s", claim(kCount, 2, 96001)},
      {"300000 directions", claim(300'000, 2, 8)},
      {"which is more than 512 MB", claim(hsize_t{1} << 40, 2, 512)},
      {"never written", claim(100'000, 2, 512)},
      {"stored in other files",
       [&](SofaFile& f) {
         f["Data.IR"].storage = [&](hid_t list) {
           H5Pset_external(list, other.c_str(), 0, H5F_UNLIMITED);
         };
       }},
      {"links are not followed", [&](SofaFile& f) {
         f.variables.erase("Data.IR");
         f.finish = [&](hid_t file) {
           H5Lcreate_external(other.c_str(), "Data.IR", file, "Data.IR", H5P_DEFAULT, H5P_DEFAULT);
         };
       }}};
  for (const auto& each : changes) {
    EXPECT_THAT(refusal([&] { read(each.second); }),
                AllOf(HasSubstr(SofaFile::path()), HasSubstr(each.first)));
  }
  std::filesystem::remove(other);
  for (const auto& [text, cause] :
       {std::pair{"<html>Not found</html>", "not netCDF-4"}, {"CDF\1 and more", "netCDF-3"}}) {
    std::ofstream(SofaFile::path()) << text;
    EXPECT_THAT(refusal([] { read_sofa(SofaFile::path()); }), HasSubstr(cause));
  }
}

TEST_F(SofaReading, LargeFilesLoad) {
  constexpr hsize_t kLong = 9600;
  const HrtfSet set = read([](SofaFile& f) {
    for (const Vector3 v : even_directions(240)) add(f, v, 1.5);
    f["Data.IR"] = {{300, 2, kLong}, std::vector<double>(600 * kLong, 0.5)};
  });
  EXPECT_GT(std::filesystem::file_size(SofaFile::path()), 40 << 20);
  EXPECT_EQ(set.measurements.at(299).ears[1].response.at(kLong - 1), 0.5);
}

TEST_F(SofaReading, ThreadsMayReadAtOnce) {
  plain().save();
  std::array<std::future<HrtfSet>, 4> sets;
  for (auto& set : sets) set = std::async(std::launch::async, read_sofa, SofaFile::path());
  for (auto& set : sets) EXPECT_LT(error(set.get()), 1e-5);
}

TEST_F(SofaReading, BothLibrariesGiveTheSameDefaultHead) {
  const HrtfSet set = sofa::read_head(*sofa::open_with_hdf5(default_sofa_path()));
  const HrtfSet light = sofa::read_head(*sofa::open_with_mysofa(default_sofa_path()));
  ASSERT_EQ(set.measurements.size(), light.measurements.size());
  for (std::size_t m = 0; m < set.measurements.size(); ++m) {
    const auto& [direction, ears, home] = light.measurements[m];
    EXPECT_NEAR(dot(set.measurements[m].direction, direction), 1, 1e-9);
    for (std::size_t r = 0; r < 2; ++r)
      EXPECT_EQ(set.measurements[m].ears[r].response, ears[r].response);
  }
}

}  // namespace
}  // namespace soundstage::test
