// Precompiled for the library's tests: the heavy headers that nearly each of them includes.

#include <gmock/gmock.h>
#include <rapidcheck.h>

#include <complex>
#include <filesystem>
