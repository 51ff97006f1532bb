#pragma once

#include <algorithm>
#include <atomic>
#include <thread>
#include <vector>

#include "core/random.h"
#include "support/harness.h"

namespace soundstage::test {

/// A second thread that reads the properties of an element and of its pads, and sets those of one
/// kind to random values. When it goes, it puts them back.
class Meddler {
 public:
  enum class Kind { kGliding, kRedesigning };

  Meddler(GstElement* element, Kind kind, unsigned seed) {
    add(G_OBJECT(element), kind);
    for (const GList* pad = element->sinkpads; pad != nullptr; pad = pad->next) {
      if (G_OBJECT_TYPE(pad->data) != GST_TYPE_PAD) add(G_OBJECT(pad->data), kind);
    }
    thread_ = std::thread([this, kind, seed] {
      // A design is overtaken by the next change, so some of the pauses must outlast one.
      const std::size_t longest_pause = kind == Kind::kGliding ? 400 : 8000;
      for (Random random(seed); !stop_; g_usleep(random.below(longest_pause))) meddle(random);
    });
  }
  Meddler(const Meddler&) = delete;
  Meddler& operator=(const Meddler&) = delete;

  ~Meddler() {
    stop_ = true;
    thread_.join();
    for (Target& target : targets_) {
      if (target.chosen) g_object_set_property(target.object, target.spec->name, &target.first);
      g_value_unset(&target.first);
    }
  }

  std::size_t changes() const { return changes_; }

 private:
  struct Target {
    GObject* object;
    GParamSpec* spec;
    bool chosen;
    GValue first;
  };

  void add(GObject* object, Kind kind) {
    for (GParamSpec* spec : own_properties(G_OBJECT_TYPE(object))) {
      const bool glides = (spec->flags & GST_PARAM_CONTROLLABLE) != 0;
      // Without cutoffs, which no case sets, virtual bass only draws a warning.
      const bool chosen = (spec->flags & G_PARAM_WRITABLE) != 0 &&
                          glides == (kind == Kind::kGliding) &&
                          g_strcmp0(spec->name, "virtual-bass") != 0;
      targets_.push_back({object, spec, chosen, G_VALUE_INIT});
      g_object_get_property(object, spec->name, &targets_.back().first);
    }
  }

  void meddle(Random& random) {
    const Target& target = targets_[random.below(targets_.size())];
    GValue value = G_VALUE_INIT;
    g_object_get_property(target.object, target.spec->name, &value);
    if (target.chosen) {
      draw(target.spec, random, &value);
      g_object_set_property(target.object, target.spec->name, &value);
      ++changes_;
    }
    g_value_unset(&value);
  }

  /// A fifth of the numbers lie at an end of their range, and a quarter of the texts are wrong.
  static void draw(GParamSpec* spec, Random& random, GValue* value) {
    const auto within = [&random](double low, double high) {
      return low + (high - low) * std::clamp(random.between(-0.125, 1.125), 0.0, 1.0);
    };
    if (G_IS_PARAM_SPEC_DOUBLE(spec)) {
      const GParamSpecDouble* range = G_PARAM_SPEC_DOUBLE(spec);
      g_value_set_double(value, std::min(within(range->minimum, range->maximum), range->maximum));
    } else if (G_IS_PARAM_SPEC_INT(spec)) {
      const GParamSpecInt* range = G_PARAM_SPEC_INT(spec);
      g_value_set_int(value, static_cast<gint>(within(range->minimum, range->maximum)));
    } else if (G_IS_PARAM_SPEC_ENUM(spec)) {
      const GEnumClass* choices = G_PARAM_SPEC_ENUM(spec)->enum_class;
      g_value_set_enum(value, choices->values[random.below(choices->n_values)].value);
    } else if (G_IS_PARAM_SPEC_BOOLEAN(spec)) {
      g_value_set_boolean(value, static_cast<gboolean>(random.below(2)));
    } else {
      g_value_set_string(value, random.below(4) == 0 ? "nonsense" : "");
    }
  }

  std::vector<Target> targets_;
  std::atomic<bool> stop_ = false;
  std::atomic<std::size_t> changes_ = 0;
  std::thread thread_;
};

}  // namespace soundstage::test
