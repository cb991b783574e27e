#include "base/text.h"
#include "support/socket.h"
#include "support/sound_systems.h"

// Each speaker of a layout plays a tone of its own, which must come out of the right output and of no other.
namespace weft::test {
namespace {

constexpr float kLfe = 1000;
constexpr double kLfeHz = 60;

const std::map<std::string, Floats> kAzimuths = {{"stereo", {30, -30}},
                                                 {"quad", {45, -45, 135, -135}},
                                                 {"5.1", {30, -30, 0, kLfe, 110, -110}},
                                                 {"7.1", {30, -30, 0, kLfe, 135, -135, 90, -90}},
                                                 {"ring5", {0, 72, 144, 216, 288}},
                                                 {"ring8", {0, 45, 90, 135, 180, 225, 270, 315}}};

double tone_of(const Floats& azimuths, size_t channel) {
  return azimuths[channel] == kLfe ? kLfeHz : 2000 + 1000 * static_cast<double>(channel);
}

/// The subwoofer gets only what the others play, so its tone also sounds from the first speaker.
std::string tones_scene(const std::string& layout) {
  const Floats& azimuths = kAzimuths.at(layout);
  std::string scene = fmt::format("layout = '{}'\n[out]\nsub_gain = 0\n", layout);
  for (size_t i = 0; i < azimuths.size(); ++i) {
    scene += fmt::format(
        "[tone{}]\ntype = 'voter'\ncolours = 1\nsize = [2, 2]\ngain = -12\nwidth = 0\nfundamental = "
        "{}\nazimuth = {}\n",
        i, tone_of(azimuths, i), azimuths[azimuths[i] == kLfe ? 0 : i]);
  }
  return scene;
}

/// For each output, the channels whose tones it plays, counted from 1, or "-" if it is silent.
std::string channels_heard(const Take& outputs, const std::string& layout) {
  const Floats& azimuths = kAzimuths.at(layout);
  Words heard;
  for (const Signal& output : outputs) {
    const double tone_level = band_rms(output, 1500, 10000);
    const bool is_bass = tone_level < 0.2 * rms(output);
    std::string channels = rms(output) < 1e-6 ? "-" : "";
    for (size_t i = 0; i < azimuths.size() && channels != "-"; ++i) {
      const double hz = tone_of(azimuths, i);
      const bool sounds =
          hz == kLfeHz ? is_bass : !is_bass && band_rms(output, hz - 200, hz + 200) > 0.2 * tone_level;
      if (sounds) channels += std::to_string(i + 1);
    }
    heard.push_back(channels);
  }
  return join(heard, " ");
}

struct Row {
  std::string layout;
  std::string heard;    ///< as `channels_heard` gives it; empty where it cannot be right
  std::string warning;  ///< a part of what Weft must say at its start; empty for no warning
  Words options;
};

void check_row(const Row& row, Words options, const Words& environment, const std::function<Take()>& record) {
  CAPTURE(row.layout);
  Folder folder;
  options.insert(options.end(), row.options.begin(), row.options.end());
  options.insert(options.begin(), folder.write("tones.toml", tones_scene(row.layout)));
  const Server server(options, environment);
  const std::string start = server.output();
  CHECK_MESSAGE((start == Has{"warning"}) == !row.warning.empty(), start);
  CHECK(start == Has{row.warning});
  if (row.heard.empty()) return;
  // A take may begin before the sound has come through, or be full of dropouts on a busy machine.
  std::string heard;
  eventually([&] { return (heard = channels_heard(record(), row.layout)) == row.heard; }, 20);
  CHECK(heard == row.heard);
}

const std::vector<Row> kInOrder = {{"stereo", "1 2 - - - - - -"}, {"quad", "1 2 3 4 - - - -"},
                                   {"5.1", "1 2 3 4 5 6 - -"},    {"7.1", "1 2 3 4 5 6 7 8"},
                                   {"ring5", "1 2 3 4 5 - - -"},  {"ring8", "1 2 3 4 5 6 7 8"}};

const PipeWire::Sink kSurroundSink = {"card", {"FL", "FR", "FC", "LFE", "RL", "RR", "SL", "SR"}};
const PipeWire::Sink kNumberedSink = {"card",
                                      {"AUX0", "AUX1", "AUX2", "AUX3", "AUX4", "AUX5", "AUX6", "AUX7"}};

struct PipeWireCase {
  PipeWire::Sink sink;
  std::vector<Row> rows;
};

/// All ways into PipeWire must give these.
const std::vector<PipeWireCase> kPositionedCases = {
    {kSurroundSink,
     {{"stereo", "1 2 - - - - - -"},
      {"quad", "1 2 - - 3 4 - -"},
      {"5.1", "1 2 3 4 5 6 - -"},
      {"7.1", "1 2 3 4 5 6 7 8"},
      {"ring5", "1 2 3 4 5 - - -"},
      {"ring8", "1 2 3 4 5 6 7 8"},
      {"stereo", "- - - - - - 2 1", "", {"--outputs", "8,7"}}}},
    {{"card", {"FL", "FR", "RL", "RR", "FC", "LFE"}}, {{"5.1", "1 2 5 6 3 4"}}},
    {{"card", {"FL", "FR"}},
     {{"ring8", "1 2", "has 2 outputs, and the layout needs 8, so channels 3 to 8 are not heard"}}}};

void check_pipewire(const std::vector<PipeWireCase>& cases, const std::string& device,
                    const std::function<Words(PipeWire&)>& environment) {
  for (const PipeWireCase& item : cases) {
    PipeWire pipewire({item.sink});
    CAPTURE(join(item.sink.positions, " "));
    for (const Row& row : item.rows)
      check_row(row, {"--device", device, "--block", "1024"}, environment(pipewire),
                [&] { return pipewire.record("card"); });
  }
}

}  // namespace

TEST_CASE("speakers: through JACK") {
  const Jack jack({.driver = {"--playback", "8"}});
  Words ports(8);
  for (size_t i = 0; i < ports.size(); ++i) ports[i] = fmt::format("system:playback_{}", i + 1);
  std::vector<Row> rows = kInOrder;
  rows.push_back({"5.1", "- 2 1 - 6 3 4 5", "", {"--outputs", "3,2,6-8,5"}});
  rows.push_back(
      {"stereo", "- - - - - - - 1", "has 8 outputs, and --outputs names output 9", {"--outputs", "8-9"}});
  for (const Row& row : rows)
    check_row(row, {"--device", "JACK"}, jack.environment(),
              [&] { return record_ports(ports, jack.environment()); });
}

TEST_CASE("speakers: through PipeWire") {
  check_pipewire(kPositionedCases, "PipeWire", &PipeWire::environment);
  check_pipewire({{kNumberedSink, kInOrder}}, "PipeWire", &PipeWire::environment);
}

TEST_CASE("speakers: through PipeWire's libjack") {
  // The sink is named, because PipeWire 1.4 does not show a null sink as a card.
  check_pipewire(kPositionedCases, "JACK:card", &PipeWire::jack_environment);
  check_pipewire({{kNumberedSink, kInOrder}}, "JACK:card", &PipeWire::jack_environment);
}

TEST_CASE("speakers: through PipeWire's ALSA plug-in") {
  if (!PipeWire::has_alsa_plugin()) return;
  const auto environment = [](PipeWire& pipewire) { return pipewire.alsa_environment(); };
  check_pipewire(kPositionedCases, "ALSA", environment);
  std::vector<Row> impossible = kInOrder;
  for (Row& row : impossible) row = {row.layout, "", "may reach the wrong speakers; use --device PipeWire"};
  check_pipewire({{kNumberedSink, impossible}}, "ALSA", environment);
}

TEST_CASE("speakers: through ALSA") {
  struct Card {
    int channels;
    std::string map;
    Row row;
    std::string device = "card";
  };
  constexpr const char* kAlsaOrder = "FL,FR,RL,RR,FC,LFE,SL,SR";
  for (const Card& item : std::vector<Card>{
           {8, kAlsaOrder, {"stereo", "1 2 - - - - - -"}},
           {8, kAlsaOrder, {"quad", "1 2 3 4 - - - -"}},
           {8, kAlsaOrder, {"5.1", "1 2 5 6 3 4 - -"}},
           {8, kAlsaOrder, {"7.1", "1 2 5 6 3 4 7 8"}},
           {8, kAlsaOrder, {"ring5", "1 2 3 4 5 - - -"}},
           {8, kAlsaOrder, {"ring8", "1 2 3 4 5 6 7 8"}},
           {6, "FL,FR,RL,RR,FC,LFE", {"5.1", "1 2 5 6 3 4"}},
           {6, "FL,FR,FC,LFE,SL,SR", {"5.1", "1 2 3 4 5 6"}},
           {6,
            "FL,FR,RL,RR,SL,SR",
            {"5.1", "1 2 3 4 5 6", "but the outputs of ALSA:card are FL FR RL RR SL SR"}},
           {6, "", {"5.1", "1 2 3 4 5 6", "does not tell where its speakers are"}},
           {10, "", {"ring5", "1 2 3 4 5 - - - - -"}},
           {10, "", {"quad", "- - 1 2 - - - - 3 4", "", {"--outputs", "3,4,9-10"}}},
           {2, "", {"ring8", "1 2", "ALSA:plugged has 2 outputs, and the layout needs 8"}, "plugged"}}) {
    CAPTURE(item.map);
    const AlsaCard card(item.channels, item.map, "pcm.plugged { type plug; slave.pcm card }");
    check_row(item.row, {"--device", item.device}, card.environment(), [&] { return card.recorded(); });
  }
}

}  // namespace weft::test
