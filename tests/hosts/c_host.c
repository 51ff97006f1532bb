// c-host LINE LIBRARY...: loads the libraries in that order, as a program with modules does, plays
// the launch line and prints its error.

#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

// GStreamer is not linked, so that it can come second.
#define CALL(result, name, ...) ((result(*)(__VA_ARGS__))dlsym(gstreamer, #name))

enum { kNull = 1, kPlaying = 4, kEnd = 1, kError = 2 };

struct Error {
  uint32_t domain;
  int code;
  char* message;
};

int main(int argc, char** argv) {
  void* gstreamer = NULL;
  for (int i = 2; i < argc; ++i) {
    const int is_gstreamer = strstr(argv[i], "gstreamer") != NULL;
    void* library = dlopen(argv[i], RTLD_NOW | (is_gstreamer ? RTLD_GLOBAL : RTLD_LOCAL));
    if (library == NULL) return 2;
    if (is_gstreamer) gstreamer = library;
  }
  if (gstreamer == NULL) return 2;

  CALL(void, gst_init, int*, char***)(NULL, NULL);
  void* pipeline = CALL(void*, gst_parse_launch, const char*, void*)(argv[1], NULL);
  CALL(int, gst_element_set_state, void*, int)(pipeline, kPlaying);
  void* bus = CALL(void*, gst_element_get_bus, void*)(pipeline);
  void* message =
      CALL(void*, gst_bus_timed_pop_filtered, void*, uint64_t, int)(bus, UINT64_MAX, kEnd | kError);
  struct Error* error = NULL;
  CALL(void, gst_message_parse_error, void*, struct Error**, char**)(message, &error, NULL);
  if (error != NULL) puts(error->message);
  CALL(int, gst_element_set_state, void*, int)(pipeline, kNull);
  return 0;
}
