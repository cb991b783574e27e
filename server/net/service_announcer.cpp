#include "net/service_announcer.h"

#include <spdlog/spdlog.h>

#include "net/web_policy.h"
#include "platform/discovery.h"

namespace weft {
namespace {

void keep_announcing(const platform::Announcement& announcement, const std::atomic<bool>& stop) {
  constexpr std::chrono::milliseconds kStopCheckPeriod{100};
  constexpr std::chrono::seconds kRetryPeriod{5};
  for (bool first_try = true; !stop; first_try = false) {
    const std::string failure = platform::publish_until_stopped(announcement, stop);
    if (first_try && !failure.empty()) spdlog::info("not announcing the server on the network: {}", failure);
    for (int i = 0; i < kRetryPeriod / kStopCheckPeriod && !stop; ++i)
      std::this_thread::sleep_for(kStopCheckPeriod);
  }
}

}  // namespace

ServiceAnnouncer::ServiceAnnouncer(int osc_port, int http_port, bool ipv4_only) {
  platform::Announcement announcement{
      .name = ("Weft on " + own_host_name()).substr(0, platform::Announcement::kMaxNameBytes),
      .services = {{"_osc._udp", static_cast<uint16_t>(osc_port)}},
      .ipv4_only = ipv4_only};
  if (http_port != 0) announcement.services.push_back({"_oscjson._tcp", static_cast<uint16_t>(http_port)});
  thread_.start([announcement](const std::atomic<bool>& stop) { keep_announcing(announcement, stop); });
}

}  // namespace weft
