// GLib's locks are futexes of its own, and its reference counts are atomics, which ThreadSanitizer
// cannot see. In a build with it, these stand in front of them and say what they do.

#if defined(__SANITIZE_THREAD__)

#include <dlfcn.h>
#include <glib-object.h>
#include <sanitizer/tsan_interface.h>

namespace {

template <auto Function, class... Arguments>
auto call_glib(const char* name, Arguments... arguments) {
  static const auto real = reinterpret_cast<decltype(Function)>(dlsym(RTLD_NEXT, name));
  return real(arguments...);
}

}  // namespace

void g_mutex_lock(GMutex* mutex) {
  call_glib<g_mutex_lock>(__func__, mutex);
  __tsan_acquire(mutex);
}

gboolean g_mutex_trylock(GMutex* mutex) {
  const gboolean taken = call_glib<g_mutex_trylock>(__func__, mutex);
  if (taken) __tsan_acquire(mutex);
  return taken;
}

void g_mutex_unlock(GMutex* mutex) {
  __tsan_release(mutex);
  call_glib<g_mutex_unlock>(__func__, mutex);
}

void g_cond_wait(GCond* condition, GMutex* mutex) {
  __tsan_release(mutex);
  call_glib<g_cond_wait>(__func__, condition, mutex);
  __tsan_acquire(mutex);
}

gboolean g_cond_wait_until(GCond* condition, GMutex* mutex, gint64 end_time) {
  __tsan_release(mutex);
  const gboolean signalled = call_glib<g_cond_wait_until>(__func__, condition, mutex, end_time);
  __tsan_acquire(mutex);
  return signalled;
}

/// The last owner, who finalises the object, comes after all the others.
void g_object_unref(gpointer object) {
  __tsan_release(object);
  if (g_atomic_int_get(&static_cast<GObject*>(object)->ref_count) == 1) __tsan_acquire(object);
  call_glib<g_object_unref>(__func__, object);
}

#endif
