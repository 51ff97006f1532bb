#pragma once

namespace soundstage {

/// A second base for an effect whose last output channel may be data, and no sound. A Chain delays
/// that channel with the others, and changes none of its samples.
class DataSender {
 public:
  virtual ~DataSender() = default;
  virtual bool sends_data() const = 0;
};

}  // namespace soundstage
