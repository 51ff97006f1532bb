#pragma once

#include <soundstage/processor.h>

#include <functional>
#include <memory>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "design/routing.h"
#include "design/settings_table.h"
#include "route/stage_list.h"
#include "route/stages.h"

namespace soundstage {

/// Adds stages to a list, and remembers which of them take `Settings`.
template <class Settings>
class Plan {
 public:
  explicit Plan(StageList& stages) : stages_(stages) {}

  StageList& stages() const { return stages_; }
  const RouteClock& clock() const { return stages_.clock(); }
  std::size_t signals() const { return stages_.signals(); }

  template <class Part, class... Arguments>
  Part& add(Arguments&&... arguments) {
    auto owned = std::make_unique<Part>(std::forward<Arguments>(arguments)...);
    Part* const part = owned.get();
    if constexpr (requires(const Settings& settings) { part->aim(settings); })
      followers_.emplace_back([part](const Settings& settings) { part->aim(settings); });
    stages_.add(std::unique_ptr<KindOf<Part>>(std::move(owned)));
    return *part;
  }

  /// These two add nothing if they would change nothing.
  void delay(std::size_t frames) {
    if (frames != 0) add<DelayStage>(signals(), frames);
  }
  void place(const Layout& from, const Layout& to) {
    const Matrix gains = route(from, to);
    if (gains != Matrix::identity(signals())) add<MixStage>(gains);
  }

  /// Adds the stages that `plan_own(Plan<Own>&)` does. They get `own`, into which `pass_on` copies
  /// the settings that move.
  template <class Own, class PlanOwn>
  void include(Own own, void (*pass_on)(const Settings&, Own&), PlanOwn&& plan_own) {
    const auto plan = std::make_shared<Plan<Own>>(stages_);
    followers_.emplace_back([plan, pass_on, own = std::move(own)](const Settings& moved) mutable {
      pass_on(moved, own);
      plan->aim(own);
    });
    plan_own(*plan);
  }

  void aim(const Settings& settings) noexcept {
    for (auto& follow : followers_) follow(settings);
  }

 private:
  template <class Part, class Kind, class Otherwise>
  using IfIs = std::conditional_t<std::is_base_of_v<Kind, Part>, Kind, Otherwise>;
  template <class Part>
  using KindOf = IfIs<Part, SpectralStage, IfIs<Part, Listener, IfIs<Part, Stage, Control>>>;

  StageList& stages_;
  std::vector<std::function<void(const Settings&)>> followers_;
};

/// An effect that is a list of stages.
template <class Settings, class Reading = std::monostate>
class Route final : public MeteredEffect<Settings, Reading> {
 public:
  using Meter = std::function<Reading()>;

  /// `plan(Plan<Settings>&)` adds the stages. If there is a reading, it returns how to take it.
  template <class MakePlan>
  Route(const Settings& settings, const Format& format, MakePlan&& plan)
      : held_(settings), stages_(format.rate, format.input.size()) {
    if constexpr (std::is_same_v<Reading, std::monostate>) {
      plan(plan_);
    } else {
      meter_ = plan(plan_);
    }
    stages_.finish();
    update(settings);
    reset();
  }

  void process(Input in, Output out) noexcept override { stages_.process(in, out); }
  std::size_t latency() const noexcept override { return stages_.latency(); }
  void reset() noexcept override { stages_.restart(); }
  Reading reading() const noexcept override { return meter_ ? meter_() : Reading{}; }

  void update(const Settings& settings) noexcept override {
    hold_to_ranges(settings, held_);
    plan_.aim(held_);
    stages_.wake();
  }

 private:
  Settings held_;
  StageList stages_;
  Plan<Settings> plan_{stages_};
  Meter meter_;
};

}  // namespace soundstage
