#pragma once

#include <complex>
#include <vector>

#include "support/signals.h"

namespace soundstage::test {

using Complex = std::complex<double>;

/// Of a ratio of powers; never below -300.
double db(double power_ratio);
double energy(const Wave& wave);
double energy(const Audio& audio);
double peak(const Audio& audio);

/// The power of `a` over that of `b`.
double gain_db(const Audio& a, const Audio& b);
/// The power of the difference over that of `reference`; infinite if their shapes differ.
double error_db(const Audio& audio, const Audio& reference);
/// The power in those channels over that in all.
double share_db(const Audio& audio, const std::vector<std::size_t>& channels);
/// The power outside those channels over that in them.
double leak_db(const Audio& audio, const std::vector<std::size_t>& channels);
/// Signal over distortion, a fixed gain forgiven.
double sdr_db(const Wave& estimate, const Wave& truth);
/// The largest minus the smallest.
double extent(const std::vector<double>& values);
double mean(const std::vector<double>& values);

/// The Fourier transform of an impulse response at one frequency.
Complex response_at(const Wave& wave, double hertz, int rate = kRate);
std::vector<Complex> response_at(const Audio& audio, double hertz, int rate = kRate);
/// `count` frequencies in equal ratios, ends included.
std::vector<double> log_spaced(double low, double high, std::size_t count);

/// The middles of the third octaves from `low` up to 16 kHz or 0.4 times the rate.
std::vector<double> third_octaves(double low, int rate = kRate);
/// The power of `a` over that of `b` in each of those bands, summed over channels.
std::vector<double> band_gains_db(const Audio& a, const Audio& b, double low = 100,
                                  int rate = kRate);
/// In each of those bands, the largest normalised cross-correlation within a millisecond.
std::vector<double> band_coherence(const Wave& a, const Wave& b, double low = 200,
                                   int rate = kRate);

/// The power in each stretch of `frames`, summed over channels.
std::vector<double> levels_db(const Audio& audio, std::size_t frames);
/// The largest sample above 4 kHz against the peak of tone(): how loudly a low tone clicks.
double splatter_db(const Audio& audio);

}  // namespace soundstage::test
