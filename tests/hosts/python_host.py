"""python_host.py LINE LIBRARY...: what c_host.c does, with GStreamer loaded through PyGObject."""

import ctypes
import sys

for library in sys.argv[2:]:
    if "gstreamer" in library:
        import gi

        gi.require_version("Gst", "1.0")
        from gi.repository import Gst

        Gst.init(None)
    else:
        ctypes.CDLL(library)

pipeline = Gst.parse_launch(sys.argv[1])
pipeline.set_state(Gst.State.PLAYING)
message = pipeline.get_bus().timed_pop_filtered(
    Gst.CLOCK_TIME_NONE, Gst.MessageType.EOS | Gst.MessageType.ERROR)
print(message.parse_error()[0].message)
pipeline.set_state(Gst.State.NULL)
