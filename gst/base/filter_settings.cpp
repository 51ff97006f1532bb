#include "base/filter_settings.h"

namespace soundstage::gst {
namespace {

constexpr guint kReadingId = 1;
constexpr guint kLimitedFramesId = 2;
constexpr guint kFirstId = 3;

GQuark reading_quark() {
  return g_quark_from_static_string("soundstage-reading");
}

std::vector<Choice<Speakers>> speaker_choices() {
  std::vector<Choice<Speakers>> choices{{Speakers::kAuto, "auto", "What the sink takes"}};
  for (std::size_t i = 1; i < kNamedLayouts.size(); ++i) {
    choices.push_back({static_cast<Speakers>(i), kNamedLayouts[i].name, kNamedLayouts[i].name});
  }
  return choices;
}

const PropertyTable<CommonSettings>& common_properties() {
  using S = CommonSettings;
  static const PropertyTable<S> table{
      number<S>("gain", "Gain ahead of the limiter, in dB", S::kGainDb, &S::gain_db),
      flag<S>("limit", "Hold samples within full scale with a look-ahead limiter", &S::limit),
      flag<S>("bypass", "Cross-fade to the plain input on the nearest loudspeakers", &S::bypass),
      choice("speakers", "The output layout", "GstSoundstageSpeakers", speaker_choices(),
             &S::speakers),
      text("positions",
           "Where the loudspeakers stand, in channel order: azimuth[:elevation[:metres]] or lfe",
           &S::positions),
  };
  return table;
}

}  // namespace

std::optional<Layout> CommonSettings::requested_layout() const {
  if (speakers == Speakers::kAuto) return std::nullopt;
  return Layout::from_mask(kNamedLayouts[static_cast<std::size_t>(speakers)].mask);
}

void FilterSettings::install_properties(GObjectClass* object_class, const Model& model) {
  model.install_properties(object_class, install(common_properties(), object_class, kFirstId));
  g_object_class_install_property(
      object_class, kLimitedFramesId,
      g_param_spec_uint64(
          "limited-frames", "Limited frames",
          "Frames that the limiter has turned down by more than 0.1 dB since the start", 0,
          G_MAXUINT64, 0, G_PARAM_READABLE));
  if (model.reading().take == nullptr) return;
  GParamSpec* reading = model.reading().describe();
  g_object_class_install_property(object_class, kReadingId, reading);
  g_type_set_qdata(G_OBJECT_CLASS_TYPE(object_class), reading_quark(), reading);
}

void FilterSettings::set(guint id, const GValue* value) {
  const auto& common = common_properties();
  const std::lock_guard lock(mutex_);
  if (const std::size_t index = id - kFirstId; index < common.size()) {
    common[index].set(common_, value);
  } else {
    model_->set(index - common.size(), value);
  }
  changed_ = true;
}

void FilterSettings::get(guint id, GValue* value) const {
  if (id == kLimitedFramesId) return g_value_set_uint64(value, limited_frames_);
  if (id == kReadingId && G_VALUE_HOLDS_ENUM(value))
    return g_value_set_enum(value, static_cast<gint>(reading_));
  if (id == kReadingId) return g_value_set_double(value, reading_);
  const auto& common = common_properties();
  const std::lock_guard lock(mutex_);
  if (const std::size_t index = id - kFirstId; index < common.size()) {
    common[index].get(common_, value);
  } else {
    model_->get(index - common.size(), value);
  }
}

FilterSettings::Snapshot FilterSettings::snapshot() const {
  const std::lock_guard lock(mutex_);
  return {common_, model_->clone()};
}

void FilterSettings::apply_changes(Chain& chain, Processor& effect) {
  if (!changed_.exchange(false)) return;
  const std::lock_guard lock(mutex_);
  chain.update(common_);
  model_->update(effect);
}

void FilterSettings::publish_reading(GObject* element, const Processor* effect) {
  const auto take = model_->reading().take;
  if (take == nullptr) return;
  const double now = effect != nullptr ? take(*effect) : 0;
  if (reading_.exchange(now) == now) return;
  auto* spec = static_cast<GParamSpec*>(g_type_get_qdata(G_OBJECT_TYPE(element), reading_quark()));
  if (G_IS_PARAM_SPEC_ENUM(spec)) g_object_notify_by_pspec(element, spec);
}

}  // namespace soundstage::gst
