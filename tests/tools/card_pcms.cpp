// Two ALSA plug-ins that behave as sound cards do, and as none of ALSA's own can:
//   busy    is held by another program.
//   fixed   takes exactly `channels` channels, and passes them to its `slave`.

#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>

#include <initializer_list>

namespace {

snd_pcm_sframes_t copy_frames(snd_pcm_extplug_t* plugin, const snd_pcm_channel_area_t* to,
                              snd_pcm_uframes_t to_offset, const snd_pcm_channel_area_t* from,
                              snd_pcm_uframes_t from_offset, snd_pcm_uframes_t frames) {
  snd_pcm_areas_copy(to, to_offset, from, from_offset, plugin->channels, frames, plugin->format);
  return static_cast<snd_pcm_sframes_t>(frames);
}

int destroy(snd_pcm_extplug_t* plugin) {
  delete plugin;
  return 0;
}

constexpr snd_pcm_extplug_callback_t kCallbacks{.transfer = copy_frames, .close = destroy};

}  // namespace

// NOLINTBEGIN(clang-diagnostic-reserved-*,misc-unused-parameters): ALSA's macros name these
extern "C" {
SND_PCM_PLUGIN_DEFINE_FUNC(busy) { return -EBUSY; }
SND_PCM_PLUGIN_SYMBOL(busy)

SND_PCM_PLUGIN_DEFINE_FUNC(fixed) {
  snd_config_t* slave = nullptr;
  snd_config_t* setting = nullptr;
  long channels = 0;
  if (snd_config_search(conf, "slave", &slave) < 0 || snd_config_search(conf, "channels", &setting) < 0 ||
      snd_config_get_integer(setting, &channels) < 0)
    return -EINVAL;
  auto* plugin =
      new snd_pcm_extplug_t{.version = SND_PCM_EXTPLUG_VERSION, .name = "fixed", .callback = &kCallbacks};
  if (const int error = snd_pcm_extplug_create(plugin, name, root, slave, stream, mode); error < 0) {
    destroy(plugin);
    return error;
  }
  for (const auto set : {snd_pcm_extplug_set_param_minmax, snd_pcm_extplug_set_slave_param_minmax})
    set(plugin, SND_PCM_EXTPLUG_HW_CHANNELS, channels, channels);
  snd_pcm_extplug_set_param(plugin, SND_PCM_EXTPLUG_HW_FORMAT, SND_PCM_FORMAT_FLOAT);
  snd_pcm_extplug_set_slave_param(plugin, SND_PCM_EXTPLUG_HW_FORMAT, SND_PCM_FORMAT_FLOAT);
  *pcmp = plugin->pcm;
  return 0;
}
SND_PCM_PLUGIN_SYMBOL(fixed)
}
// NOLINTEND(clang-diagnostic-reserved-*,misc-unused-parameters)
