#include "base/settings/filter_settings.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>
#include <utility>

#include "base/element_support.h"
#include "base/handles.h"

namespace soundstage::gst {
namespace {

constexpr guint kReadingId = 1;
constexpr guint kLimitedFramesId = 2;
constexpr guint kFirstId = 3;

GQuark reading_quark() {
  return g_quark_from_static_string("soundstage-reading");
}

/// Programs know the layouts up to 7.1.4 by their places in kNamedLayouts. Mono, whose place kAuto
/// has, and the later ones are numbered from kMono, clear of any count of channels.
Speakers speakers_for(std::uint64_t mask) {
  constexpr int kLastByPlace = 16;
  const auto place = static_cast<int>(std::ranges::find(kNamedLayouts, mask, &NamedLayout::mask) -
                                      kNamedLayouts.begin());
  const bool by_place = place > 0 && place <= kLastByPlace;
  return static_cast<Speakers>(by_place ? place : static_cast<int>(Speakers::kMono) + place);
}

const NamedLayout& layout_for(Speakers speakers) {
  return kNamedLayouts.at(static_cast<int>(speakers) % static_cast<int>(Speakers::kMono));
}

constexpr std::array kPlaces{"in front", "at the sides", "behind", "above", "below", "LFE"};

std::size_t place_of(const Loudspeaker& speaker) {
  if (speaker.is_lfe()) return 5;
  if (speaker.elevation_degrees != 0) return speaker.elevation_degrees > 0 ? 3 : 4;
  const double angle = std::abs(speaker.azimuth_degrees);
  return angle < 90 ? 0 : angle == 90 ? 1 : 2;
}

/// Such as "3 in front, 2 behind, 1 LFE (channel mask 0x3f)".
std::string loudspeakers_in(std::uint64_t mask) {
  const Layout layout = Layout::from_mask(mask);
  std::string text;
  for (std::size_t place = 0; place < kPlaces.size(); ++place) {
    if (const auto count = std::ranges::count(layout, place, place_of))
      text += (text.empty() ? "" : ", ") + std::to_string(count) + ' ' + kPlaces[place];
  }
  if (layout.size() == 1) return text;  // whose caps have no mask
  return text + take_string(g_strdup_printf(" (channel mask 0x%" G_GINT64_MODIFIER "x)", mask));
}

std::vector<Choice<Speakers>> speaker_choices() {
  std::vector<Choice<Speakers>> choices{{Speakers::kAuto, "auto", "What the sink takes"}};
  const auto add = [&](Speakers value, const char* name, const std::string& blurb) {
    choices.push_back({value, name, g_intern_string(blurb.c_str())});
  };
  for (const NamedLayout& each : kNamedLayouts)
    add(speakers_for(each.mask), each.name, loudspeakers_in(each.mask));
  for (const char* count : {"1", "2", "3", "4", "5", "6", "7", "8", "10", "12", "16", "24"}) {
    const Speakers same = speakers_for(Layout::usual(std::stoul(count)).value().mask());
    add(same, count, std::string("A count of channels, which stands for ") + layout_for(same).name);
  }
  return choices;
}

/// GStreamer would take a number that is no choice for a value of the enum, so 13 for 7.1.
gboolean read_speakers(GValue* value, const gchar* text) {
  auto* choices = static_cast<GEnumClass*>(g_type_class_peek(G_VALUE_TYPE(value)));
  const GEnumValue* choice =
      g_enum_get_value_by_nick(choices, std::string_view(text) == "0" ? "auto" : text);
  if (choice == nullptr) choice = g_enum_get_value_by_name(choices, text);
  if (choice != nullptr) g_value_set_enum(value, choice->value);
  return choice != nullptr;
}

Property<CommonSettings> speakers_property() {
  constexpr const char* kTypeName = "GstSoundstageSpeakers";
  static GstValueTable reader{};
  const std::vector<Choice<Speakers>> choices = speaker_choices();
  reader.type = detail::enum_type(kTypeName, choices);
  reader.deserialize = read_speakers;
  gst_value_register(&reader);
  return choice("speakers", "The output layout, by its name or its count of channels", kTypeName,
                choices, &CommonSettings::speakers);
}

const PropertyTable<CommonSettings>& common_properties() {
  using S = CommonSettings;
  static const PropertyTable<S> table = table_and<S>({
      scalar<S>(
          SettingRow<ChainSettings>{"bypass", &S::bypass, kFlag,
                                    "Cross-fade to the plain input on the nearest loudspeakers"},
          &S::bypass),
      speakers_property(),
      text("positions",
           "Where the loudspeakers stand, in channel order: azimuth[:elevation[:metres]] or lfe",
           &S::positions),
      text<S>("cutoffs",
              "The lowest frequency that each loudspeaker plays, in channel order, or one for all "
              "but the LFE",
              &S::cutoffs),
      scalar<S>(SettingRow<ChainSettings>{"virtual-bass", &S::virtual_bass, S::kVirtualBass,
                                          "Harmonics stand in for the bass below the cutoffs"},
                &S::virtual_bass),
      text<S>("speaker-eq", "Entries channel:kind:hertz:q[:dB], or channel:gain:dB for a trim",
              &S::speaker_eq),
      text<S>("eq-file", "A parametric equaliser file of AutoEq, Room EQ Wizard or Equalizer APO",
              &S::eq_file),
  });
  return table;
}

}  // namespace

std::optional<Layout> CommonSettings::requested_layout() const {
  if (speakers == Speakers::kAuto) return std::nullopt;
  return Layout::from_mask(layout_for(speakers).mask);
}

std::string FilterValues::shortfall() const {
  if (common.virtual_bass == 0 || !common.cutoffs.empty()) return model->shortfall();
  return "virtual-bass does nothing without cutoffs; set that to the lowest frequency that the "
         "loudspeakers play";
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
