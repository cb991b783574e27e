#pragma once

#include "instruments/instrument.h"
#include "instruments/spray/group_file.h"
#include "instruments/spray/model.h"
#include "media/sound.h"

namespace weft::spray {

constexpr int kMaxVoices = 4096;

struct SprayTable : InstrumentTable {
  struct GeneratorParams {
    Param add, mult, function, preset, curve, invert, reverse;
  };

  SprayTable();
  [[nodiscard]] std::string warning(const Values& values) const override;
  [[nodiscard]] GroupSettings group_settings(const Values& values) const;

  // clang-format off
  Param sample = file("sample", sound_format(), "builtin:bell", "The sound that each event plays whole.");
  Param mode = choice("mode", "count time", "A group is so many `events`, or lasts a `duration`.");
  Param events = param("events", counts(1, kMaxEvents), {48}, "In a group, with `count`.");
  Param duration = param("duration", reals(0.001F, 3600, "s"), {4}, "Of a group, with `time`.");
  Param max_gain = param("max_gain", reals(0, 4), {1}, "An event's amplitude within 1 m. Beyond, it falls as 1 / distance.");
  Param delay = toggle("delay", false, "Delays each onset by distance / 340 m/s.");
  Param max_length = param("max_length", reals(0, 3600, "s"), {0}, "Cuts longer events, with a fade. 0 is off.");
  Param fade = param("fade", reals(1, 60000, "ms"), {100}, "The fade that ends a cut event; at most half of it.");
  Param max_voices = param("max_voices", counts(1, kMaxVoices), {1024}, "With this many events sounding, a new one fades out the oldest.");
  Param quality = choice("quality", "cubic linear sinc", "How the sample is interpolated. `sinc` does not alias when pitched up, and costs more.");
  Param stereo_width = stereo_width_param();
  Param loop = toggle("loop", false, "Fires whenever no group is being made.");
  std::array<GeneratorParams, kGenerators> generators = {
      generator("focus_distance", 1000, "m", {2}, "The distance of the locus's centre. Below 0 it has passed through the listener."),
      generator("focus_azimuth", 36000, "deg", {}, "The direction of the locus's centre."),
      generator("focus_elevation", 360, "deg", {}, "The height of the locus's centre."),
      generator("focus_pitch", 72, "semitones", {}, "The pitch of the locus's centre."),
      generator("spread_distance", 1000, "m", {0, 2, Function::kRand}, "An event's distance from the centre."),
      generator("spread_azimuth", 36000, "deg", {0, 180, Function::kRand2}, "An event's direction from the centre."),
      generator("spread_elevation", 360, "deg", {0, 0, Function::kRand2}, "An event's height from the centre."),
      generator("spread_pitch", 72, "semitones", {0, 12, Function::kRand2}, "An event's pitch from the centre's."),
      generator("interval", 600, "s", {0.02F, 0.12F, Function::kRand}, "The time to the next event; at least 0.1 ms.")};

  Param load = file_action("load", group_format(), "Makes a saved group the kept one.");
  Action fire = action("fire", {}, "Starts a group, which becomes the kept one.");
  Action drop = action("drop INDEX", {counts(0, kMaxEvents)}, "Removes an event of the kept group, counting from 0.");
  Action edit = action("edit INDEX ONSET AZIMUTH ELEVATION DISTANCE RATIO GAIN", edit_fields(), "Replaces an event of the kept group.");
  Action replay = action("replay", {}, "Plays the kept group again.");
  Action stop = action("stop", {}, "Ends all groups, and fades out their events.");
  Stream events_stream = stream("events onset azimuth elevation distance ratio gain", kMaxEvents, "The kept group so far. Onsets are seconds from its start.");
  Action save = save_action("save", events_stream, group_format(), [](const Values&, auto frame) { return write_group(frame); }, "Writes the kept group as CSV, under `--state-dir`.");
  // clang-format on

 private:
  GeneratorParams generator(const std::string& name, float limit, const char* unit, Generator initial,
                            const std::string& text);
  static std::vector<Field> edit_fields();
};

const SprayTable& table();
InstrumentType type();

}  // namespace weft::spray
