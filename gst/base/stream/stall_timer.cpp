#include "base/stream/stall_timer.h"

#include <utility>

#include "base/handles.h"

namespace soundstage::gst {

/// What the clock holds. It does not keep the element alive.
struct StallTimer::Ticket {
  Ticket(StallTimer* owner, std::uint64_t number) : timer(owner), serial(number) {
    g_weak_ref_init(&element, owner->element_);
  }
  Ticket(const Ticket&) = delete;
  Ticket& operator=(const Ticket&) = delete;
  ~Ticket() { g_weak_ref_clear(&element); }

  static void destroy(gpointer ticket) { delete static_cast<Ticket*>(ticket); }

  GWeakRef element;
  StallTimer* timer;
  std::uint64_t serial;
};

void StallTimer::set(GstClockTime delay) {
  cancel();
  const Owned<GstClock> clock(gst_system_clock_obtain());
  entry_ = gst_clock_new_single_shot_id(clock.get(), gst_clock_get_time(clock.get()) + delay);
  gst_clock_id_wait_async(entry_, on_time, new Ticket(this, serial_), Ticket::destroy);
}

void StallTimer::cancel() {
  if (entry_ == nullptr) return;
  ++serial_;
  gst_clock_id_unschedule(entry_);
  gst_clock_id_unref(std::exchange(entry_, nullptr));
}

// The clock's thread serves the whole process, so another one waits for the lock and rings.
gboolean StallTimer::on_time(GstClock* /*clock*/, GstClockTime /*time*/, GstClockID /*id*/,
                             gpointer ticket) {
  auto* due = static_cast<Ticket*>(ticket);
  const Owned<GstElement> element(static_cast<GstElement*>(g_weak_ref_get(&due->element)));
  if (!element) return TRUE;
  gst_element_call_async(
      element.get(),
      [](GstElement* /*element*/, gpointer data) {
        const auto* same = static_cast<Ticket*>(data);
        const StreamLock lock(same->timer->sink_);
        if (same->timer->serial_ == same->serial) same->timer->ring_();
      },
      new Ticket(due->timer, due->serial), Ticket::destroy);
  return TRUE;
}

}  // namespace soundstage::gst
