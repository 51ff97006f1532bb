#pragma once

#include <gst/gst.h>
#include <soundstage/channels.h>
#include <soundstage/processor.h>

#include <bitset>
#include <memory>

#include "base/settings/property.h"

namespace soundstage::gst {

/// One element's own settings and what follows from them, with the settings' type hidden so that
/// a single Filter serves every element.
class Model {
 public:
  virtual ~Model() = default;
  virtual std::unique_ptr<Model> clone() const = 0;

  /// Properties are numbered from 0, in the order in which they are installed.
  virtual void install_properties(GObjectClass* object_class, guint first_id) const = 0;
  virtual void set(std::size_t property, const GValue* value) = 0;
  virtual void get(std::size_t property, GValue* value) const = 0;

  /// Its `describe` is null if the element has none.
  virtual const Reading& reading() const = 0;

  /// `input` is as read_channels() gives it.
  virtual Layout usual_output(const Layout& input) const = 0;
  virtual bool states_output() const = 0;
  virtual bool encodes() const = 0;
  virtual bool fills_device() const = 0;
  virtual Intake intake() const = 0;
  /// Whether it has anything to do with headphones that a sound device reports.
  virtual bool heeds_headphones() const = 0;
  /// A clone that plays to headphones, if these values and that report call for one; else null.
  virtual std::unique_ptr<Model> on_headphones(bool reported) const = 0;
  /// `for_device` says that a sound device, and not the user, chose the output.
  virtual std::unique_ptr<Processor> design(const Format& format, bool for_device) const = 0;
  /// `next` is a clone of this, with other values.
  virtual bool needs_redesign_for(const Model& next) const = 0;
  virtual bool changes_loudness() const = 0;
  /// Why something that the values ask for is left out; empty if nothing is.
  virtual std::string shortfall() const = 0;
  /// Whether two channels of its output encode surrounds; `encoded` says so of the input.
  virtual bool gives_matrix_surround(const Layout& input, bool encoded) const = 0;
  /// Whether it needs to know of a volume control upstream.
  virtual bool heeds_volume() const = 0;
  /// `processor` came from design().
  virtual void update(Processor& processor, const Hints& hints) const = 0;
  /// The same in two steps, of which the second does not allocate.
  virtual std::function<void(Processor&)> prepare_update(const Hints& hints) const = 0;
};

/// All that an element has to say about its effect.
template <class Settings>
struct Recipe {
  PropertyTable<Settings> properties;
  /// The output to give a sink that takes it. May throw DesignError.
  Layout (*usual_output)(const Settings&, const Layout& input);
  std::function<std::unique_ptr<Effect<Settings>>(const Settings&, const Format&)> design;
  /// Whether the settings name that output, which then holds even if a converter has to follow.
  bool (*states_output)(const Settings&) = nullptr;
  /// Whether the output is other than loudspeaker feeds, so that `speakers` gives only its count.
  bool (*encodes)(const Settings&) = nullptr;
  Reading reading{};
  /// Whether a sound device gets its own layout even where that is larger than the usual one.
  bool fills_device = false;
  /// Switches off what needs a loudspeaker that the device turns out not to have.
  void (*fit_to_device)(Settings&, const Layout& output) = nullptr;
  /// Whether values that glide are at odds with the others, so that a design would be refused.
  bool (*conflicts)(const Settings&) = nullptr;
  /// Whether values that glide call for a part that the effect is otherwise built without.
  bool (*reshapes)(const Settings&) = nullptr;
  /// Takes up whether the sound device reports headphones, and returns whether it plays to them.
  bool (*put_on_headphones)(Settings&, bool reported) = nullptr;
  /// Whether the values are meant to make the programme louder or quieter.
  bool (*changes_loudness)(const Settings&) = nullptr;
  /// Takes up those that no property has a say in.
  void (*follow)(Settings&, const Hints&) = nullptr;
  bool heeds_volume = false;
  bool (*gives_matrix_surround)(const Settings&, const Layout& input, bool encoded) = nullptr;
  /// Why something that the values ask for is left out; empty if nothing is.
  std::string (*shortfall)(const Settings&) = nullptr;
};

/// The usual output of an element that widens mono and otherwise keeps the layout.
template <class Settings>
Layout at_least_stereo(const Settings& /*settings*/, const Layout& input) {
  return input.size() == 1 ? Layout::named("stereo") : input;
}

template <class Settings>
bool always(const Settings& /*settings*/) {
  return true;
}

template <class Settings>
class RecipeModel final : public Model {
 public:
  explicit RecipeModel(Recipe<Settings> recipe)
      : recipe_(std::make_shared<const Recipe<Settings>>(std::move(recipe))) {}

  std::unique_ptr<Model> clone() const override { return std::make_unique<RecipeModel>(*this); }

  void install_properties(GObjectClass* object_class, guint first_id) const override {
    install(recipe_->properties, object_class, first_id);
  }
  void set(std::size_t property, const GValue* value) override {
    recipe_->properties[property].set(settings_, value);
    set_.set(property);
  }
  void get(std::size_t property, GValue* value) const override {
    recipe_->properties[property].get(settings_, value);
  }

  const Reading& reading() const override { return recipe_->reading; }

  Layout usual_output(const Layout& input) const override {
    return recipe_->usual_output(settings_, input);
  }
  bool states_output() const override { return holds(recipe_->states_output); }
  bool encodes() const override { return holds(recipe_->encodes); }
  bool fills_device() const override { return recipe_->fills_device; }
  Intake intake() const override {
    if constexpr (requires { intake_of(settings_); }) return intake_of(settings_);
    return {};
  }
  bool heeds_headphones() const override { return recipe_->put_on_headphones != nullptr; }

  std::unique_ptr<Model> on_headphones(bool reported) const override {
    if (!heeds_headphones()) return nullptr;
    auto worn = std::make_unique<RecipeModel>(*this);
    if (!recipe_->put_on_headphones(worn->settings_, reported)) return nullptr;
    return worn;
  }

  std::unique_ptr<Processor> design(const Format& format, bool for_device) const override {
    Settings fitted = settings_;
    if (for_device && recipe_->fit_to_device != nullptr)
      recipe_->fit_to_device(fitted, format.output);
    return recipe_->design(fitted, format);
  }
  bool needs_redesign_for(const Model& next) const override {
    const auto& other = static_cast<const RecipeModel&>(next);
    return needs_redesign(recipe_->properties, settings_, other.settings_) ||
           holds(recipe_->conflicts) != other.holds(recipe_->conflicts) ||
           holds(recipe_->reshapes) != other.holds(recipe_->reshapes);
  }
  std::string shortfall() const override {
    return recipe_->shortfall != nullptr ? recipe_->shortfall(settings_) : "";
  }
  bool changes_loudness() const override { return holds(recipe_->changes_loudness); }
  bool gives_matrix_surround(const Layout& input, bool encoded) const override {
    return recipe_->gives_matrix_surround != nullptr &&
           recipe_->gives_matrix_surround(settings_, input, encoded);
  }
  bool heeds_volume() const override { return recipe_->heeds_volume; }
  void update(Processor& processor, const Hints& hints) const override {
    static_cast<Effect<Settings>&>(processor).update(following(hints));
  }
  std::function<void(Processor&)> prepare_update(const Hints& hints) const override {
    return [moved = following(hints)](Processor& processor) {
      static_cast<Effect<Settings>&>(processor).update(moved);
    };
  }

 private:
  Settings following(const Hints& hints) const {
    Settings moved = settings_;
    if (recipe_->follow != nullptr) recipe_->follow(moved, hints);
    for (std::size_t i = 0; i < recipe_->properties.size(); ++i) {
      if (const auto& follow = recipe_->properties[i].follow; follow && !set_.test(i))
        follow(moved, hints);
    }
    return moved;
  }
  bool holds(bool (*test)(const Settings&)) const { return test != nullptr && test(settings_); }

  std::shared_ptr<const Recipe<Settings>> recipe_;
  Settings settings_;
  std::bitset<64> set_;  ///< The properties that the user has given a value.
};

}  // namespace soundstage::gst
