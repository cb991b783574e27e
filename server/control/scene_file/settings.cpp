#include "control/scene_file/settings.h"

#include "base/refusal.h"
#include "base/text.h"

namespace weft {

void Settings::fill_from(const Settings& other) {
  const auto fill = [&](auto... members) {
    ((this->*members = this->*members ? this->*members : other.*members), ...);
  };
  fill(&Settings::port, &Settings::http_port, &Settings::http, &Settings::rate, &Settings::block,
       &Settings::threads, &Settings::seed, &Settings::lease, &Settings::open, &Settings::listen,
       &Settings::device, &Settings::layout, &Settings::state_dir, &Settings::key_file, &Settings::input,
       &Settings::input_channel, &Settings::media_memory, &Settings::inputs, &Settings::outputs,
       &Settings::connect, &Settings::client_name, &Settings::latency, &Settings::align,
       &Settings::tuio_timeout);
  for (const auto list : {&Settings::allow, &Settings::allow_origin, &Settings::http_host}) {
    (this->*list).insert((this->*list).end(), (other.*list).begin(), (other.*list).end());
  }
  media.insert(media.end(), other.media.begin(), other.media.end());
}

bool parse_connect(const std::string& word) {
  if (lower_case(word) != "auto" && lower_case(word) != "none")
    throw Refusal(Fault::kValue, "`connect` is auto or none, not '{}'", printable(word, 40));
  return lower_case(word) == "auto";
}

}  // namespace weft
