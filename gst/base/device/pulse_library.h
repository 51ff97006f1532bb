#pragma once

#include <dlfcn.h>
#include <pulse/pulseaudio.h>

// libpulse would bring some 25 libraries into every pipeline, so it is not linked. In this
// namespace, each of its names stands for a function that loads the library when it is first
// called.

namespace soundstage::gst {

inline constexpr const char* kPulseSoname = "libpulse.so.0";

/// Null if it is not installed. It is never unloaded.
inline void* pulse_library() {
  static void* const library = dlopen(kPulseSoname, RTLD_NOW | RTLD_LOCAL);
  return library;
}

/// The library must be installed.
template <class Function>
struct PulseFunction {
  operator Function*() const { return reinterpret_cast<Function*>(dlsym(pulse_library(), name)); }

  const char* name;
};

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is the name that is declared
#define SOUNDSTAGE_PULSE(name) inline constexpr PulseFunction<decltype(::name)> name = {#name}

SOUNDSTAGE_PULSE(pa_channel_map_has_position);
SOUNDSTAGE_PULSE(pa_context_connect);
SOUNDSTAGE_PULSE(pa_context_disconnect);
SOUNDSTAGE_PULSE(pa_context_errno);
SOUNDSTAGE_PULSE(pa_context_get_server_info);
SOUNDSTAGE_PULSE(pa_context_get_sink_info_list);
SOUNDSTAGE_PULSE(pa_context_get_state);
SOUNDSTAGE_PULSE(pa_context_new);
SOUNDSTAGE_PULSE(pa_context_set_state_callback);
SOUNDSTAGE_PULSE(pa_context_set_subscribe_callback);
SOUNDSTAGE_PULSE(pa_context_subscribe);
SOUNDSTAGE_PULSE(pa_context_unref);
SOUNDSTAGE_PULSE(pa_operation_unref);
SOUNDSTAGE_PULSE(pa_proplist_gets);
SOUNDSTAGE_PULSE(pa_strerror);
SOUNDSTAGE_PULSE(pa_threaded_mainloop_free);
SOUNDSTAGE_PULSE(pa_threaded_mainloop_get_api);
SOUNDSTAGE_PULSE(pa_threaded_mainloop_lock);
SOUNDSTAGE_PULSE(pa_threaded_mainloop_new);
SOUNDSTAGE_PULSE(pa_threaded_mainloop_start);
SOUNDSTAGE_PULSE(pa_threaded_mainloop_stop);
SOUNDSTAGE_PULSE(pa_threaded_mainloop_unlock);

}  // namespace soundstage::gst
