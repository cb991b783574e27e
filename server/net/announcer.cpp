#include "net/announcer.h"

#include <avahi-client/client.h>
#include <avahi-client/publish.h>
#include <avahi-common/alternative.h>
#include <avahi-common/domain.h>
#include <avahi-common/error.h>
#include <avahi-common/malloc.h>
#include <avahi-common/simple-watch.h>
#include <spdlog/spdlog.h>

#include <thread>
#include <utility>

#include "net/web_policy.h"

namespace weft {

struct Announcer::Session {
  static constexpr int kPollMs = 100;
  static constexpr int kPollsBetweenTries = 50;

  void run(const std::stop_token& stop) {
    const std::unique_ptr<AvahiSimplePoll, void (*)(AvahiSimplePoll*)> poll(avahi_simple_poll_new(),
                                                                            avahi_simple_poll_free);
    for (int tries = 0; !stop.stop_requested(); ++tries) {
      int error = 0;
      const std::unique_ptr<AvahiClient, void (*)(AvahiClient*)> client(
          avahi_client_new(avahi_simple_poll_get(poll.get()), AvahiClientFlags{}, nullptr, nullptr, &error),
          avahi_client_free);
      if (!client && tries == 0)
        spdlog::info("not announcing the server on the network: Avahi: {}", avahi_strerror(error));
      if (client) stay_announced(client.get(), poll.get(), stop);
      for (int i = 0; i < kPollsBetweenTries && !stop.stop_requested(); ++i)
        std::this_thread::sleep_for(std::chrono::milliseconds(kPollMs));
    }
  }

  /// Until the daemon goes away.
  void stay_announced(AvahiClient* client, AvahiSimplePoll* poll, const std::stop_token& stop) {
    const auto on_change = [](AvahiEntryGroup* /*group*/, AvahiEntryGroupState state, void* self) {
      if (state == AVAHI_ENTRY_GROUP_COLLISION) static_cast<Session*>(self)->collided = true;
    };
    AvahiEntryGroup* group = avahi_entry_group_new(client, on_change, this);
    bool published = false;
    while (group != nullptr && !stop.stop_requested() &&
           avahi_client_get_state(client) != AVAHI_CLIENT_FAILURE) {
      const bool running = avahi_client_get_state(client) == AVAHI_CLIENT_S_RUNNING;
      if (published && (collided || !running)) published = avahi_entry_group_reset(group) != AVAHI_OK;
      if (std::exchange(collided, false))
        name =
            std::unique_ptr<char, void (*)(void*)>(avahi_alternative_service_name(name.c_str()), avahi_free)
                .get();
      if (!published && running) {
        const int error = publish(group);
        collided = error == AVAHI_ERR_COLLISION;
        if (error != AVAHI_OK && !collided) return;
        published = true;
      }
      avahi_simple_poll_iterate(poll, kPollMs);
    }
  }

  int publish(AvahiEntryGroup* group) const {
    for (const auto& [type, port] : {std::pair{"_osc._udp", osc_port}, {"_oscjson._tcp", http_port}}) {
      if (port == 0) continue;
      const int error = avahi_entry_group_add_service(
          group, AVAHI_IF_UNSPEC, ipv4_only ? AVAHI_PROTO_INET : AVAHI_PROTO_UNSPEC, AvahiPublishFlags{},
          name.c_str(), type, nullptr, nullptr, static_cast<uint16_t>(port), "txtvers=1", nullptr);
      if (error != AVAHI_OK) return error;
    }
    return avahi_entry_group_commit(group);
  }

  int osc_port, http_port;
  bool ipv4_only;
  std::string name = ("Weft on " + own_host_name()).substr(0, AVAHI_LABEL_MAX - 8);
  bool collided = false;
  std::jthread thread;
};

Announcer::Announcer(int osc_port, int http_port, bool ipv4_only)
    : session_(std::make_unique<Session>(Session{osc_port, http_port, ipv4_only})) {
  session_->thread =
      std::jthread([session = session_.get()](const std::stop_token& stop) { session->run(stop); });
}

Announcer::~Announcer() = default;

}  // namespace weft
