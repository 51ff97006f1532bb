#include "design/design_cache.h"

#include <gtest/gtest.h>

#include <vector>

namespace soundstage::test {
namespace {

struct Result {
  std::size_t bytes() const { return megabytes << 20; }

  std::size_t megabytes;
};

class DesignCacheTest : public testing::Test {
 protected:
  std::shared_ptr<const Result> get(int key, std::size_t megabytes) {
    return cache_.get(key, [&] {
      ++designs_;
      return Result{megabytes};
    });
  }

  DesignCache<int, Result> cache_;
  int designs_ = 0;
};

TEST_F(DesignCacheTest, HoldsTheLastEightSmallResults) {
  const std::weak_ptr first = get(0, 1);
  for (int key = 1; key <= 8; ++key) get(key, 1);
  EXPECT_TRUE(first.expired());
  for (int key = 1; key <= 8; ++key) get(key, 1);
  EXPECT_EQ(designs_, 9);
}

TEST_F(DesignCacheTest, HoldsALargeResultOnlyWhileItIsTheLast) {
  const std::weak_ptr small = get(0, 1);
  const std::weak_ptr large = get(1, 256);
  EXPECT_EQ(get(1, 256), large.lock());
  EXPECT_EQ(get(0, 1), small.lock());
  EXPECT_TRUE(large.expired());
  EXPECT_EQ(designs_, 2);
}

TEST_F(DesignCacheTest, SharesLargeResultsInUseAndFreesThemAfterwards) {
  std::vector used{get(0, 256), get(1, 256), get(2, 256)};
  for (int key = 0; key < 3; ++key) EXPECT_EQ(get(key, 256), used[key]);
  const std::vector<std::weak_ptr<const Result>> watched(used.begin(), used.end());
  used.clear();
  EXPECT_TRUE(watched[0].expired() && watched[1].expired());
}

}  // namespace
}  // namespace soundstage::test
