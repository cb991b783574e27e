#include <arpa/inet.h>
#include <dns_sd.h>
#include <poll.h>

#include <memory>
#include <string_view>
#include <type_traits>

#include "platform/discovery.h"

namespace weft::platform {

// The daemon picks another name by itself if this one is taken. It cannot be told to use IPv4 only.
std::string publish_until_stopped(const Announcement& announcement, const std::atomic<bool>& stop) {
  constexpr int kPollMs = 100;
  constexpr std::string_view kTextRecord = "\x09txtvers=1";  // its length comes first
  using Registration = std::unique_ptr<std::remove_pointer_t<DNSServiceRef>, void (*)(DNSServiceRef)>;

  bool failed = false;
  const DNSServiceRegisterReply on_reply =
      [](DNSServiceRef /*service*/, DNSServiceFlags /*flags*/, DNSServiceErrorType error,
         const char* /*name*/, const char* /*type*/, const char* /*domain*/, void* has_failed) {
        if (error != kDNSServiceErr_NoError) *static_cast<bool*>(has_failed) = true;
      };
  std::vector<Registration> registrations;
  std::vector<pollfd> connections;
  for (const Announcement::Service& service : announcement.services) {
    DNSServiceRef registered = nullptr;
    const DNSServiceErrorType error = DNSServiceRegister(
        &registered, 0, kDNSServiceInterfaceIndexAny, announcement.name.c_str(), service.type.c_str(),
        nullptr, nullptr, htons(service.port), kTextRecord.size(), kTextRecord.data(), on_reply, &failed);
    if (error != kDNSServiceErr_NoError)
      return "DNS-SD: its daemon is not running, or refuses (error " + std::to_string(error) + ")";
    registrations.emplace_back(registered, DNSServiceRefDeallocate);
    connections.push_back({DNSServiceRefSockFD(registered), POLLIN, 0});
  }

  while (!stop && !failed) {
    if (poll(connections.data(), static_cast<nfds_t>(connections.size()), kPollMs) <= 0) continue;
    for (size_t i = 0; i < connections.size(); ++i) {
      if (connections[i].revents != 0 &&
          DNSServiceProcessResult(registrations[i].get()) != kDNSServiceErr_NoError)
        failed = true;
    }
  }
  return {};
}

}  // namespace weft::platform
