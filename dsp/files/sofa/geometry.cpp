// AES69's coordinates. The listener and the source each have a place and a bearing in the room.
// Receivers are placed from the listener, and emitters from the source.

#include "files/sofa/geometry.h"

#include <array>
#include <cmath>
#include <string_view>

#include "design/text.h"
#include "design/units.h"
#include "design/validation.h"
#include "files/file_text.h"
#include "files/sofa/variable.h"

namespace soundstage::sofa {
namespace {

constexpr Vector3 kAhead{1, 0, 0};
constexpr Vector3 kUp{0, 0, 1};
/// A head that turns also moves a little.
constexpr double kSeatMetres = 0.2;

struct Unit {
  std::string_view start;  // of its name, whatever the spelling and number
  double size;             // in degrees or in metres
  bool is_angle;
};
constexpr std::array<Unit, 7> kUnits{{{"deg", 1, true},
                                      {"rad", degrees(1), true},
                                      {"met", 1, false},
                                      {"centimet", 0.01, false},
                                      {"cm", 0.01, false},
                                      {"millimet", 0.001, false},
                                      {"mm", 0.001, false}}};

/// The Type and Units of a variable.
struct Coordinates {
  bool spherical = false;
  double degrees = 1;
  double metres = 1;
};

/// What the variable leaves unsaid is as in `usual`.
Coordinates coordinates_of(const Container& file, const std::string& name, Coordinates usual) {
  Coordinates system = usual;
  const std::vector<std::string> units = text::list_entries(file.attribute(name, "Units"));
  bool has_angles = false;
  for (const std::string& word : units) {
    const std::string letters = letters_of(word);
    for (const Unit& unit : kUnits) {
      if (!letters.starts_with(unit.start)) continue;
      (unit.is_angle ? system.degrees : system.metres) = unit.size;
      has_angles |= unit.is_angle;
    }
  }
  const std::string type = letters_of(file.attribute(name, "Type"));
  if (type.empty()) {
    if (!units.empty()) system.spherical = has_angles;
    return system;
  }
  system.spherical = type.starts_with("spher") || type == "polar";
  if (!system.spherical && !type.starts_with("cart")) {
    refuse(name, " has the Type ", config::in_quotes(type), ", not cartesian or spherical");
  }
  return system;
}

/// A variable of places or directions: M x C, or for receivers and emitters R or E x C x M.
class Points {
 public:
  Points(const Container& file, const std::string& name, const Shape& full, Coordinates usual = {})
      : table_(file, name, full), system_(coordinates_of(file, name, usual)) {
    const Shape shape = file.shape(name);
    if (!shape.empty() && (shape.size() < 2 || shape[1] != 3))
      refuse(name, " is ", describe(shape), ", but each point needs 3 coordinates");
  }

  Coordinates system() const { return system_; }

  Vector3 place(std::size_t row, std::size_t layer = 0) const {
    const Vector3 v{table_(row, 0, layer), table_(row, 1, layer), table_(row, 2, layer)};
    return system_.metres * (system_.spherical ? v.z * toward(v.x, v.y) : v);
  }

  /// The same, but angles keep their meaning where the radius was left at 0.
  Vector3 bearing(std::size_t row) const {
    if (table_.empty() || !system_.spherical || table_(row, 2) != 0) return place(row);
    return toward(table_(row, 0), table_(row, 1));
  }

 private:
  Vector3 toward(double azimuth, double elevation) const {
    return Vector3::toward(system_.degrees * azimuth, system_.degrees * elevation);
  }

  Table table_;
  Coordinates system_;
};

struct Axes {
  Vector3 ahead, left, up;

  Vector3 from_room(Vector3 v) const { return {dot(v, ahead), dot(v, left), dot(v, up)}; }
  Vector3 to_room(Vector3 v) const { return v.x * ahead + v.y * left + v.z * up; }
};

/// The View and Up of the "Listener" or the "Source". Up shares the coordinates of View.
class Bearings {
 public:
  Bearings(const Container& file, const std::string& whose, std::size_t measurements)
      : view_(file, whose + "View", {measurements, 3}),
        up_(file, whose + "Up", {measurements, 3}, view_.system()) {}

  /// Writers who give a spherical View often leave Up at the cartesian 0, 0, 1, which then reads
  /// as level. That, and any Up that lies along the view, counts as the room's.
  Axes operator[](std::size_t measurement) const {
    const Vector3 view = view_.bearing(measurement);
    const Vector3 x = view.length() > 0 ? normalised(view) : kAhead;
    Vector3 z;
    for (const Vector3 up : {stated_up(measurement), kUp, -x.z * kAhead}) {
      z = up - dot(up, x) * x;
      if (z.length() > 1e-6 * up.length()) break;
    }
    z = normalised(z);
    return {x, cross(z, x), z};
  }

 private:
  Vector3 stated_up(std::size_t measurement) const {
    const Vector3 up = up_.bearing(measurement);
    const bool left_at_default = up_.system().spherical && up.y == 0 && up.z == 0 && up.x > 0 &&
                                 std::abs(view_.bearing(measurement).z) < 1e-6;
    return left_at_default ? kUp : up;
  }

  Points view_;
  Points up_;
};

/// The listener's in the middle of the turns, or along the room's x where those go all round.
Axes front_of(const Bearings& listener, std::size_t measurements) {
  Vector3 front = 0.01 * kAhead;
  for (std::size_t m = 0; m < measurements; ++m)
    front = front + 1 / static_cast<double>(measurements) * listener[m].ahead;
  if (front.length() < 0.3) front = kAhead;
  std::size_t best = 0;
  for (std::size_t m = 1; m < measurements; ++m) {
    if (dot(listener[m].ahead, front) > dot(listener[best].ahead, front)) best = m;
  }
  return listener[best];
}

}  // namespace

bool has_harmonic_emitters(const Container& file) {
  return letters_of(file.attribute("EmitterPosition", "Type")).find("harmonic") !=
         std::string::npos;
}

std::vector<Vector3> emitter_places(const Container& file, std::size_t measurements,
                                    std::size_t emitters) {
  required_shape(file, "SourcePosition");
  const Points sources(file, "SourcePosition", {measurements, 3}, {.spherical = true});
  const Points offsets(file, "EmitterPosition", {emitters, 3, measurements});
  const Points listeners(file, "ListenerPosition", {measurements, 3});
  const Bearings source_axes(file, "Source", measurements);
  const Bearings listener_axes(file, "Listener", measurements);

  bool has_distances = emitters > 1;
  for (std::size_t m = 0; m < measurements; ++m) {
    has_distances |=
        sources.place(m).length() + listeners.place(m).length() + offsets.place(0, m).length() > 0;
  }
  std::vector<Vector3> places;
  for (std::size_t m = 0; m < measurements; ++m) {
    const Vector3 source = has_distances ? sources.place(m) : sources.bearing(m);
    for (std::size_t e = 0; e < emitters; ++e) {
      const Vector3 emitter = source + source_axes[m].to_room(offsets.place(e, m));
      places.push_back(listener_axes[m].from_room(emitter - listeners.place(m)));
    }
  }
  return places;
}

std::vector<Sighting> room_sightings(const Container& file, std::size_t measurements,
                                     std::size_t emitters) {
  const std::vector<Vector3> places = emitter_places(file, measurements, emitters);
  const Points sources(file, "SourcePosition", {measurements, 3}, {.spherical = true});
  const Points listeners(file, "ListenerPosition", {measurements, 3});
  const Bearings listener_axes(file, "Listener", measurements);
  const Axes front = front_of(listener_axes, measurements);

  std::vector<Sighting> all;
  std::vector<Sighting> seated;
  for (std::size_t i = 0; i < places.size(); ++i) {
    const std::size_t m = i / emitters;
    const Axes axes = listener_axes[m];
    const Vector3 place = places[i].length() > 0 ? places[i] : axes.from_room(sources.bearing(m));
    if (place.length() == 0) continue;
    const Vector3 direction = normalised(place);
    all.push_back({i, direction, front.from_room(axes.to_room(direction))});
    if ((listeners.place(m) - listeners.place(0)).length() < kSeatMetres)
      seated.push_back(all.back());
  }
  return seated.size() > 1 ? seated : all;
}

std::size_t farthest_source(const Container& file, std::size_t measurements) {
  const Points sources(file, "SourcePosition", {measurements, 3}, {.spherical = true});
  std::size_t farthest = 0;
  for (std::size_t m = 1; m < measurements; ++m) {
    if (sources.place(m).length() > sources.place(farthest).length()) farthest = m;
  }
  return farthest;
}

bool lists_right_ear_first(const Container& file, std::size_t measurements) {
  const Points ears(file, "ReceiverPosition", {2, 3, measurements});
  return ears.place(0).y < ears.place(1).y;
}

}  // namespace soundstage::sofa
