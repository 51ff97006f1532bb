// Preset files as users keep, edit and damage them.

#include <gmock/gmock.h>

#include <functional>
#include <map>
#include <regex>
#include <thread>

#include "support/launch.h"

namespace soundstage::test {
namespace {

namespace fs = std::filesystem;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

constexpr const char* kHeader = "[_presets_]\nelement-name=GstSoundstageAmbidecode\n\n";

fs::path users_folder() {
  return fs::path(g_get_user_data_dir()) / "gstreamer-1.0" / "presets";
}

std::string replaced(const std::string& text, const char* pattern, const char* with) {
  return std::regex_replace(text, std::regex(pattern), with);
}

std::string encoded(const std::string& text, const char* encoding) {
  gsize size = 0;
  const Owned<gchar> bytes(g_convert(text.c_str(), -1, encoding, "UTF-8", nullptr, &size, nullptr));
  return {bytes.get(), size};
}

/// An element and its user's preset file.
class Rig : public Harness {
 public:
  explicit Rig(const std::string& launch = "ambidecode") : Harness(launch, "ANY") {}

  GstPreset* presets() const { return GST_PRESET(element()); }
  std::string file_name() const { return std::string(G_OBJECT_TYPE_NAME(element())) + ".prs"; }
  std::string path() const { return users_folder() / file_name(); }
  std::string released_file() const {
    return read_file(source_folder() / "tests/elements/presets-0.1.0" / file_name());
  }

  bool load(const char* name) const { return gst_preset_load_preset(presets(), name); }
  bool save(const char* name) const { return gst_preset_save_preset(presets(), name); }
  bool remove(const char* name) const { return gst_preset_delete_preset(presets(), name); }
  bool rename(const char* name, const char* to) const {
    return gst_preset_rename_preset(presets(), name, to);
  }
  bool set_comment(const char* name, const char* text) const {
    return gst_preset_set_meta(presets(), name, "comment", text);
  }
  std::string comment(const char* name) const {
    gchar* text = nullptr;
    gst_preset_get_meta(presets(), name, "comment", &text);
    return gst::take_string(text);
  }
  std::vector<std::string> names() const {
    return gst::take_strings(gst_preset_get_preset_names(presets()));
  }

  double number(const char* name) const { return std::stod(property(name)); }
  std::string text(const char* name) const {
    gchar* value = nullptr;
    g_object_get(element(), name, &value, nullptr);
    return gst::take_string(value);
  }
  std::map<std::string, std::string> values() const {
    std::map<std::string, std::string> all;
    for (const std::string& name : gst::take_strings(gst_preset_get_property_names(presets())))
      all[name] = property(name);
    return all;
  }
  std::vector<std::string> warnings() { return messages(GST_MESSAGE_WARNING); }
};

class PresetFiles : public testing::Test {
 protected:
  void SetUp() override { fs::create_directories(users_folder()); }
  void TearDown() override { fs::remove_all(users_folder()); }

  Rig rig;
};

TEST_F(PresetFiles, OneThatTheFirstReleaseSavedOpensWhole) {
  write_file(rig.path(), rig.released_file());
  const Rig expected("ambidecode speakers=quad yaw=-12.3 bias=forward gain=-3 dual-band=false");
  g_object_set(expected.element(), "positions", "50:0:2.5, -50:0:2.5, 130:10:2, \u2212130:10:2",
               "sofa", "/heads/Zo\u00eb \"B\" 100%\\new.sofa", nullptr);
  rig.set("config", "other.ambdec");
  ASSERT_TRUE(rig.load("Living room"));
  EXPECT_EQ(rig.values(), expected.values());
  EXPECT_EQ(rig.comment("Living room"), "Sofa by the window, 2 m back");
  EXPECT_THAT(rig.warnings(), IsEmpty());
  EXPECT_EQ(read_file(rig.path()), rig.released_file());

  ASSERT_TRUE(rig.save("Living room"));
  const Rig again;
  ASSERT_TRUE(again.load("Living room"));
  EXPECT_EQ(again.values(), expected.values());
  EXPECT_EQ(again.comment("Living room"), "Sofa by the window, 2 m back");
  EXPECT_THAT(read_file(rig.path()), Not(HasSubstr("_meta/positions")));
}

TEST_F(PresetFiles, TextThatIsEditedByHandHolds) {
  rig.set("positions", "30, -30");
  ASSERT_TRUE(rig.save("Living room"));
  for (const std::string& file : {rig.released_file(), read_file(rig.path())}) {
    for (const char* line :
         {"\npositions=20, -25", "\npositions = \"20, -25\"", "\npositions=\"20\\\\,\\\\ -25\""}) {
      write_file(rig.path(), replaced(file, "\npositions=.*", line));
      const Rig fresh;
      ASSERT_TRUE(fresh.load("Living room"));
      EXPECT_EQ(fresh.text("positions"), "20, -25") << line;
    }
  }
}

TEST_F(PresetFiles, AnyTextComesBackAsItWasSaved) {
  for (const char* text : {"", "NULL", " a", "a\t", "\"a\"", "a\nb\r[c]", R"(C:\\new\101)", "# a",
                           R"("\\)", "caf\xe9", "caf\u00e9"}) {
    g_object_set(rig.element(), "sofa", text, nullptr);
    ASSERT_TRUE(rig.save("room") && rig.set_comment("room", text));
    const Rig fresh("ambidecode sofa=other");
    ASSERT_TRUE(fresh.load("room"));
    EXPECT_EQ(fresh.text("sofa"), text);
    EXPECT_EQ(fresh.comment("room"), text);
  }
}

TEST_F(PresetFiles, LoadHoweverAnEditorSavedThem) {
  const std::string clean =
      std::string(kHeader) +
      "[room]\nyaw=-32.5\ndual-band=false\nbias=forward\nsofa=Zo\u00eb.sofa\n";
  write_file(rig.path(), clean);
  ASSERT_TRUE(rig.load("room"));
  EXPECT_EQ(rig.number("yaw"), -32.5);

  const std::string windows = replaced(clean, "\n", "\r\n");
  for (const std::string& file : {
           "\ufeff" + clean,
           windows,
           replaced(clean, "\n", "\r"),
           encoded("\ufeff" + windows, "UTF-16LE"),
           encoded("\ufeff" + windows, "UTF-16BE"),
           encoded("\ufeff" + clean.substr(0, clean.size() - 1), "UTF-16LE"),
           encoded(windows, "WINDOWS-1252"),
           replaced(replaced(clean, "=", "\t= "), "\n", " \t\n\t"),
           replaced(clean, "32.5", "32,5"),
           replaced(clean, "-32.5", "\"\u221232.50\""),
           replaced(clean, "\\[room]", "; mine\n[ Room ]  # by the window"),
           replaced(clean, "dual-band=false\nbias=forward", "Dual_Band=No\nBIAS=Forward"),
           replaced(clean, "element-name=.*", "Element-Name=gstsoundstageambidecode"),
           clean.substr(clean.find("[room]"), clean.size() - clean.find("[room]") - 1),
       }) {
    write_file(rig.path(), file);
    Rig fresh;
    EXPECT_TRUE(fresh.load("room")) << file;
    EXPECT_EQ(fresh.values(), rig.values()) << file;
    EXPECT_TRUE(fresh.save("other") && fresh.load("room")) << file;
    EXPECT_EQ(fresh.values(), rig.values()) << file;
    EXPECT_THAT(fresh.warnings(), IsEmpty());
  }
}

TEST_F(PresetFiles, AMistakeIsNamedAndChangesNothing) {
  const std::vector<std::pair<std::string, std::string>> table{
      {"yaw=left", "yaw is \"left\", but must be a number from"},
      {"yaw=", "yaw is \"\""},
      {"yaw=nan", "yaw is \"nan\""},
      {"yaw=30 degrees", "yaw is \"30 degrees\""},
      {"ceiling=3", "ceiling is \"3\", but must be a number from -12 to 0"},
      {"crossover=1,000", "crossover is \"1,000\", but must have a decimal point"},
      {"bias=froward", "bias is \"froward\", but must be one of off, forward, adaptive"},
      {"speakers=9", "speakers is \"9\""},
      {"dual-band=maybe", "dual-band is \"maybe\", but must be true or false"},
      {"positions=\"30, -30", "closing quotation mark"},
      {"yawn=3", "no property \"yawn\""},
      {"name=other", "no property \"name\""},
      {"limited-frames=3", "no property \"limited-frames\""},
      {"yaw 3", "\"yaw 3\" is not property=value"},
      {"gain=-5", "gain is given twice"},
  };
  const auto before = rig.values();
  for (const auto& [line, cause] : table) {
    write_file(rig.path(), kHeader + ("[room]\ngain=-6\n" + line) + "\n[good]\nroll=0\n");
    EXPECT_FALSE(rig.load("room")) << line;
    EXPECT_THAT(rig.warnings(), ElementsAre(AllOf(HasSubstr(rig.path() + ", line 6"),
                                                  HasSubstr("\"room\""), HasSubstr(cause))));
    EXPECT_EQ(rig.values(), before) << line;
    EXPECT_TRUE(rig.load("good")) << line;
  }
}

TEST_F(PresetFiles, OneThatCannotBeReadIsNamedAndNeverOverwritten) {
  const std::vector<std::pair<std::string, std::string>> table{
      {std::string("[room]\nyaw=3\0\n", 14), "not text"},
      {"\xff\xfe[", "not text"},
      {encoded("[room]\nyaw=3\n", "UTF-16LE"), "UTF-16 with no byte-order mark"},
      {"My presets\n[room]\nyaw=3\n", "line 1"},
      {"[_presets_]\nelement-name=GstEqualizer\n[room]\nyaw=3\n", "GstEqualizer"},
      {"[_presets_]\nformat=2\n[room]\nyaw=3\n", "format is \"2\""},
      {"[room]\nyaw=3\n" + std::string(5 << 20, '#'), "larger than 4 MB"},
  };
  for (const auto& [file, cause] : table) {
    write_file(rig.path(), file);
    const auto names_the_cause = AllOf(HasSubstr(rig.path()), HasSubstr(cause));
    EXPECT_FALSE(rig.load("room"));
    EXPECT_THAT(rig.warnings(), testing::Contains(names_the_cause));
    EXPECT_FALSE(rig.save("new") || rig.set_comment("room", "x") || rig.remove("room") ||
                 rig.rename("room", "hall"));
    EXPECT_THAT(rig.warnings(), AllOf(testing::SizeIs(4), testing::Each(names_the_cause)));
    EXPECT_TRUE(read_file(rig.path()) == file) << cause;
  }
}

TEST_F(PresetFiles, SavingKeepsCommentsMistakesLinksAndPermissions) {
  const TemporaryFolder elsewhere;
  const std::string first = kHeader + std::string("# caf\u00e9\n[room]\nyaw = left\noops\n\n");
  const std::string last = "# The hall\n[hall]\nyaw=1\n";
  write_file(elsewhere / "mine", first + "[old]\nyaw=2\n\n" + last);
  fs::permissions(elsewhere / "mine", fs::perms::owner_read | fs::perms::owner_write);
  fs::create_symlink(elsewhere / "mine", rig.path());
  ASSERT_TRUE(rig.save("new") && rig.remove("old"));
  EXPECT_THAT(read_file(elsewhere / "mine"), testing::StartsWith(first + last + "\n[new]\n"));
  EXPECT_EQ(fs::status(elsewhere / "mine").permissions(),
            fs::perms::owner_read | fs::perms::owner_write);
  EXPECT_TRUE(rig.save("room") && rig.load("room"));
}

TEST_F(PresetFiles, ANameThatWouldBreakTheFileIsRefused) {
  for (const char* name : {"", " ", "a]b", "a\n[b", "_presets_", "caf\xe9"}) {
    EXPECT_FALSE(rig.save(name)) << name;
    EXPECT_THAT(rig.warnings(), ElementsAre(HasSubstr("a name must")));
  }
  EXPECT_FALSE(fs::exists(rig.path()));
}

TEST_F(PresetFiles, RenamingLosesNoPreset) {
  write_file(rig.path(), "[room]\nyaw=1\n_meta/comment=Mine\n[hall]\nyaw=2\n");
  EXPECT_FALSE(rig.rename("room", "hall"));
  EXPECT_THAT(rig.warnings(), ElementsAre(HasSubstr("already has")));
  ASSERT_TRUE(rig.rename("room", "den") && rig.load("den"));
  EXPECT_THAT(rig.names(), ElementsAre("den", "hall"));
  EXPECT_EQ(rig.number("yaw"), 1);
  EXPECT_EQ(rig.comment("den"), "Mine");
}

TEST_F(PresetFiles, ABuiltInPresetIsNeverEmptied) {
  const Rig film("upmix");
  ASSERT_TRUE(film.load("film"));
  const std::string comment = film.comment("film");
  const auto is_whole = [&film] {
    const Rig fresh("upmix center=0");
    return fresh.load("film") && fresh.values() == film.values();
  };

  Rig upmix("upmix center=0.25");
  EXPECT_FALSE(upmix.remove("film") || upmix.rename("film", "movie"));
  EXPECT_THAT(upmix.warnings(), ElementsAre(HasSubstr("built in"), HasSubstr("built in")));
  EXPECT_TRUE(upmix.set_comment("film", "Mine"));
  EXPECT_FALSE(upmix.rename("film", "movie"));
  EXPECT_EQ(upmix.comment("film"), "Mine");
  EXPECT_TRUE(is_whole());

  EXPECT_TRUE(upmix.save("film"));
  EXPECT_FALSE(is_whole());
  EXPECT_TRUE(upmix.remove("film"));
  EXPECT_EQ(upmix.comment("film"), comment);
  EXPECT_TRUE(is_whole());

  write_file(upmix.path(), upmix.released_file());  // in which set_meta had emptied it
  EXPECT_EQ(upmix.comment("film"), "For Fridays");
  EXPECT_TRUE(is_whole());
}

TEST_F(PresetFiles, TheUsersComeAheadOfThoseOnThePath) {
  const TemporaryFolder shared;
  write_file(shared / rig.file_name(), "[room]\nyaw=1\n[hall]\nyaw=2\n");
  write_file(rig.path(), "[room]\nyaw=3\n");
  g_setenv("GST_PRESET_PATH", (shared / "none:" + shared.path().string()).c_str(), TRUE);
  EXPECT_TRUE(rig.load("room") && rig.number("yaw") == 3);
  EXPECT_TRUE(rig.load("hall") && rig.number("yaw") == 2);
  EXPECT_TRUE(rig.save("den"));
  g_unsetenv("GST_PRESET_PATH");
  EXPECT_THAT(rig.names(), ElementsAre("den", "room"));
}

TEST_F(PresetFiles, SavesFromTwoThreadsAllArrive) {
  const auto save_ten = [this](const std::string& prefix) {
    for (int i = 0; i < 10; ++i) rig.save((prefix + std::to_string(i)).c_str());
  };
  std::thread other(save_ten, "a");
  save_ten("b");
  other.join();
  EXPECT_EQ(rig.names().size(), 20U);
}

TEST_F(PresetFiles, APresetIsOneChange) {
  write_file(rig.path(), "[room]\nyaw=1\npitch=2\nroll=3\n");
  std::vector<double> sums;
  std::function<void()> note = [&] {
    sums.push_back(rig.number("yaw") + rig.number("pitch") + rig.number("roll"));
  };
  g_signal_connect_swapped(rig.element(), "notify",
                           G_CALLBACK(+[](std::function<void()>* call) { (*call)(); }), &note);
  EXPECT_TRUE(rig.load("room"));
  g_signal_handlers_disconnect_by_data(rig.element(), &note);
  EXPECT_THAT(sums, ElementsAre(6, 6, 6));
}

}  // namespace
}  // namespace soundstage::test
