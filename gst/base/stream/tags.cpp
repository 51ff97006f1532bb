#include "base/stream/tags.h"

#include <algorithm>
#include <initializer_list>
#include <string>
#include <vector>

namespace soundstage::gst {
namespace {

using Names = std::initializer_list<const char*>;

/// Demuxers pass on what GStreamer has no tag for as comments of the form KEY=VALUE.
void remove(GstTagList* tags, Names names, Names comments) {
  for (const char* name : names) gst_tag_list_remove_tag(tags, name);

  std::vector<std::string> kept;
  const gchar* comment = nullptr;
  for (guint i = 0; gst_tag_list_peek_string_index(tags, GST_TAG_EXTENDED_COMMENT, i, &comment);
       ++i) {
    const Owned<gchar> upper(g_ascii_strup(comment, -1));
    const auto starts = [&](const char* key) {
      return g_str_has_prefix(upper.get(), key) != FALSE;
    };
    if (std::ranges::none_of(comments, starts)) kept.emplace_back(comment);
  }
  gst_tag_list_remove_tag(tags, GST_TAG_EXTENDED_COMMENT);
  for (const std::string& each : kept)
    gst_tag_list_add(tags, GST_TAG_MERGE_APPEND, GST_TAG_EXTENDED_COMMENT, each.c_str(), nullptr);
}

}  // namespace

Owned<GstEvent> without_untrue_tags(Owned<GstEvent> event, bool loudness_changes) {
  GstTagList* given = nullptr;
  gst_event_parse_tag(event.get(), &given);
  Owned<GstTagList> tags(gst_tag_list_copy(given));
  remove(tags.get(), {GST_TAG_TRACK_PEAK, GST_TAG_ALBUM_PEAK, "channel-mode"},
         {"WAVEFORMATEXTENSIBLE_CHANNEL_MASK", "REPLAYGAIN_TRACK_PEAK", "REPLAYGAIN_ALBUM_PEAK",
          "MP3GAIN_", "ITUNSMPB", "VALID_BITS", "HDCD"});
  if (loudness_changes) {
    remove(tags.get(),
           {GST_TAG_TRACK_GAIN, GST_TAG_ALBUM_GAIN, GST_TAG_REFERENCE_LEVEL, "r128-track-gain",
            "r128-album-gain"},
           {"REPLAYGAIN_", "R128_", "ITUNNORM"});
  }
  if (gst_tag_list_is_equal(tags.get(), given)) return event;
  Owned<GstEvent> lesser(gst_event_new_tag(tags.release()));
  gst_event_set_seqnum(lesser.get(), gst_event_get_seqnum(event.get()));
  return lesser;
}

}  // namespace soundstage::gst
