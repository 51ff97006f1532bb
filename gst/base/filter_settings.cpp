#include "base/filter_settings.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "base/element_support.h"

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
  choices.push_back({Speakers::kMono, "mono", "mono"});
  // GStreamer takes a number that is no name for a place in this list, where 6 is 3.1.
  for (const auto& [count, name] : {std::pair{"2", "stereo"}, {"6", "5.1"}, {"8", "7.1"}}) {
    const auto same = std::find_if(choices.begin(), choices.end(), [name = name](const auto& each) {
      return std::string_view(each.name) == name;
    });
    choices.push_back({same->value, count, name});
  }
  return choices;
}

const PropertyTable<CommonSettings>& common_properties() {
  using S = CommonSettings;
  static const PropertyTable<S> table = [] {
    PropertyTable<S> all = level_properties<S>();
    all.insert(
        all.end(),
        {flag<S>("bypass", "Cross-fade to the plain input on the nearest loudspeakers", &S::bypass),
         choice("speakers", "The output layout", "GstSoundstageSpeakers", speaker_choices(),
                &S::speakers),
         text("positions",
              "Where the loudspeakers stand, in channel order: azimuth[:elevation[:metres]] or lfe",
              &S::positions)});
    return all;
  }();
  return table;
}

}  // namespace

std::optional<Layout> CommonSettings::requested_layout() const {
  if (speakers == Speakers::kAuto) return std::nullopt;
  if (speakers == Speakers::kMono) return Layout::named("mono");
  return Layout::from_mask(kNamedLayouts[static_cast<std::size_t>(speakers)].mask);
}

bool FilterValues::needs_redesign_for(const FilterValues& next) const {
  return needs_redesign(common_properties(), common, next.common) ||
         model->needs_redesign_for(*next.model);
}

void FilterSettings::install_properties(GObjectClass* object_class, const Model& model) {
  model.install_properties(object_class, install(common_properties(), object_class, kFirstId));
  g_object_class_install_property(
      object_class, kLimitedFramesId,
      g_param_spec_uint64(
          "limited-frames", "Limited frames",
          "Frames that the limiter has turned down by more than 0.1 dB since the start", 0,
          G_MAXUINT64, 0, G_PARAM_READABLE));
  if (!model.reading().describe) return;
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
  unpublished_ = true;
}

void FilterSettings::get(guint id, GValue* value) const {
  if (id == kLimitedFramesId) return g_value_set_uint64(value, limited_frames_);
  if (id == kReadingId && G_VALUE_HOLDS_ENUM(value))
    return g_value_set_enum(value, static_cast<gint>(reading_));
  if (id == kReadingId && G_VALUE_HOLDS_DOUBLE(value)) return g_value_set_double(value, reading_);
  const auto& common = common_properties();
  const std::lock_guard lock(mutex_);
  if (id == kReadingId) return g_value_set_string(value, text_reading_.c_str());
  if (const std::size_t index = id - kFirstId; index < common.size()) {
    common[index].get(common_, value);
  } else {
    model_->get(index - common.size(), value);
  }
}

void FilterSettings::publish() {
  const std::lock_guard lock(mutex_);
  if (!std::exchange(unpublished_, false)) return;
  published_ = std::make_shared<FilterValues>(FilterValues{common_, model_->clone()});
  changed_ = true;
}

SharedValues FilterSettings::take_changes() {
  if (!changed_) return nullptr;
  const std::lock_guard lock(mutex_);
  changed_ = false;
  return std::move(published_);
}

void FilterSettings::publish_reading(GObject* element, const Processor* effect) {
  const Reading& reading = model_->reading();
  if (!reading.describe) return;
  const bool changed = reading.take != nullptr
                           ? store(effect != nullptr ? reading.take(*effect) : 0)
                           : store(effect != nullptr ? reading.take_text(*effect) : "");
  if (!changed) return;
  auto* spec = static_cast<GParamSpec*>(g_type_get_qdata(G_OBJECT_TYPE(element), reading_quark()));
  if (!G_IS_PARAM_SPEC_DOUBLE(spec)) g_object_notify_by_pspec(element, spec);
}

// Only the holder of the stream lock writes the text, so it can compare without taking this one.
bool FilterSettings::store(std::string_view reading) {
  if (text_reading_ == reading) return false;
  const std::lock_guard lock(mutex_);
  text_reading_ = reading;
  return true;
}

}  // namespace soundstage::gst
