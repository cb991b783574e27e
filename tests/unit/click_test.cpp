#include "instruments/catalogue.h"

#include <map>
#include <set>
#include "support/studio.h"

namespace weft::test {
namespace {

/// Settings under which an instrument's own sound is smooth, so that a click stands out. A type that has
/// none here is tried at its defaults.
const std::multimap<std::string, std::string> kSmoothPatches = {
    {"swarm", "image = 'waves.png'\nscan_rate = 4000\ntile_size = [16, 16]\nfade = 20"},
    {"voter", "colours = 4\nsize = [8, 8]"},
    {"fern", "sample = 'tone.wav'"},
    {"spray", "sample = 'tone.wav'\nloop = true\nspread_pitch.mult = 3"},
    {"washi", "source = 'tone.wav'"},
    {"reverb", "source = 'tone.wav'\npredelay = 0\nsize = 0.3"},
    {"delay", "source = 'tone.wav'\ntime = 20\nrotate = 50"},
    {"scratcher", "iterations = 1\nradius = 0.2"},
    {"string", "source = 'tone.wav'\nq = 2\npluck = [0.3, 1]"},
    {"sonagram", "image = 'lines.png'\nfrequency = [100, 400]\nduration = 1\nmix = [1, 0, 0]"},
    {"sonagram",
     "image = 'lines.png'\nfrequency = [100, 400]\nduration = 0.3\nmode = 'iterative'\niterations = 0"}};

class JumpBench {
 public:
  JumpBench(const InstrumentType& type, const std::string& patch)
      : scene_(
            parse_scene(fmt::format("[it]\ntype = '{}'\nazimuth = 20\n{}", type.name, patch), "patch", ".")) {
    Signal tone = sine(150, 0.4);
    for (size_t i = 0; i < tone.size(); ++i)
      tone[i] *= static_cast<float>(std::pow(std::sin(kPi * i / tone.size()), 2));
    studio_.files.write_sound("tone.wav", tone);
    studio_.files.write_png("waves.png", 16, 16, [](int x, int y) {
      return grey(static_cast<int>(128 + 60 * (std::cos(kPi * x / 15) + std::cos(kPi * y / 15))));
    });
    studio_.files.write_png("lines.png", 64, 32,
                            [](int x, int y) { return grey(y == (x < 32 ? 8 : 20) ? 255 : 0); });
  }

  /// The roughest sample and the peak while value `position` of `entry` goes from `from` to `to`.
  std::pair<double, double> measure(const Entry& entry, size_t position, float from, float to,
                                    double seconds) {
    studio_.offline.scenes.play(scene_);
    const std::string address = "/it/" + entry.name;
    std::vector<osc::Argument> values = studio_.deliver(message(address)).at(0).arguments;
    values.resize(std::max(values.size(), position + 1), 0.0);
    const auto glide = [&](double value, double over) {
      values[position] = value;
      std::vector<osc::Argument> arguments = {address, over};
      arguments.insert(arguments.end(), values.begin(), values.end());
      studio_.deliver(packet("/server/glide", "s" + std::string(values.size() + 1, 'f'), arguments));
    };
    glide(from, 0);
    studio_.render(0.04);
    Take take = studio_.render(0.04);
    glide(to, seconds);
    take.append(studio_.render(seconds + 0.12));
    studio_.send("/server/free it");
    studio_.render(0.04);
    std::pair<double, double> most;
    for (const Signal& channel : take)
      most = {std::max(most.first, roughness(channel)), std::max(most.second, peak(channel))};
    return most;
  }

 private:
  Studio studio_{"layout = 'ring3'\n[out]\nlimiter = false"};
  Scene scene_;
};

/// A jump may be as rough as a slow glide over the same range, in which the sound itself may turn rough,
/// and a little more for the corners of its ramps.
void check_jumps(const InstrumentType& type, const std::string& patch) {
  JumpBench bench(type, patch);
  int jumps = 0;
  int keen = 0;
  std::set<std::string> families;
  for (const Entry& entry : type.table.entries()) {
    if (entry.kind != Entry::Kind::kParameter ||
        (!entry.family.empty() && !families.insert(entry.family).second))
      continue;
    // An instrument may analyse for as long as a duration lasts.
    const bool slow = patch == Has{"iterative"} && entry.name == "duration";
    for (size_t position = 0; position < entry.fields.size() && !slow; ++position) {
      const Field& field = entry.fields[position];
      if (field.type != FieldType::kReal) continue;
      for (const auto& [from, to] : {std::pair(field.min, field.max), std::pair(field.max, field.min)}) {
        const auto [jump, level] = bench.measure(entry, position, from, to, 0);
        const double floor = 0.03 * level;
        const double allowed =
            jump <= floor ? floor : floor + 2 * bench.measure(entry, position, from, to, 0.25).first;
        const std::string what =
            fmt::format("{} {} {}: {} to {}", type.name, entry.name, field.label, from, to);
        CHECK_MESSAGE(jump <= allowed, what);
        ++jumps;
        keen +=
            static_cast<int>(allowed < 3 * 0.1 * level);  // a step of a tenth of the level would have shown
      }
    }
  }
  if (!patch.empty()) CHECK_MESSAGE(keen > jumps / 2, type.name);
}

}  // namespace

TEST_CASE("clicks: no continuous parameter of any instrument clicks when it jumps across its range") {
  for (const InstrumentType& type : catalogue()) {
    const auto [first, last] = kSmoothPatches.equal_range(type.name);
    if (first == last) check_jumps(type, "");
    for (auto patch = first; patch != last; ++patch) check_jumps(type, patch->second);
  }
}

TEST_CASE("clicks: nor do changes of kind or size or media") {
  const std::vector<std::pair<std::string, Words>> cases = {
      {"type = 'voter'\ncolours = 4",
       {"play 0", "tuning beats", "colours 2", "size 3 3", "strike", "note 200", "seed 3",
        "paint 0.5 0.5 1 0", "release"}},
      {"type = 'scratcher'\niterations = 1\nradius = 0.2\npen = [0.2, 0.2, 1]",
       {"iterations 2", "orbit direct", "orbit lissajous", "oversample 1", "terrain island"}},
      {"type = 'string'\nsource = 'sine'\nq = 2\npluck = [0.3, 1]",
       {"masses 3", "masses 200", "pluck 0.3 -2", "reset", "source bell"}},
      {"type = 'washi'\nsource = 'sine'", {"source bell", "source out", "reset"}},
      {"type = 'sonagram'\nfrequency = [50, 500]\nmix = [1, 0, 0]",
       {"mode sines", "axis linear", "image island", "reset", "invert 1", "position 0.5"}}};
  for (const auto& item : cases) {
    const std::string& keys = item.first;
    for (const std::string& change : item.second) {
      Studio studio("layout = 'mono'\n[it]\n" + keys);
      studio.render(0.05);
      Take take = studio.render(0.013);
      studio.send("/it/" + change);
      take.append(studio.render(0.2));
      CAPTURE(keys);
      CAPTURE(change);
      CHECK(roughness(take[0]) < 0.02 * peak(take[0]));
    }
  }
}

}  // namespace weft::test
