#include <avahi-client/client.h>
#include <avahi-client/publish.h>
#include <avahi-common/alternative.h>
#include <avahi-common/error.h>
#include <avahi-common/malloc.h>
#include <avahi-common/simple-watch.h>

#include <memory>
#include <utility>

#include "platform/discovery.h"

namespace weft::platform {
namespace {

/// Returns an Avahi error code.
int add_services(AvahiEntryGroup* group, const Announcement& announcement) {
  for (const Announcement::Service& service : announcement.services) {
    const int error = avahi_entry_group_add_service(
        group, AVAHI_IF_UNSPEC, announcement.ipv4_only ? AVAHI_PROTO_INET : AVAHI_PROTO_UNSPEC,
        AvahiPublishFlags{}, announcement.name.c_str(), service.type.c_str(), nullptr, nullptr, service.port,
        "txtvers=1", nullptr);
    if (error != AVAHI_OK) return error;
  }
  return avahi_entry_group_commit(group);
}

/// "Weft #2" for "Weft", and so on.
std::string alternative_name(const std::string& name) {
  return std::unique_ptr<char, void (*)(void*)>(avahi_alternative_service_name(name.c_str()), avahi_free)
      .get();
}

void keep_published(AvahiClient* client, AvahiSimplePoll* poll, Announcement announcement,
                    const std::atomic<bool>& stop) {
  constexpr int kPollMs = 100;
  bool name_taken = false;
  const auto on_change = [](AvahiEntryGroup* /*group*/, AvahiEntryGroupState state, void* taken) {
    if (state == AVAHI_ENTRY_GROUP_COLLISION) *static_cast<bool*>(taken) = true;
  };
  const std::unique_ptr<AvahiEntryGroup, int (*)(AvahiEntryGroup*)> group(
      avahi_entry_group_new(client, on_change, &name_taken), avahi_entry_group_free);
  bool published = false;
  while (group && !stop && avahi_client_get_state(client) != AVAHI_CLIENT_FAILURE) {
    // The daemon leaves this state while it registers a new host name, and the services must follow.
    const bool running = avahi_client_get_state(client) == AVAHI_CLIENT_S_RUNNING;
    if (published && (name_taken || !running)) published = avahi_entry_group_reset(group.get()) != AVAHI_OK;
    if (std::exchange(name_taken, false)) announcement.name = alternative_name(announcement.name);
    if (!published && running) {
      const int error = add_services(group.get(), announcement);
      name_taken = error == AVAHI_ERR_COLLISION;
      if (error != AVAHI_OK && !name_taken) return;
      published = true;
    }
    avahi_simple_poll_iterate(poll, kPollMs);
  }
}

}  // namespace

std::string publish_until_stopped(const Announcement& announcement, const std::atomic<bool>& stop) {
  const std::unique_ptr<AvahiSimplePoll, void (*)(AvahiSimplePoll*)> poll(avahi_simple_poll_new(),
                                                                          avahi_simple_poll_free);
  int error = AVAHI_ERR_NO_MEMORY;
  const std::unique_ptr<AvahiClient, void (*)(AvahiClient*)> client(
      poll ? avahi_client_new(avahi_simple_poll_get(poll.get()), AvahiClientFlags{}, nullptr, nullptr, &error)
           : nullptr,
      avahi_client_free);
  if (!client) return std::string("Avahi: ") + avahi_strerror(error);
  keep_published(client.get(), poll.get(), announcement, stop);
  return {};
}

}  // namespace weft::platform
