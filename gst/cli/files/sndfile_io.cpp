#include "cli/files/sndfile_io.h"

#include <gst/app/app.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <numeric>

#include "cli/probe.h"
#include "core/text.h"

namespace soundstage::cli {
namespace {

using gst::Owned;

struct WaveChannel {
  Role role;
  int sndfile;
};

/// In the order of the mask's bits.
constexpr std::array<WaveChannel, 18> kWaveChannels{{
    {Role::kFrontLeft, SF_CHANNEL_MAP_LEFT},
    {Role::kFrontRight, SF_CHANNEL_MAP_RIGHT},
    {Role::kFrontCenter, SF_CHANNEL_MAP_CENTER},
    {Role::kLfe, SF_CHANNEL_MAP_LFE},
    {Role::kRearLeft, SF_CHANNEL_MAP_REAR_LEFT},
    {Role::kRearRight, SF_CHANNEL_MAP_REAR_RIGHT},
    {Role::kFrontLeftOfCenter, SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER},
    {Role::kFrontRightOfCenter, SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER},
    {Role::kRearCenter, SF_CHANNEL_MAP_REAR_CENTER},
    {Role::kSideLeft, SF_CHANNEL_MAP_SIDE_LEFT},
    {Role::kSideRight, SF_CHANNEL_MAP_SIDE_RIGHT},
    {Role::kTopCenter, SF_CHANNEL_MAP_TOP_CENTER},
    {Role::kTopFrontLeft, SF_CHANNEL_MAP_TOP_FRONT_LEFT},
    {Role::kTopFrontCenter, SF_CHANNEL_MAP_TOP_FRONT_CENTER},
    {Role::kTopFrontRight, SF_CHANNEL_MAP_TOP_FRONT_RIGHT},
    {Role::kTopRearLeft, SF_CHANNEL_MAP_TOP_REAR_LEFT},
    {Role::kTopRearCenter, SF_CHANNEL_MAP_TOP_REAR_CENTER},
    {Role::kTopRearRight, SF_CHANNEL_MAP_TOP_REAR_RIGHT},
}};

constexpr std::array<std::pair<const char*, int>, 7> kStrings{
    {{GST_TAG_TITLE, SF_STR_TITLE},
     {GST_TAG_ARTIST, SF_STR_ARTIST},
     {GST_TAG_ALBUM, SF_STR_ALBUM},
     {GST_TAG_GENRE, SF_STR_GENRE},
     {GST_TAG_COMMENT, SF_STR_COMMENT},
     {GST_TAG_COPYRIGHT, SF_STR_COPYRIGHT},
     {GST_TAG_LICENSE, SF_STR_LICENSE}}};

constexpr sf_count_t kReadFrames = 4096;

void permute(const float* from, const std::vector<std::size_t>& order, std::size_t frames,
             float* to) {
  for (std::size_t i = 0; i < frames; ++i, from += order.size()) {
    for (const std::size_t channel : order) *to++ = from[channel];
  }
}

/// libsndfile puts a guess where the channels are unpositioned, so the mask is written here.
bool write_wave_mask(const std::string& path, std::uint32_t mask) {
  std::fstream file(path, std::ios::in | std::ios::out | std::ios::binary);
  std::string head(256, '\0');
  file.read(head.data(), static_cast<std::streamsize>(head.size()));
  file.clear();
  const std::size_t chunk = head.find("fmt ");
  if (chunk == std::string::npos) return false;
  constexpr std::size_t kMaskInChunk = 28;
  const guint32 little = GUINT32_TO_LE(mask);
  file.seekp(static_cast<std::streamoff>(chunk + kMaskInChunk))
      .write(reinterpret_cast<const char*>(&little), sizeof(little));
  return static_cast<bool>(file.flush());
}

}  // namespace

std::uint32_t wave_mask(const Layout& layout) {
  std::uint32_t mask = 0;
  for (std::size_t bit = 0; bit < kWaveChannels.size(); ++bit)
    mask |= layout.find(kWaveChannels[bit].role) ? 1U << bit : 0;
  return layout.mask() == 0 ? 0 : mask;
}

std::vector<std::size_t> wave_order(const Layout& layout) {
  std::vector<std::size_t> order;
  for (const WaveChannel& each : kWaveChannels) {
    if (const auto channel = layout.find(each.role)) order.push_back(*channel);
  }
  if (layout.mask() != 0) return order;
  order.resize(layout.size());
  std::iota(order.begin(), order.end(), 0);
  return order;
}

std::shared_ptr<SndfileReader> SndfileReader::open(const std::string& path) {
  auto reader = std::make_shared<SndfileReader>();
  std::string magic(4, '\0');
  std::ifstream(path, std::ios::binary).read(magic.data(), 4);
  const bool amb = text::lower_case(path).ends_with(".amb");
  const bool ours = amb || magic == "caff" || magic == "RF64";
  if (!ours && magic != "RIFF") return nullptr;
  reader->file_.reset(sf_open(path.c_str(), SFM_READ, &reader->info_));
  if (!reader->file_ && ours) fail_reading(path, sf_strerror(nullptr));
  if (!reader->file_) return nullptr;
  reader->fuma_ = amb || sf_command(reader->file_.get(), SFC_WAVEX_GET_AMBISONIC, nullptr, 0) ==
                             SF_AMBISONIC_B_FORMAT;
  if (!ours && !reader->fuma_) return nullptr;
  reader->mask_ = reader->find_mask();
  return reader;
}

std::uint64_t SndfileReader::find_mask() {
  order_.resize(info_.channels);
  std::iota(order_.begin(), order_.end(), 0);
  std::vector<int> map(info_.channels);
  if (fuma_ || !sf_command(file_.get(), SFC_GET_CHANNEL_MAP_INFO, map.data(),
                           static_cast<int>(map.size() * sizeof(int))))
    return 0;
  std::vector<int> bits;
  for (const int place : map) {
    const auto* const known =
        std::find_if(kWaveChannels.begin(), kWaveChannels.end(),
                     [place](const auto& each) { return each.sndfile == place; });
    if (known == kWaveChannels.end()) return 0;
    bits.push_back(static_cast<int>(known->role));
  }
  std::stable_sort(order_.begin(), order_.end(),
                   [&bits](std::size_t a, std::size_t b) { return bits[a] < bits[b]; });
  return std::accumulate(
      bits.begin(), bits.end(), std::uint64_t{0},
      [](std::uint64_t mask, int bit) { return mask | std::uint64_t{1} << bit; });
}

GstClockTime SndfileReader::duration() const {
  return gst_util_uint64_scale_int(info_.frames, GST_SECOND, info_.samplerate);
}

GstElement* SndfileReader::add_source(Job& job) {
  GstElement* source = job.add("appsrc");
  const Owned<GstCaps> caps =
      float_caps(info_.samplerate, Layout::of_stream(info_.channels, mask_));
  g_object_set(source, "caps", caps.get(), "format", GST_FORMAT_TIME, nullptr);
  g_signal_connect(
      source, "need-data",
      G_CALLBACK(+[](GstElement* self, guint, SndfileReader* reader) { reader->push_next(self); }),
      this);
  position_ = sf_seek(file_.get(), 0, SEEK_SET);
  return source;
}

void SndfileReader::push_next(GstElement* source) {
  if (position_ == 0) {
    GstTagList* tags = gst_tag_list_new_empty();
    for (const auto& [tag, field] : kStrings) {
      const char* value = sf_get_string(file_.get(), field);
      if (value != nullptr && g_utf8_validate(value, -1, nullptr))
        gst_tag_list_add(tags, GST_TAG_MERGE_APPEND, tag, value, nullptr);
    }
    gst_element_send_event(source, gst_event_new_tag(tags));
  }
  std::vector<float> read(kReadFrames * info_.channels);
  const sf_count_t frames = sf_readf_float(file_.get(), read.data(), kReadFrames);
  if (frames <= 0) {
    if (position_ < info_.frames)
      GST_ELEMENT_ERROR(source, STREAM, DECODE, ("it ends before its stated length"), (nullptr));
    gst_app_src_end_of_stream(GST_APP_SRC(source));
    return;
  }
  GstBuffer* buffer =
      gst_buffer_new_allocate(nullptr, frames * info_.channels * sizeof(float), nullptr);
  permute(read.data(), order_, frames,
          reinterpret_cast<float*>(gst::MappedBuffer(buffer, GST_MAP_WRITE).data()));
  GST_BUFFER_PTS(buffer) = gst_util_uint64_scale_int_round(position_, GST_SECOND, info_.samplerate);
  position_ += frames;
  gst_app_src_push_buffer(GST_APP_SRC(source), buffer);
}

SndfileWriter::SndfileWriter(std::string path, std::string staging_path, int format,
                             const Layout& layout, std::vector<std::size_t> order, int rate,
                             bool fuma)
    : path_(std::move(path)),
      staging_path_(std::move(staging_path)),
      format_(format),
      wave_mask_(wave_mask(layout)),
      order_(std::move(order)) {
  SF_INFO info{0, rate, static_cast<int>(layout.size()), format, 0, 0};
  file_.reset(sf_open(staging_path_.c_str(), SFM_WRITE, &info));
  if (!file_) fail_writing(path_, sf_strerror(nullptr));
  sf_command(file_.get(), SFC_RF64_AUTO_DOWNGRADE, nullptr, SF_TRUE);
  sf_command(file_.get(), SFC_SET_CLIPPING, nullptr, SF_TRUE);
  if (fuma) sf_command(file_.get(), SFC_WAVEX_SET_AMBISONIC, nullptr, SF_AMBISONIC_B_FORMAT);
}

std::vector<std::string> SndfileWriter::set_tags(const GstTagList* tags) {
  std::vector<std::string> lost;
  for (gint i = 0; i < gst_tag_list_n_tags(tags); ++i) {
    const std::string tag = gst_tag_list_nth_tag_name(tags, i);
    const GValue* value = gst_tag_list_get_value_index(tags, tag.c_str(), 0);
    const auto* const plain = std::find_if(kStrings.begin(), kStrings.end(),
                                           [&tag](const auto& each) { return tag == each.first; });
    const int field = plain != kStrings.end()       ? plain->second
                      : tag == GST_TAG_DATE_TIME    ? SF_STR_DATE
                      : tag == GST_TAG_TRACK_NUMBER ? SF_STR_TRACKNUMBER
                                                    : 0;
    if (field == 0) {
      lost.push_back(tag);
      continue;
    }
    const std::string text = gst::take_string(
        G_VALUE_HOLDS_STRING(value) ? g_value_dup_string(value) : gst_value_serialize(value));
    sf_set_string(file_.get(), field, text.c_str());
  }
  return lost;
}

GstElement* SndfileWriter::add_sink(Job& job) {
  GstElement* sink = job.add("appsink");
  g_object_set(sink, "sync", FALSE, "emit-signals", TRUE, nullptr);
  g_signal_connect(sink, "new-sample", G_CALLBACK(+[](GstElement* self, SndfileWriter* writer) {
                     return writer->write_next(self);
                   }),
                   this);
  return sink;
}

GstFlowReturn SndfileWriter::write_next(GstElement* sink) {
  const Owned<GstSample> sample(gst_app_sink_pull_sample(GST_APP_SINK(sink)));
  if (!sample) return GST_FLOW_FLUSHING;
  const gst::MappedBuffer bytes(gst_sample_get_buffer(sample.get()), GST_MAP_READ);
  frames_.resize(bytes.size() / sizeof(float));
  permute(reinterpret_cast<const float*>(bytes.data()), order_, frames_.size() / order_.size(),
          frames_.data());
  const auto count = static_cast<sf_count_t>(frames_.size());
  if (sf_write_float(file_.get(), frames_.data(), count) == count && sf_error(file_.get()) == 0)
    return GST_FLOW_OK;
  GST_ELEMENT_ERROR(sink, STREAM, ENCODE, ("%s", sf_strerror(file_.get())), (nullptr));
  return GST_FLOW_ERROR;
}

void SndfileWriter::close() {
  // libsndfile does not report what goes wrong while an encoder writes its last block.
  errno = 0;
  const int error = sf_close(file_.release());
  if (error != 0) fail_writing(path_, sf_error_number(error));
  if (errno == ENOSPC || errno == EFBIG || errno == EDQUOT || errno == EIO)
    fail_writing(path_, g_strerror(errno));
  const bool wave = (format_ & SF_FORMAT_TYPEMASK) == SF_FORMAT_RF64;
  if (wave && !write_wave_mask(staging_path_, wave_mask_))
    fail_writing(path_, "its header cannot be finished");
}

}  // namespace soundstage::cli
