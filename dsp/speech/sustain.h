#pragma once

namespace soundstage::dialogue {

/// A mean, as the sum of weighted measures and that of the weights.
struct Mean {
  void add(double measure, double share) {
    sum += share * measure;
    weight += share;
  }
  /// `kept` is the share of its own evidence that still counts.
  void add(const Mean& more, double kept = 1) {
    sum = kept * sum + more.sum;
    weight = kept * weight + more.weight;
  }
  bool reaches(double value) const { return sum >= value * weight; }
  double value() const { return weight > 0 ? sum / weight : 0; }

  double sum = 0;
  double weight = 0;
};

/// How far a voice holds its notes, and how far the background does between its words.
struct Sustain {
  /// Talk mostly has 0.1 to 0.25, and a singer 0.3 to 0.6.
  static constexpr double kSung = 0.27;

  void add(const Sustain& more, double kept = 1) {
    voice.add(more.voice, kept);
    background.add(more.background, kept);
    pace.add(more.pace, kept);
  }

  /// An actor may draw out vowels as a singer does, but the level then moves faster. This is how
  /// much more a voice has to hold than one at the `usual` pace, to be as likely a singer's.
  double allowance_for_pace(double usual) const { return (pace.value() - usual) / 150; }

  Mean voice;
  Mean background;
  Mean pace;  ///< Of the voice's level, in dB a second.
};

}  // namespace soundstage::dialogue
