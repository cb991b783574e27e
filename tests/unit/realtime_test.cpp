#include <mutex>

#include "base/random.h"
#include "dsp/limiter.h"
#include "instruments/catalogue.h"
#include "support/audit.h"
#include "support/studio.h"

// Studio::render fails a test on any allocation, free or lock, and on a sound that is not finite. These tests
// give it every chance to.
namespace weft::test {
namespace {

double wild_number(const Field& field, Random& random) {
  const float share = random.uniform();
  const std::array<double, 6> picks = {field.min,
                                       field.max,
                                       -1e30,
                                       mix(field.min, field.max, share),
                                       mix(field.min, field.max, std::pow(share, 8.0F)),
                                       0};
  return picks[random.below(static_cast<int>(picks.size()))];
}

osc::Bytes wild_message(const std::string& address, const Entry& entry, Random& random) {
  if (entry.takes_instrument()) return message(address + " saved");
  if (entry.is_file()) {
    const AssetFormat& format = *entry.fields[0].format;
    const bool from_file = random.below(2) == 0 && (format.noun == "sound" || format.noun == "image");
    if (format.builtins.empty()) return message(address + (entry.frame_export ? " saved" : " group"));
    const std::string builtin = format.builtins[random.below(static_cast<int>(format.builtins.size()))].name;
    return message(address + " " + (from_file ? fmt::format("{}.wav", random.below(2)) : builtin));
  }
  std::vector<osc::Argument> values(
      entry.is_list() ? 1 + random.below(std::min(40, static_cast<int>(entry.list_capacity)))
                      : entry.fields.size());
  for (size_t i = 0; i < values.size(); ++i)
    values[i] = wild_number(entry.fields[entry.is_list() ? 0 : i], random);
  return packet(address, std::string(values.size(), 'd'), values);
}

}  // namespace

TEST_CASE("real time: the audit sees an allocation and a free") {
  const Audit audit;
  void* volatile block = std::malloc(8);
  std::free(block);
  const int faults = audit.faults();
  CHECK(faults == 2);
}

TEST_CASE("real time: no setting of any instrument allocates or passes the ceiling") {
  for (const InstrumentType& type : catalogue()) {
    CAPTURE(type.name);
    Studio studio(fmt::format("layout = 'quad'\ninput = 'noise'\n[it]\ntype = '{}'", type.name));
    studio.files.write_sound("0.wav", Signal{1});
    studio.files.write_sound("1.wav", sine(300, 0.3, kRate, 4));
    studio.files.write("group.csv", "onset,azimuth,elevation,distance,ratio,gain\n0,0,0,0,64,16");
    studio.input = sine(200, 10, kRate, 100);
    studio.send("/server/subscribe //state/* 10");
    Random random(hash_text(type.name, 1));
    std::vector<const Entry*> entries;
    for (const Entry& entry : type.table.entries()) {
      const bool repeats = !entry.family.empty() && random.below(16) > 0;
      if ((entry.kind == Entry::Kind::kParameter || entry.kind == Entry::Kind::kAction) && !repeats)
        entries.push_back(&entry);
    }
    double loudest = 0;
    for (size_t turn = 0; turn < 6 * entries.size(); ++turn) {
      const Entry& entry =
          *entries[turn < 2 * entries.size() ? turn % entries.size()
                                             : random.below(static_cast<int>(entries.size()))];
      CAPTURE(entry.name);
      // Finding the phases for an hour of sound would take minutes, so only the other modes get such lengths.
      if (type.name == "sonagram" && entry.name == "duration") studio.send("/it/mode split");
      if (type.name == "sonagram" && entry.name == "mode") studio.send("/it/duration 0.5");

      const std::string error =
          studio.deliver(wild_message("/it/" + entry.name, entry, random)).at_address("/error").text();
      if (entry.kind == Entry::Kind::kParameter) CHECK(error == "");  // an action may have nothing to work on
      if (turn % 8 == 0) studio.send("/it/play 1\n/it/gain 12");
      for (const Signal& channel : studio.render(0.008)) loudest = std::max(loudest, peak(channel));
      for (const osc::Message& chunk : studio.caller->take()) {
        for (const osc::Argument& value : chunk.arguments) {
          if (const auto* number = std::get_if<double>(&value); number != nullptr && !std::isfinite(*number))
            FAIL(chunk.address);
        }
      }
    }
    CHECK(loudest > 0.01);
    CHECK(loudest <= Limiter::kCeiling + 1e-6);
  }
}

TEST_CASE("saved state: whatever is set on any instrument, its text gives the same values again") {
  for (const InstrumentType& type : catalogue()) {
    for (int seed = 0; seed < 4; ++seed) {
      Studio studio(fmt::format("[it]\ntype = '{}'", type.name));
      Random random(seed);
      const std::vector<Entry>& entries = type.table.entries();
      for (int turn = 0; turn < 10 * seed; ++turn) {
        const Entry& entry = entries[random.below(std::min(static_cast<int>(entries.size()), 1 + 15 * turn))];
        const bool slow =
            DerivedAssets::depend_on(type.table, entry) && entry.fields[0].type != FieldType::kChoice;
        if (entry.kind == Entry::Kind::kParameter && !slow)
          studio.deliver(wild_message("/it/" + entry.name, entry, random));
      }
      const std::string text = studio.offline.controller.scene_text();
      const std::string again = Studio(text).offline.controller.scene_text();
      const auto same = static_cast<size_t>(std::ranges::mismatch(text, again).in1 - text.begin());
      const size_t line = text.rfind('\n', same - 1) + 1;
      CHECK_MESSAGE(text.substr(line, 60) == again.substr(line, 60), type.name);
    }
  }
}

TEST_CASE("real time: sharing work with other threads takes no lock and no memory") {
  Studio studio(
      "threads = 2\n[fern]\ndensity = 5000\ngrain_length = [100, 100]\n[voter]\ncolours = 4096\n[swarm]");
  CHECK(total_rms(studio.render(0.3)) > 0.01);
}

TEST_CASE("real time: instruments come and go without an allocation on the audio thread") {
  Studio studio;
  for (const InstrumentType& type : catalogue()) {
    studio.send(fmt::format("/server/new {} it", type.name));
    if (type.name == "reverb" || type.name == "delay") studio.send("/it/source bells");
    if (type.name == "delay") studio.send("/it/time 10");
    CHECK_MESSAGE(total_rms(studio.render(0.2)) > 0.005, type.name);
    studio.send("/server/free it");
    studio.render(0.1);
    CHECK(total_rms(studio.render(0.01)) == 0);
  }
}

}  // namespace weft::test
