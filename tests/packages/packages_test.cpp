// Builds the last commit afresh and installs it in each way that the manual gives. Needs root.

#include <cstring>

#include "support/installs.h"

namespace soundstage::test {
namespace {

using testing::HasSubstr;

/// Matches what ldd prints.
auto links_ffmpeg() {
  return testing::ContainsRegex("libav(format|codec|util)|libswresample|libebur128");
}

/// A copy of this system to install into, which leaves the real one as it is.
class ScratchSystem {
 public:
  /// Runs a line of shell with nothing in the environment but a home and the usual path.
  std::string run(const std::string& line, const std::string& word = "") const {
    return shell(folder_, R"("$1" "$PWD/system" env -i HOME="$PWD" \
                   PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin sh -ec "$2" sh "$3")",
                 {source_folder() / "tests/packages/in-scratch-system", line, word});
  }

  void expect_working_install() const {
    const std::string listing = run("gst-inspect-1.0 soundstage");
    for (const char* element :
         {"ambidecode:", "autostage:", "decorrelate:", "downmix:", "pseudostereo:", "stagemixer:",
          "stagesink:", "stageconvert:", "stereoenhance:", "upmix:", "virtualsurround:"}) {
      EXPECT_THAT(listing, HasSubstr(element));
    }
    EXPECT_THAT(run("gst-inspect-1.0 upmix"), HasSubstr("\"film\""));

    write_media(folder_ / "in.wav", centred_noise(), "stereo");
    run("soundstage render --preset dialogue in.wav out.flac upmix speakers=5.1");
    expect_upmixed(read_media(folder_ / "out.flac"));
    run("soundstage render in.wav out.ac3 upmix speakers=5.1");
    EXPECT_EQ(probe(folder_ / "out.ac3", "stream=channels"), "6");

    // The plugin, which is in GStreamer's own folder, and the command each find the model.
    run("gst-launch-1.0 -q audiotestsrc num-buffers=5 ! dialogueenhance ! fakesink");
    run("soundstage render in.wav clear.wav dialogueenhance @preset=clear");

    EXPECT_THAT(run("ldd $(command -v soundstage)"), links_ffmpeg());
    for (const char* library : {"libgstsoundstage.so", "libsoundstage.so"}) {
      EXPECT_THAT(run(R"(ldd $(find /usr/lib /usr/local/lib -name "$1"))", library),
                  AllOf(HasSubstr("libhwy"), Not(HasSubstr("libfftw")), Not(HasSubstr("libhdf5")),
                        Not(links_ffmpeg())));
    }

    run(R"(c++ -std=c++20 "$1" -o upmix-raw $(pkg-config --cflags --libs soundstage))",
        source_folder() / "docs/examples/upmix_raw.cpp");
    expect_raw_upmix(folder_, "'" +
                                  (source_folder() / "tests/packages/in-scratch-system").string() +
                                  "' \"$PWD/system\" ./upmix-raw");
  }

 private:
  TemporaryFolder folder_;
};

/// A clone with a plain build, made once for all the tests.
const TemporaryFolder& built_clone() {
  static const TemporaryFolder clone;
  if (std::filesystem::is_empty(clone.path())) {
    shell(clone, R"(git clone -q "file://$1" .; meson setup build; ninja -C build -j $(nproc))",
          {source_folder()});
  }
  return clone;
}

TEST(Packages, MesonInstallWorksAndCompilesNoTest) {
  const ScratchSystem system;
  system.run(R"(meson install -C "$1"; ldconfig)", built_clone() / "build");
  system.expect_working_install();
  EXPECT_EQ(shell(built_clone(), "find build/tests build/docs -name '*.o'"), "");
}

TEST(Packages, DebInstallsWorksAndGoes) {
  shell(built_clone(), "./dev package");
  EXPECT_THAT(shell(built_clone(), "dpkg-deb --field build/*.deb Depends"),
              AllOf(Not(HasSubstr("libfftw3")), HasSubstr("libavformat"), HasSubstr("libavcodec"),
                    HasSubstr("libswresample"), HasSubstr("libebur128"), HasSubstr("libpulse0"),
                    HasSubstr("libasound2"), Not(HasSubstr("libhdf5")), HasSubstr("libmysofa1"),
                    HasSubstr("plugins-good"), Not(HasSubstr("sndfile")),
                    Not(HasSubstr("gstreamer1.0-libav"))));
  EXPECT_THAT(shell(built_clone(), "dpkg-deb --field build/*.deb Recommends"),
              HasSubstr("libhdf5"));
  EXPECT_THAT(shell(built_clone(), "dpkg-deb --field build/*.deb Built-Using"),
              HasSubstr("fftw3 (= "));
  EXPECT_THAT(shell(built_clone(), "tar -tf build/*.tar.gz"), HasSubstr("/meson.build\n"));
  EXPECT_THAT(shell(built_clone(), "meson introspect --installed build"),
              HasSubstr("/usr/local/bin/soundstage"));

  const ScratchSystem system;
  system.run(R"(dpkg --install "$1"/*.deb)", built_clone() / "build");
  system.expect_working_install();
  EXPECT_THAT(system.run("ldconfig -p"), HasSubstr("libsoundstage.so.2 "));
  // By this, a package that links the library learns what to depend on.
  EXPECT_THAT(shell(built_clone(), "dpkg-deb --info build/*.deb shlibs"),
              HasSubstr("libsoundstage 2 gst-soundstage"));
  EXPECT_THAT(system.run("cat /usr/share/doc/gst-soundstage/copyright"),
              AllOf(HasSubstr("dialogue.model"), HasSubstr("CC BY-SA 4.0")));
  system.run("test -s /usr/share/soundstage/README.md; rm /usr/share/soundstage/dialogue.model");
  EXPECT_THAT(system.run("! soundstage render in.wav none.wav dialogueenhance 2>&1"),
              HasSubstr("/usr/share/soundstage/dialogue.model: is missing"));
  system.run("dpkg --purge gst-soundstage; ! gst-inspect-1.0 soundstage");
}

TEST(Packages, LinksStaticallyAsASubprojectAndThroughPkgConfig) {
  const TemporaryFolder folder;
  write_media(folder / "in.wav", centred_noise(), "stereo");
  const auto expect_working_programs = [&](const std::string& where) {
    expect_raw_upmix(folder, where + "/upmix-raw");
    shell(folder, R"(rm -f out.wav; GST_PLUGIN_PATH= GST_REGISTRY=registry "$1" "$2")",
          {where + "/static-host",
           "filesrc location=in.wav ! wavparse ! upmix speakers=5.1 ! wavenc "
           "! filesink location=out.wav"});
    expect_upmixed(read_media(folder / "out.wav"));
    shell(folder, R"(GST_PLUGIN_PATH= GST_REGISTRY=registry "$1" "$2")",
          {where + "/static-host",
           "filesrc location=in.wav ! wavparse ! dialogueenhance ! fakesink"});
    EXPECT_THAT(shell(folder, R"(ldd "$1/upmix-raw" "$1/static-host")", {where}),
                AllOf(Not(HasSubstr("soundstage.so")), Not(links_ffmpeg())));
  };

  shell(folder, R"(cp "$1"/tests/packages/consumer/* "$1/docs/examples/upmix_raw.cpp" .
                   git clone -q "file://$1" subprojects/gst-soundstage
                   meson setup build --buildtype=plain --prefix="$PWD/prefix" --libdir=lib
                   ninja -C build -j $(nproc))",
        {source_folder()});
  expect_working_programs("build");

  shell(folder, R"(meson install -C build; rm -r build
                   export PKG_CONFIG_PATH=prefix/lib/pkgconfig:prefix/lib/gstreamer-1.0/pkgconfig
                   c++ -std=c++20 upmix_raw.cpp -o upmix-raw $(pkg-config --cflags --libs soundstage)
                   c++ static_host.cpp -o static-host $(pkg-config --cflags --libs gstsoundstage))");
  expect_working_programs(".");

  shell(folder, R"(export PKG_CONFIG_PATH=prefix/lib/gstreamer-1.0/pkgconfig
                   c++ -DONLY=upmix static_host.cpp -o only $(pkg-config --cflags --libs gstsoundstage)
                   export GST_PLUGIN_PATH= GST_REGISTRY=registry
                   ./only 'audiotestsrc num-buffers=5 ! upmix ! fakesink'
                   ! ./only 'audiotestsrc num-buffers=5 ! downmix ! fakesink')");
}

/// Expects the plugin in that folder to work, with its model and presets, and no other in sight.
void expect_working_plugin(const TemporaryFolder& folder, const std::string& plugins) {
  write_media(folder / "in.wav", centred_noise(), "stereo");
  const auto play = [&](const std::string& filters) {
    shell(folder, R"(export GST_PLUGIN_PATH="$PWD/$1" GST_REGISTRY=registry
                     gst-inspect-1.0 soundstage | grep -F "$GST_PLUGIN_PATH"
                     gst-launch-1.0 -q filesrc location=in.wav ! wavparse ! $2 speakers=5.1 \
                       ! wavenc ! filesink location=out.wav)",
          {plugins, filters});
    return read_media(folder / "out.wav");
  };
  expect_upmixed(play("upmix"));
  // This preset keeps the centre for talk, and the model hears none.
  EXPECT_GT(leak_db(play("dialogueenhance ! upmix @preset=film"), {kCentreOf51}), 0);
}

TEST(Packages, AStagedInstallFindsItsModel) {
  const TemporaryFolder folder;
  shell(folder, R"(meson install -C "$1" --destdir="$PWD/stage")", {built_clone() / "build"});
  expect_working_plugin(folder, shell(folder, "find stage -name libgstsoundstage.so -printf %h"));
}

TEST(Packages, CrossInstallHasNoPathOfTheBuildMachineAndMayBeMoved) {
  const TemporaryFolder folder;
  shell(folder, R"sh(git clone -q "file://$1" source
                     mkdir sysroot; ln -s /usr /lib* sysroot
                     printf "[constants]\nsysroot = '%s'\ncpu = '%s'\n" "$PWD/sysroot" "$(uname -m)" >box.ini
                     meson setup source/build source --prefix=/usr --libdir=lib \
                       --cross-file=box.ini --cross-file=source/tests/cross/sysroot.ini \
                       -Dauto_features=disabled -Dfft=kissfft
                     ninja -C source/build -j $(nproc)
                     meson install -C source/build --strip --destdir="$PWD/stage"
                     rm -rf source sysroot)sh",
        {source_folder()});
  EXPECT_EQ(shell(folder, "ls stage stage/usr"),
            "stage:\nusr\n\nstage/usr:\ninclude\nlib\nshare\n");
  EXPECT_EQ(shell(folder, R"(grep -rlF "$PWD" stage || true)"), "");

  const std::string plugins =
      shell(folder, R"sh(printf %s "$(pkg-config --variable=pluginsdir gstreamer-1.0)")sh");
  expect_working_plugin(folder, "stage" + plugins);
  shell(folder, "mv stage/usr moved");
  expect_working_plugin(folder, "moved" + plugins.substr(std::strlen("/usr")));
}

}  // namespace
}  // namespace soundstage::test
