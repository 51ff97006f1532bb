#include "files/head_cache.h"

#include <gmock/gmock.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "files/sofa.h"
#include "support/refusal.h"

namespace soundstage::test {
namespace {

namespace fs = std::filesystem;

class HeadCache : public testing::Test {
 protected:
  HeadCache() {
    fs::create_directory(home_);
    fs::copy_file(default_sofa_path(), sofa_);
    if (const char* before = std::getenv("XDG_CACHE_HOME")) before_ = before;
    setenv("XDG_CACHE_HOME", (home_ / "cache").c_str(), 1);
  }
  ~HeadCache() override {
    setenv("XDG_CACHE_HOME", before_.c_str(), 1);
    fs::remove_all(home_);
  }

  bool reads_the_head() const {
    static const HrtfSet kWanted = read_sofa(sofa_);
    const auto same_place = [](Vector3 a, Vector3 b) {
      return a.x == b.x && a.y == b.y && a.z == b.z;
    };
    const auto same_ear = [](const HrtfSet::Ear& a, const HrtfSet::Ear& b) {
      return a.response == b.response && a.delay_frames == b.delay_frames;
    };
    const HrtfSet set = read_sofa_cached(sofa_);
    return set.rate == kWanted.rate && set.is_room == kWanted.is_room &&
           std::ranges::equal(set.measurements, kWanted.measurements, [&](auto& a, auto& b) {
             return same_place(a.direction, b.direction) && same_place(a.home, b.home) &&
                    std::ranges::equal(a.ears, b.ears, same_ear);
           });
  }

  /// Whether the head is read, and the copy left as it was.
  bool reads_the_copy() const {
    fs::last_write_time(copy_, {});
    return reads_the_head() && fs::last_write_time(copy_) == fs::file_time_type();
  }

  fs::path home_ = testing::TempDir() + "home-" + std::to_string(getpid());
  fs::path sofa_ = home_ / "head.sofa";
  fs::path copy_ = home_ / "cache/soundstage/default-head";
  std::string before_;
};

TEST_F(HeadCache, TheCopyGivesWhatTheFileDoes) {
  EXPECT_TRUE(reads_the_head());
  EXPECT_TRUE(reads_the_copy());
  EXPECT_EQ(std::distance(fs::directory_iterator(copy_.parent_path()), {}), 1);
}

TEST_F(HeadCache, ADamagedCopyIsMadeAnew) {
  ASSERT_TRUE(reads_the_head());
  const std::uintmax_t whole = fs::file_size(copy_);
  for (const std::uintmax_t size : {std::uintmax_t{0}, std::uintmax_t{5}, whole / 2}) {
    fs::resize_file(copy_, size);
    EXPECT_TRUE(reads_the_head()) << size;
    EXPECT_EQ(fs::file_size(copy_), whole);
  }
  std::fstream(copy_).seekp(static_cast<std::streamoff>(whole / 2)) << "junk";
  EXPECT_TRUE(reads_the_head());
  fs::remove(copy_);
  ASSERT_EQ(mkfifo(copy_.c_str(), S_IRWXU), 0);
  EXPECT_TRUE(reads_the_head());
  EXPECT_TRUE(reads_the_copy());
}

TEST_F(HeadCache, TheCopyDoesNotOutliveItsFile) {
  ASSERT_TRUE(reads_the_head());
  const fs::file_time_type written = fs::last_write_time(sofa_);
  std::fstream(sofa_) << "CDF";
  fs::last_write_time(sofa_, written);
  EXPECT_THAT(refusal([this] { read_sofa_cached(sofa_); }), testing::HasSubstr("netCDF-3"));
  fs::remove(sofa_);
  EXPECT_THAT(refusal([this] { read_sofa_cached(sofa_); }), testing::HasSubstr("No such file"));
}

TEST_F(HeadCache, NoCopyIsNeeded) {
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit small{1 << 20, usual.rlim_max};
  setrlimit(RLIMIT_FSIZE, &small);
  const bool read = reads_the_head();
  setrlimit(RLIMIT_FSIZE, &usual);
  EXPECT_TRUE(read);
  // Only root can give a folder away.
  if (chown(home_.c_str(), geteuid() + 1, getegid()) == 0) {
    EXPECT_TRUE(reads_the_head());
  }
  EXPECT_FALSE(fs::exists(home_ / "cache"));

  std::ofstream(home_ / "cache") << "no folder";
  EXPECT_TRUE(reads_the_head());
}

}  // namespace
}  // namespace soundstage::test
