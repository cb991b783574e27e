#include "base/limits.h"
#include "control/scene_file/scene.h"

namespace weft {

namespace setting_ranges {
const SettingRange kPort{0, 65535};
const SettingRange kRate{limits::kMinSampleRate, limits::kMaxSampleRate};
const SettingRange kBlock{1, limits::kMaxBlockFrames};
const SettingRange kThreads{1, 64};
const SettingRange kSeed{0, 0x1p53};
const SettingRange kMediaMemory{1, 1 << 20};
const SettingRange kLease{0.1, 86400};
const SettingRange kInputChannel{1, limits::kMaxChannels};
}  // namespace setting_ranges

void Settings::fill_from(const Settings& other) {
  const auto fill = [&](auto... members) {
    ((this->*members = this->*members ? this->*members : other.*members), ...);
  };
  fill(&Settings::port, &Settings::http_port, &Settings::http, &Settings::rate, &Settings::block,
       &Settings::threads, &Settings::seed, &Settings::lease, &Settings::open, &Settings::listen,
       &Settings::device, &Settings::layout, &Settings::state_dir, &Settings::key_file, &Settings::input,
       &Settings::input_channel, &Settings::media_memory);
  for (const auto list : {&Settings::allow, &Settings::allow_origin, &Settings::http_host}) {
    (this->*list).insert((this->*list).end(), (other.*list).begin(), (other.*list).end());
  }
  media.insert(media.end(), other.media.begin(), other.media.end());
}

}  // namespace weft
