// Slips that people make in the files that they type.

#include "base/text_file.h"
#include "instruments/spray/group_file.h"
#include "media/scale.h"
#include "support/studio.h"
#include "support/warning_log.h"

namespace weft::test {

TEST_CASE(
    "typing: a value that a scene or a preset has out of range is clamped, with a warning that gives the "
    "line") {
  WarningLog log;
  Studio studio(
      "[fern]\ngain = 60\npitch = [0.5, 2]\n\n[voter]\ncolours = 2.5\n[mapping.m]\nsource = 'lfo'\n"
      "target = '/fern/azimuth'\nrate = 50");
  CHECK(log.take() ==
        "scene, line 2: /fern/gain: the value is 60, outside -120 to 24, so it is clamped to 24\n"
        "scene, line 6: /voter/colours: the value must be whole, so 2.5 is rounded to 3\n"
        "scene, line 7: /mapping/add: rate is 50, outside 0 to 20, so it is clamped to 20\n");
  CHECK(studio.value("/fern/gain") == 24);
  const Studio streaming("[fern]\n[[stream]]\npattern = '/fren/state/points'\nport = 9000");
  CHECK(log.take() == "scene, line 2: /fren/state/points: nothing matches it yet, so the stream is empty\n");

  studio.files.write("presets/loud.toml",
                     "[fern]\n\ngain = 99\n[mapping.m]\nsource = 'lfo'\ntarget = '/fern/width'");
  const std::string replies = studio.ask("/preset/load loud");
  CHECK(replies == Has{"/notice /preset/load loud.toml, line 3: /fern/gain: the value is 99"});
  CHECK(replies == Has{"its mappings, messages and options are ignored"});
}

TEST_CASE(
    "typing: a score's line with no value, or with a spreadsheet's error, gets a warning with the line") {
  Studio studio("[fern]");
  WarningLog log;
  const std::string path = studio.files.write(
      "piece.txt",
      "# a comment\n#2.5 /fern/gain -1\n0 /fern/gain\n#DIV/0!\t/fern/gain\t-6\n1 /fern/gain 60\n"
      "2 /fern/gain 70 #N/A\n##### /fern/gain -3\n#### Part two\n3 /fern/gain -6 # LOUD!\n");
  const osc::Score score = load_score(path);
  CHECK(log.take() ==
        fmt::format("{0}: line 4: #DIV/0! is a spreadsheet's error, and makes a comment of the line\n"
                    "{0}: line 6: #N/A is a spreadsheet's error, and makes a comment of the rest\n"
                    "{0}: line 7: ##### is a spreadsheet's error, and makes a comment of the line\n",
                    path));
  load_score(studio.files.write("empty.txt", ""));
  CHECK(log.take() == Has{"empty.txt: it has no events"});
  for (const osc::ScoreEvent& event : score) studio.offline.scenes.play(event, "piece.txt");
  CHECK(log.take() ==
        "piece.txt, line 3: /fern/gain: it has no value, so nothing is set\n"
        "piece.txt, line 5: /fern/gain: the value is 60, outside -120 to 24, so it is clamped to 24\n"
        "piece.txt, line 6: /fern/gain: the value is 70, outside -120 to 24, so it is clamped to 24\n");
}

TEST_CASE("typing: a score reads the same as a spreadsheet saves it") {
  const auto messages_of = [](const std::string& text) {
    std::string lines;
    for (const osc::ScoreEvent& event : osc::parse_text_score(text))
      lines += fmt::format("{} {} ({})\n", event.seconds, line_of(event.messages[0]),
                           event.messages[0].arguments.size());
    return lines;
  };
  const std::string wanted =
      messages_of("0.5 /fern/pitch 0.5 2\n1 /fern/sample \"my bell.wav\"\n2 /{a,b}/gain -6");
  CHECK(wanted == Has{"my bell.wav (1)"});
  for (const char* text :
       {"\"0.5\"\t\"/fern/pitch\"\t\"0.5\"\t\"2\"\n\"1\"\t\"/fern/sample\"\t\"my bell.wav\"\t\"\"\n"
        "\"\"\t\"\"\n\"2\"\t\"/{a,b}/gain\"\t\"-6\"\t\"\"",
        "0.5,/fern/pitch,0.5,2\n,,,\n1,/fern/sample,my bell.wav,\n2,\"/{a,b}/gain\",-6,",
        "\"0.5\";\"/fern/pitch\";\"0.5\";\"2\"\n1; /fern/sample; my bell.wav;\n2;/{a,b}/gain;-6;"})
    CHECK(messages_of(text) == wanted);
  CHECK(complaint([&] { messages_of("0,5;/fern/gain;-6"); }) == Has{"line 1: a line starts with its time"});
  CHECK(complaint([&] { messages_of("0,5 /fern/gain -6"); }) == Has{"write decimals with a point"});
  CHECK(Studio("[fern]").ask("/fern/gain -6,5") == Has{"write decimals with a point"});
  for (const char* name :
       {"\u201Cmy bell\u201D", "\u201Emy bell\u201C", "\u2018my bell\u2019", "\"my bell\u201D"})
    CHECK(complaint([&] { messages_of(fmt::format("1 /fern/sample {}", name)); }) == Has{"not curly ones"});
}

TEST_CASE("typing: a scene's syntax error names the slip") {
  for (const auto& [line, cause] : std::vector<std::pair<std::string, std::string>>{
           {"window = hann", "text needs quotes: write window = \"hann\""},
           {"window = triangle # soft", "write window = \"triangle\""},
           {"sample = 01 bell.wav", "write sample = \"01 bell.wav\""},
           {"window = \u201Chann\u201D", "use straight quotes"},
           {"window = \"hann\u201D", "use straight quotes"},
           {"window = \u2018hann\u2019", "use straight quotes"},
           {"gain = -6,5", "write gain = -6.5 with a point"},
           {"gain = -6 dB", "a number has no unit: write gain = -6"},
           {"gain = \u22126", "use a plain hyphen"},
           {"gain = .5", "a digit on each side of its point"},
           {"gain = -6;", "nothing may follow the value"},
           {"gain =", "`gain` has no value"},
           {"gain: -6", "write = after `gain`"},
           {"pitch = 0.5 2", "pitch = [0.5, 2]"},
           {"pitch = [0.5 2]", "pitch = [0.5, 2]"},
           {"play = True", "write play = true"},
           {"map/2/a = 1", "with points in place of slashes"},
           {"// a note", "a comment starts with #"},
           {R"(sample = "C:\sounds\bell.wav")", "write / between folders"}}) {
    const std::string text = "[fern]\n" + line + "\n";
    const std::string error = complaint([&] { parse_scene(text, "piece.toml", {}); });
    CHECK(error == Has{"piece.toml, line 2: "});
    CHECK(error == Has{cause});
  }
}

TEST_CASE("typing: in a scene ~ is the home folder, and a client on the network may not use it") {
  Folder home;
  home.write_sound("x/tone.wav", sine(100, 0.1));
  const std::string earlier = std::getenv("HOME") != nullptr ? std::getenv("HOME") : "";
  setenv("HOME", home.path().c_str(), 1);
  Studio studio("media = '~/x'\n[fern]\nsample = 'tone.wav'\n[spray]\nsample = '~/x/tone.wav'");
  CHECK(studio.ask("/fern/sample") == "/fern/sample tone.wav");
  CHECK(studio.ask("/fern/sample ~/x/tone.wav") == Has{"only a scene or a score may use ~"});
  CHECK(parse_scene("state_dir = '~/kept'", "scene", "/elsewhere").settings.state_dir ==
        fs::path(home / "kept"));
  setenv("HOME", earlier.c_str(), 1);
}

TEST_CASE(
    "typing: a scale, a table or a text that is read otherwise than it was likely meant gets a warning") {
  WarningLog log;
  CHECK(parse_scale("fifth\n2\n702 cents\n2/1").ratio(1) == 702);
  CHECK(log.take() == "line 3: '702' has no point, so it is the ratio 702/1; for cents, write 702.0\n");
  parse_scale("fifth\n2\n700\n1200");
  CHECK(log.take() == Has{"line 4: '1200' has no point"});
  parse_scale("fifth\n2\n1.5\n2.0");
  CHECK(log.take() == Has{"line 4: the scale repeats every 2 cents"});
  parse_scale("fifth\n1\n3/2\n2/1");
  CHECK(log.take() == Has{"those from line 4 on are left out"});
  parse_scale("fifth\n3\n701.955 cents\n2\n3 ! a twelfth\n");
  CHECK(log.take() == "");

  spray::parse_group("onset,azimuth,elevation,distance,ratio,gain,pitch\n0,0,0,1,1,1,60");
  CHECK(log.take() == Has{"line 1, column 'pitch': it is ignored"});
  decode_text("caf\xE9");
  CHECK(log.take() == Has{"it is read as Windows-1252"});
}

TEST_CASE("typing: a name is found however its letters are composed, in any script") {
  Studio studio("[fern]");
  for (const auto& [stored, typed] : std::vector<std::pair<std::string, std::string>>{
           {"r\u030Ceka.wav", "\u0159eka.wav"},       // Czech
           {"\u0438\u0306.wav", "\u0439.wav"},        // Russian
           {"\u304B\u3099.wav", "\u304C.wav"},        // Japanese
           {"\u1112\u1161\u11AB.wav", "\uD55C.wav"},  // Korean
           {"\u1EC7.wav", "e\u0323\u0302.wav"},       // Vietnamese, the other way round
           {"e\u0301te\u0301/\u00C7a\u0300.wav",
            "\u00E9t\u00E9/\u00C7\u00E0.wav"}}) {  // both ways in one path
    studio.files.write_sound(stored, sine(100, 0.1));
    CHECK(studio.ask("/fern/sample " + typed) == "/done /fern/sample");
  }
  studio.files.write("presets/r\u030Ceka.toml", "[fern]\ngain = -17");
  studio.send("/preset/load \u0159eka");
  CHECK(studio.value("/fern/gain") == -17);
  CHECK(studio.ask("/fern/sample \xC7.wav") == Has{"is not UTF-8"});
}

}  // namespace weft::test
