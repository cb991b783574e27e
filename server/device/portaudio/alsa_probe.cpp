#include "device/portaudio/alsa_probe.h"

#ifdef WEFT_HAS_ALSA

#include <alsa/asoundlib.h>
#include <fmt/core.h>

#include <algorithm>
#include <memory>

#include "base/text.h"

namespace weft {
namespace {

template <typename Object>
using AlsaHandle = std::unique_ptr<Object, int (*)(Object*)>;

/// PortAudio calls a card "HDA Intel: ALC892 Analog (hw:0,0)", and any other PCM by its own name.
std::string pcm_name_of(const std::string& name) {
  const size_t bracket = name.rfind(" (");
  const bool is_card =
      bracket != std::string::npos && name.ends_with(')') && name.find("hw:", bracket) != std::string::npos;
  return is_card ? name.substr(bracket + 2, name.size() - bracket - 3) : name;
}

/// Null if that fails, and then `error` is ALSA's.
AlsaHandle<snd_pcm_t> open_pcm(const std::string& pcm_name, int& error, bool capture = false) {
  snd_pcm_t* pcm = nullptr;
  error = snd_pcm_open(&pcm, pcm_name.c_str(), capture ? SND_PCM_STREAM_CAPTURE : SND_PCM_STREAM_PLAYBACK,
                       SND_PCM_NONBLOCK);
  return {error < 0 ? nullptr : pcm, snd_pcm_close};
}

bool is_busy(const std::string& pcm_name) {
  int error = 0;
  open_pcm(pcm_name, error);
  return error == -EBUSY;
}

std::vector<std::vector<std::string>> channel_maps_of(snd_pcm_t* pcm) {
  std::vector<std::vector<std::string>> maps;
  snd_pcm_chmap_query_t** queries = snd_pcm_query_chmaps(pcm);
  for (size_t i = 0; queries != nullptr && queries[i] != nullptr; ++i) {
    const snd_pcm_chmap_t& map = queries[i]->map;
    const unsigned* positions = map.pos;
    // HDMI offers several maps for one number of channels, and uses the first.
    if (std::ranges::any_of(maps, [&](const auto& known) { return known.size() == map.channels; })) continue;
    std::vector<std::string>& names = maps.emplace_back();
    for (unsigned channel = 0; channel < map.channels; ++channel) {
      const char* name = snd_pcm_chmap_name(
          static_cast<snd_pcm_chmap_position>(positions[channel] & SND_CHMAP_POSITION_MASK));
      names.emplace_back(name != nullptr ? name : "");
    }
  }
  snd_pcm_free_chmaps(queries);
  return maps;
}

/// ALSA's own description of the PCM and of the plug-ins behind it.
std::string description_of(snd_pcm_t* pcm) {
  snd_output_t* opened = nullptr;
  if (snd_output_buffer_open(&opened) < 0) return {};
  const AlsaHandle<snd_output_t> output(opened, snd_output_close);
  snd_pcm_dump(pcm, output.get());
  char* text = nullptr;
  const size_t size = snd_output_buffer_string(output.get(), &text);
  return {text, size};
}

/// When `plug` is set up with more channels than its device has, it inserts a routing table with a row for
/// each of the device's. The description is the only place where that shows.
std::optional<int> count_behind_plug(snd_pcm_t* pcm, int channels) {
  if (snd_pcm_set_params(pcm, SND_PCM_FORMAT_FLOAT, SND_PCM_ACCESS_RW_INTERLEAVED, channels, 48000, 1,
                         100'000) < 0)
    return std::nullopt;
  const std::string description = description_of(pcm);
  int rows = 0;
  for (const std::string_view line : split_lines(description)) {
    if (line.find(" <- ") != std::string_view::npos) {
      ++rows;
    } else if (rows > 0) {
      break;
    }
  }
  return rows > 0 && rows < channels ? std::optional(rows) : std::nullopt;
}

/// The sink that a PCM of PipeWire's plug-in is set to, or "" for the default.
std::string pipewire_sink_of(const std::string& pcm_name) {
  const char* variable = std::getenv("PIPEWIRE_NODE");
  if (variable != nullptr) return variable;
  snd_config_t* found = nullptr;
  if (snd_config_search_definition(snd_config, "pcm", pcm_name.c_str(), &found) < 0) return {};
  const AlsaHandle<snd_config_t> definition(found, snd_config_delete);
  snd_config_t* node = nullptr;
  const char* name = nullptr;
  if (snd_config_search(found, "playback_node", &node) < 0 || snd_config_get_string(node, &name) < 0)
    return {};
  return name == nullptr || std::string_view(name) == "-1" ? "" : name;
}

void add_busy_cards(std::vector<std::string>& names) {
  snd_pcm_info_t* opened_info = nullptr;
  if (snd_pcm_info_malloc(&opened_info) < 0) return;
  const std::unique_ptr<snd_pcm_info_t, void (*)(snd_pcm_info_t*)> info(opened_info, snd_pcm_info_free);
  for (int card = -1; snd_card_next(&card) == 0 && card >= 0;) {
    snd_ctl_t* opened = nullptr;
    char* card_name = nullptr;
    if (snd_ctl_open(&opened, fmt::format("hw:{}", card).c_str(), 0) < 0) continue;
    const AlsaHandle<snd_ctl_t> control(opened, snd_ctl_close);
    if (snd_card_get_name(card, &card_name) < 0) continue;
    for (int device = -1; snd_ctl_pcm_next_device(opened, &device) == 0 && device >= 0;) {
      snd_pcm_info_set_device(info.get(), device);
      snd_pcm_info_set_stream(info.get(), SND_PCM_STREAM_PLAYBACK);
      const std::string pcm_name = fmt::format("hw:{},{}", card, device);
      if (snd_ctl_pcm_info(opened, info.get()) == 0 && is_busy(pcm_name))
        names.push_back(fmt::format("{}: {} ({})", card_name, snd_pcm_info_get_name(info.get()), pcm_name));
    }
    std::free(card_name);
  }
}

void add_busy_named_pcms(std::vector<std::string>& names) {
  snd_config_t* pcms = nullptr;
  if (snd_config_update() < 0 || snd_config_search(snd_config, "pcm", &pcms) < 0) return;
  // Opening a PCM may reload the configuration, so the names are copied first.
  std::vector<std::string> candidates;
  for (auto* item = snd_config_iterator_first(pcms); item != snd_config_iterator_end(pcms);
       item = snd_config_iterator_next(item)) {
    const char* id = nullptr;
    snd_config_t* entry = snd_config_iterator_entry(item);
    snd_config_t* arguments = nullptr;
    // Those that take arguments, such as `hw` and `surround51`, are patterns and no devices.
    if (snd_config_get_id(entry, &id) == 0 && snd_config_search(entry, "@args", &arguments) < 0 &&
        (snd_config_get_type(entry) == SND_CONFIG_TYPE_COMPOUND || std::string_view(id) == "default"))
      candidates.emplace_back(id);
  }
  std::ranges::copy_if(candidates, std::back_inserter(names), is_busy);
}

}  // namespace

AlsaOutputs probe_alsa_outputs(const std::string& name, int channels) {
  const std::string pcm_name = pcm_name_of(name);
  int error = 0;
  const AlsaHandle<snd_pcm_t> pcm = open_pcm(pcm_name, error);
  if (!pcm) return {.busy = error == -EBUSY};
  AlsaOutputs outputs{.channel_maps = channel_maps_of(pcm.get())};
  if (description_of(pcm.get()).find("<-> PipeWire") != std::string::npos) {
    outputs.pipewire_sink = pipewire_sink_of(pcm_name);
  } else if (snd_pcm_type(pcm.get()) == SND_PCM_TYPE_PLUG) {
    outputs.real_count = count_behind_plug(pcm.get(), channels);
  }
  return outputs;
}

std::optional<bool> alsa_supports(const std::string& name, bool capture, int channels, int rate_hz) {
  int error = 0;
  const AlsaHandle<snd_pcm_t> pcm = open_pcm(pcm_name_of(name), error, capture);
  snd_pcm_hw_params_t* made = nullptr;
  if (!pcm || snd_pcm_hw_params_malloc(&made) < 0) return std::nullopt;
  const std::unique_ptr<snd_pcm_hw_params_t, void (*)(snd_pcm_hw_params_t*)> parameters(
      made, snd_pcm_hw_params_free);
  return snd_pcm_hw_params_any(pcm.get(), made) >= 0 &&
         (channels == 0 || snd_pcm_hw_params_set_channels(pcm.get(), made, channels) >= 0) &&
         snd_pcm_hw_params_test_rate(pcm.get(), made, rate_hz, 0) >= 0;
}

std::vector<std::string> busy_alsa_devices() {
  std::vector<std::string> names;
  add_busy_cards(names);
  add_busy_named_pcms(names);
  return names;
}

}  // namespace weft

#else

namespace weft {

AlsaOutputs probe_alsa_outputs(const std::string& /*name*/, int /*channels*/) { return {}; }
std::optional<bool> alsa_supports(const std::string& /*name*/, bool /*capture*/, int /*channels*/,
                                  int /*rate_hz*/) {
  return std::nullopt;
}
std::vector<std::string> busy_alsa_devices() { return {}; }

}  // namespace weft

#endif
