#include "cli/media/output/tag_blocks.h"

#include <attachedpictureframe.h>
#include <chapterframe.h>
#include <commentsframe.h>
#include <flacpicture.h>
#include <glib.h>
#include <id3v2header.h>
#include <infotag.h>
#include <mp4file.h>
#include <privateframe.h>
#include <tableofcontentsframe.h>
#include <tbytevectorstream.h>
#include <textidentificationframe.h>
#include <unsynchronizedlyricsframe.h>

#include <algorithm>

#include "cli/media/chunks.h"

namespace soundstage::cli {
namespace {

namespace id3 = TagLib::ID3v2;
using TagLib::ByteVector;
using TagLib::String;

/// FFmpeg's key, and the format's own.
using Keys = std::initializer_list<std::pair<const char*, const char*>>;

const Keys kId3Keys{{"title", "TIT2"},      {"artist", "TPE1"},       {"album", "TALB"},
                    {"track", "TRCK"},      {"album_artist", "TPE2"}, {"performer", "TPE3"},
                    {"composer", "TCOM"},   {"disc", "TPOS"},         {"date", "TDRC"},
                    {"genre", "TCON"},      {"copyright", "TCOP"},    {"publisher", "TPUB"},
                    {"language", "TLAN"},   {"encoded_by", "TENC"},   {"creation_time", "TDEN"},
                    {"grouping", "TIT1"},   {"album-sort", "TSOA"},   {"artist-sort", "TSOP"},
                    {"title-sort", "TSOT"}, {"ISRC", "TSRC"},         {"BPM", "TBPM"},
                    {"compilation", "TCMP"}};

const Keys kItunesKeys{{"sort_name", "sonm"},     {"sort_artist", "soar"},
                       {"sort_album", "soal"},    {"sort_album_artist", "soaa"},
                       {"sort_composer", "soco"}, {"sort_show", "sosn"},
                       {"category", "catg"},      {"purchase_date", "purd"}};

/// ID3v2's picture types, which FLAC shares, by the names that FFmpeg gives them.
constexpr std::string_view kPictureTypes =
    "|Other|32x32 pixels 'file icon'|Other file icon|Cover (front)|Cover (back)|Leaflet page"
    "|Media (e.g. label side of CD)|Lead artist/lead performer/soloist|Artist/performer|Conductor"
    "|Band/Orchestra|Composer|Lyricist/text writer|Recording Location|During recording"
    "|During performance|Movie/video screen capture|A bright coloured fish|Illustration"
    "|Band/artist logotype|Publisher/Studio logotype|";

std::string own_key(const Tag& tag, const Keys& keys, const std::string& otherwise) {
  const auto* found = std::ranges::find_if(keys, [&](auto each) { return tag.is({each.first}); });
  return found != keys.end() ? found->second : otherwise;
}

/// FFmpeg passes on the bytes of formats that state no encoding, which are mostly Latin-1.
String text_of(const std::string& bytes) {
  return {bytes, g_utf8_validate(bytes.c_str(), -1, nullptr) ? String::UTF8 : String::Latin1};
}

ByteVector vector_of(std::string_view bytes) {
  return {bytes.data(), static_cast<unsigned>(bytes.size())};
}

std::string bytes_of(const ByteVector& bytes) {
  return {bytes.begin(), bytes.end()};
}

/// ID3's pictures and FLAC's are described alike.
template <class Picture>
void describe(Picture& picture, const AVStream& cover) {
  const Tags tags(cover.metadata);
  const std::size_t at = kPictureTypes.find('|' + tags.find("comment").value_or(kFrontCover) + '|');
  const auto ahead = kPictureTypes.substr(0, at == std::string_view::npos ? 0 : at);
  picture.setType(static_cast<typename Picture::Type>(std::ranges::count(ahead, '|')));
  picture.setMimeType(mime_type_of(cover));
  picture.setDescription(text_of(tags.find("title").value_or("")));
}

template <class Frame>
Frame* spoken_frame(const std::string& language, const std::string& description, const Tag& tag) {
  auto* frame = new Frame(String::UTF8);
  frame->setLanguage(vector_of(language));
  frame->setDescription(text_of(description));
  frame->setText(text_of(tag.value));
  return frame;
}

/// FFmpeg gives the bytes that are not printable as \xNN.
id3::Frame* private_frame(const std::string& owner, std::string data) {
  for (auto at = data.find("\\x"); at < data.size(); at = data.find("\\x", at + 1))
    data.replace(at, 4, 1, static_cast<char>(std::strtol(data.substr(at + 2, 2).c_str(), {}, 16)));
  auto* frame = new id3::PrivateFrame;
  frame->setOwner(owner);
  frame->setData(vector_of(data));
  return frame;
}

/// The caller owns it.
id3::Frame* frame_of(const Tag& tag) {
  using Lyrics = id3::UnsynchronizedLyricsFrame;
  const std::string& key = tag.key;
  // Some players show only a comment that is marked as English.
  if (tag.is({"comment"})) return spoken_frame<id3::CommentsFrame>("eng", "", tag);
  if (tag.is({"lyrics", "UNSYNCEDLYRICS"})) return spoken_frame<Lyrics>("XXX", "", tag);
  // FFmpeg reads USLT as lyrics-[description-]language.
  if (const std::size_t dash = key.rfind('-'); tag.is({"lyrics-*"}) && dash + 4 == key.size()) {
    const std::size_t start = std::min(key.find('-') + 1, dash);
    return spoken_frame<Lyrics>(key.substr(dash + 1), key.substr(start, dash - start), tag);
  }
  if (tag.is({"id3v2_priv.*"})) return private_frame(key.substr(key.find('.') + 1), tag.value);
  // It leaves the frames that it has no key for under their own names.
  const bool is_frame = tag.is({"TDLY", "TDOR", "TDRL", "TDTG", "TEXT", "TFLT", "TIPL", "TIT3",
                                "TKEY", "TMCL", "TMED", "TMOO", "TOAL", "TOFN", "TOLY", "TOPE",
                                "TOWN", "TPE4", "TPRO", "TRSN", "TRSO", "TSO2", "TSOC", "TSST"}) &&
                        std::ranges::none_of(key, [](char c) { return g_ascii_islower(c); });
  const std::string id = own_key(tag, kId3Keys, is_frame ? key : "");
  if (id.empty())
    return new id3::UserTextIdentificationFrame(text_of(key), text_of(tag.value), String::UTF8);
  auto* frame = new id3::TextIdentificationFrame(vector_of(id), String::UTF8);
  frame->setText(text_of(tag.value));
  return frame;
}

ByteVector chapter_frames(const std::vector<Chapter>& chapters) {
  const auto ms = [](std::int64_t time) {
    return static_cast<unsigned>(std::clamp<std::int64_t>((time + 500) / 1000, 0, UINT32_MAX));
  };
  ByteVector frames;
  std::vector<ByteVector> entries;
  for (const Chapter& each : chapters) {
    entries.push_back(vector_of("ch" + std::to_string(entries.size())));
    id3::ChapterFrame chapter(entries.back(), ms(each.start), ms(each.end), UINT32_MAX, UINT32_MAX);
    for (const Tag& tag : each.tags) chapter.addEmbeddedFrame(frame_of(tag));
    frames.append(chapter.render());
  }
  // A table lists 255 entries at most, which may be tables.
  for (std::size_t listed = 0, number = 0; listed < entries.size(); ++number) {
    id3::TableOfContentsFrame table(vector_of("toc" + std::to_string(number)));
    for (int i = 0; i < UINT8_MAX && listed < entries.size(); ++i)
      table.addChildElement(entries[listed++]);
    table.setIsOrdered(true);
    table.setIsTopLevel(listed == entries.size());
    if (!table.isTopLevel()) entries.push_back(table.elementID());
    frames.append(table.render());
  }
  return frames;
}

}  // namespace

std::string id3_tag(const Tags& tags, const std::vector<const AVStream*>& covers,
                    const std::vector<Chapter>& chapters) {
  // A frame at a time, since it takes far more memory than its bytes do.
  ByteVector frames;
  for (const Tag& tag : tags) frames.append(std::unique_ptr<id3::Frame>(frame_of(tag))->render());
  frames.append(chapter_frames(chapters));
  for (const AVStream* cover : covers) {
    id3::AttachedPictureFrame picture;
    describe(picture, *cover);
    picture.setPicture(vector_of(av::bytes_of(cover->attached_pic)));
    frames.append(picture.render());
  }
  constexpr unsigned kPadding = 16;  // without some, players miss a last frame that is a picture
  frames.resize(frames.size() + kPadding);
  id3::Header header;
  header.setTagSize(frames.size());
  return bytes_of(header.render()) + bytes_of(frames);
}

std::string info_list(const Tags& tags) {
  TagLib::RIFF::Info::Tag info;
  for (const Tag& tag : tags) info.setFieldText(vector_of(tag.key), text_of(tag.value));
  return bytes_of(info.render());
}

std::string summary_list(const Tags& tags) {
  std::string list = little_endian(tags.end() - tags.begin(), 4);
  for (const Tag& tag : tags) {
    const std::string text = bytes_of(text_of(tag.value).data(String::UTF16LE)).append(2, '\0');
    list.append(tag.key).append(little_endian(text.size(), 4)).append(text);
  }
  return list;
}

std::string itunes_items(const Tags& tags) {
  // TagLib writes them only into a movie, so here is an empty one.
  TagLib::ByteVectorStream stream(vector_of(big_endian(8, 4) + "moov"));
  TagLib::MP4::File file(&stream, false);
  for (const Tag& tag : tags) {
    file.tag()->setItem(text_of(own_key(tag, kItunesKeys, "----:com.apple.iTunes:" + tag.key)),
                        TagLib::StringList(text_of(tag.value)));
  }
  file.save();
  std::string movie = bytes_of(*stream.data());
  const Chunks boxes(movie, Chunks::kBoxes);
  Chunk meta = boxes.find(Chunk::file(), {"moov", "udta", "meta"});
  meta.start += 4;  // its version and flags
  return boxes.body(boxes.find(meta, {"ilst"}), movie.size());
}

std::string picture_comment(const AVStream& cover) {
  TagLib::FLAC::Picture picture;
  describe(picture, cover);
  picture.setWidth(cover.codecpar->width);
  picture.setHeight(cover.codecpar->height);
  picture.setData(vector_of(av::bytes_of(cover.attached_pic)));
  return bytes_of(picture.render().toBase64());
}

}  // namespace soundstage::cli
