#include "space/speaker_file.h"

#include "base/text_file.h"
#include "support/gains.h"
#include "support/studio.h"
#include "support/targets.h"

namespace weft::test {
namespace {

/// One rig in every format: channel 1 at 90 degrees left, 3 at 45 right, and 4 a subwoofer where one can be.
const Words kSameRig = {
    "[[speaker]]\nAzimuth = 90\n[[speaker]]\nchannel = 3\nx = 1\ny = -1\n[[speaker]]\nsubwoofer = true\n",
    R"({"LoudspeakerLayout": {"Loudspeakers": [
{"Azimuth": -45, "Elevation": 0, "Channel": 3, "IsImaginary": false},
{"Azimuth": 0, "Elevation": -90, "Channel": 3, "IsImaginary": true, "Gain": 0},
{"Azimuth": 90, "Elevation": 0, "Channel": 1}]}}
)",
    R"(<SPEAKER_SETUP>
<SPEAKER_3><POSITION X="1" Y="1" Z="0"/></SPEAKER_3>
<SPEAKER_1 STATE="normal"><POSITION X="-2" Y="0" Z="0"/></SPEAKER_1>
<SPEAKER_4 DIRECT_OUT_ONLY="1"><POSITION X="0" Y="1" Z="0"/></SPEAKER_4></SPEAKER_SETUP>
)",
    R"-(<SPEAKER_SETUP SPEAKER_SETUP_VERSION="4.0.0">
<SPEAKER_GROUP SPEAKER_GROUP_NAME="MAIN_SPEAKER_GROUP_NAME" CARTESIAN_POSITION="(0, 0, 0)">
<SPEAKER SPEAKER_PATCH_ID="3" IO_STATE="normal" CARTESIAN_POSITION="(1, 1, 0)"/>
<SPEAKER_GROUP SPEAKER_GROUP_NAME="Wall" CARTESIAN_POSITION="(-3, 2, 1)" YAW="0.0">
<SPEAKER SPEAKER_PATCH_ID="1" CARTESIAN_POSITION="(1.0,-2.0,-1.0)"/></SPEAKER_GROUP>
<SPEAKER SPEAKER_PATCH_ID="4" DIRECT_OUT_ONLY="1" CARTESIAN_POSITION="(0, 1, 0)"/></SPEAKER_GROUP></SPEAKER_SETUP>
)-",
    R"(<SpeakerSetup><Ring>
<Speaker Azimuth="45" Zenith="0" OutputPatch="3"/><Speaker Azimuth="270" Zenith="0" OutputPatch="1"/>
</Ring></SpeakerSetup>
)",
    R"(<asdf><reproduction_setup>
<loudspeaker><position x="0" y="2"/></loudspeaker><skip/><loudspeaker><position x="1" y="-1"/></loudspeaker>
<loudspeaker model="subwoofer"><position x="0" y="0"/></loudspeaker></reproduction_setup></asdf>
)"};

}  // namespace

TEST_CASE("speaker files: each format has its own directions and channels however it was saved") {
  for (const std::string& text : kSameRig) {
    for (const auto& variant : saved_variants(text)) {
      CAPTURE(text);
      CAPTURE(variant.first);
      const SpeakerLayout layout(parse_speakers(decode_text(variant.second)));
      CHECK(lone_channel(layout, {90, 0}) == 1);
      CHECK(lone_channel(layout, {-45, 0}) == 3);
      CHECK(layout.channels() == 3 + std::ssize(layout.subwoofers()));
    }
  }
}

TEST_CASE("speaker files: what cannot be played is refused by name") {
  const auto ssr = [](const std::string& body) {
    return "<asdf><reproduction_setup>\n" + body + "</reproduction_setup></asdf>";
  };
  const std::vector<std::pair<std::string, std::string>> cases = {
      {ssr("<spiral_array/>"), "line 2: <spiral_array> is a feature that Weft cannot play"},
      {ssr("<loudspeaker model='dipole'><position x='1' y='0'/></loudspeaker>"), "the model 'dipole'"},
      {ssr("<loudspeaker><position x='0' y='0'/></loudspeaker>"), "speaker 1 stands where the listener does"},
      {ssr("<loudspeaker><position x='1,5' y='0'/></loudspeaker>"), "needs a number for x, not '1,5'"},
      {ssr("<circular_array number='192'/>"), "outside channels 1 to 128"},
      {ssr("<loudspeaker>"), "not well-formed XML"},
      {"<SPEAKER_SETUP><SPEAKER_ARRAY/></SPEAKER_SETUP>", "<SPEAKER_ARRAY> is a feature"},
      {"<SPEAKER_SETUP><SPEAKER_1 STATE='solo'><POSITION X='1' Y='1' Z='0'/></SPEAKER_1></SPEAKER_SETUP>",
       "STATE 'solo'"},
      {R"({"Decoder": {"Matrix": []}})", "\"Decoder\" matrix alone"},
      {R"({"LoudspeakerLayout": {"Loudspeakers": [{"Azimuth": "left"}]}})", "loudspeaker 1: \""},
      {"{\"a\":" + std::string(100000, '['), "not well-formed JSON"},
      {"[[speaker]]\nazimut = 3", "line 2: there is no key `azimut` here; the nearest is `azimuth`"},
      {"speaker = [{azimuth = 3}, {azimuth = 9, channel = 1}]", "two speakers are on channel 1"},
      {"speaker = [{azimuth = 3, channel = 129}]", "channels run from 1 to 128"},
      {"speaker = [{azimuth = 3, delay = -1}]", "a delay of -1 ms"},
      {"format = 2", "the layout is in format 2"},
      {"", "no speaker to pan to"}};
  for (const auto& fault : cases)
    CHECK(complaint([&] { return SpeakerLayout(parse_speakers(fault.first)).channels(); }) ==
          Has{fault.second});
  Folder folder;
  CHECK(complaint([&] { make_layout(folder.write("head.sofa", "\x89HDF and no more")); }) ==
        Has{"is cut off"});
  CHECK(complaint([&] { make_layout(folder.write("text.sofa", "a text")); }) == Has{"is not a SOFA file"});
  CHECK(complaint([] { parse_speakers("<SPEAKER_SETUP><SPEAKER_GROUP YAW='30'/></SPEAKER_SETUP>"); }) ==
        Has{"is turned by YAW, which is unsupported"});
}

TEST_CASE("speaker files: gain and delay and low cut trim their channels") {
  Folder folder;
  folder.write("rig.toml",
               "speaker = [{azimuth = 20}, {azimuth = -20, gain = -6.0206, delay = 2.5}, {azimuth = 20, "
               "low_cut = 220}]");
  Studio studio(load_scene(folder.write("scene.toml", "layout = 'rig.toml'\n[voter]\ncolours = 1")));
  const Take take = studio.render(0.5);
  // Channels 1 and 3 share a direction, and so a power.
  for (const size_t i : {1000, 7777}) CHECK(take[1][i + 120] == Near{take[0][i] * std::sqrt(2) / 2, 1e-5});
  CHECK(amplitude_at(take[2], 110) / amplitude_at(take[0], 110) == Near{1.0 / 17, 1e-3});
}

TEST_CASE("speaker files: the arrays of the SoundScape Renderer are laid out in order") {
  const SpeakerLayout layout(parse_speakers(R"(<asdf><reproduction_setup>
    <circular_array number="3"><first><position x="1" y="0"/></first><last><angle azimuth="-40"/></last></circular_array>
    <circular_array number="2"><center><position x="0" y="2"/></center><first><position x="1" y="2"/></first>
      <second><angle azimuth="90"/></second></circular_array>
    <linear_array number="3"><first><position x="-1" y="1"/></first><second><position x="-1" y="0"/></second></linear_array>
    </reproduction_setup></asdf>)"));
  for (const auto& [azimuth, channel] : {std::pair{-20.0F, 2}, {-40, 3}, {90, 5}, {180, 7}, {-135, 8}}) {
    CHECK(lone_channel(layout, {azimuth, 0}) == channel);
  }
}

TEST_CASE("speaker files: the examples keep their power") {
  for (const fs::path& file : files_in(source_path("config/layouts")))
    check_power_everywhere(*make_layout(file));
}

TEST_CASE("speaker files: real venues keep their power and give a source on a speaker to it alone") {
  const auto media = real_media();
  if (!media) return;
  for (const fs::path& file : files_in(*media / "speakers")) {
    CAPTURE(file);
    const auto layout = make_layout(file);
    for_each_instruction_set([&] { check_power_everywhere(*layout); });
    Floats shared;
    for (const Speaker& speaker : parse_speakers(read_text_file(file))) {
      if (speaker.role != Speaker::Role::kMain ||
          lone_channel(*layout, speaker.position.direction()) == speaker.channel)
        continue;
      shared.push_back(static_cast<float>(speaker.channel));
    }
    // One file has speakers that stand behind each other.
    CHECK(shared == (file.string() == Has{"nearly_all_features"} ? Floats{6, 17} : Floats{}));

    // No gain jumps on a spiral from pole to pole.
    double jump = 0;
    Floats last = gains_at(*layout, 0, -90);
    for (int step = 1; step <= 90000; ++step) {
      const Floats gains = gains_at(*layout, step * 0.02, step * 0.002 - 90);
      for (size_t i = 0; i < gains.size(); ++i) jump = std::max<double>(jump, std::abs(gains[i] - last[i]));
      last = gains;
    }
    CHECK(jump < 0.1);
  }
  const auto front_left = [&](const char* name, float azimuth) {
    return lone_channel(*make_layout(*media / "speakers" / name), {azimuth, 0});
  };
  CHECK(front_left("iem-7point1.json", 30) == 1);
  CHECK(front_left("spatgris-quad.xml", 45) == 1);
  CHECK(front_left("spatgris-default.xml", 21.8F) == 1);
  CHECK(front_left("ssr-circle.asd", 90) == 15);
}

}  // namespace weft::test
