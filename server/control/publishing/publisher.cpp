#include "control/publishing/publisher.h"

#include <algorithm>
#include <utility>

#include "protocol/chunks.h"

namespace weft {

void Publisher::check_room(const Client& client, const osc::Pattern& pattern) const {
  if (subscription_count(client) < limits::kMaxSubscriptions) return;
  const auto is_same = [&](const Rule& rule) { return rule.pattern.text() == pattern.text(); };
  if (std::ranges::any_of(subscribers_.at(&client).rules, is_same)) return;
  throw Refusal(Fault::kLimit, "you have {} subscriptions, which is the limit; use a pattern",
                limits::kMaxSubscriptions);
}

void Publisher::subscribe(const ClientPtr& client, const osc::Pattern& pattern, Delivery delivery) {
  check_room(*client, pattern);
  Subscriber& subscriber = subscribers_[client.get()];
  subscriber.client = client;
  std::erase_if(subscriber.rules, [&](const Rule& rule) { return rule.pattern.text() == pattern.text(); });
  subscriber.rules.push_back({pattern, delivery});
  for (const NodePtr& node : tree_.nodes()) {
    if (!node->started) continue;
    for (const Target& target : match_below(node, pattern)) follow(subscriber, target, delivery);
  }
}

void Publisher::unsubscribe(const Client& client, const osc::Pattern& pattern) {
  const auto found = subscribers_.find(&client);
  if (found == subscribers_.end()) return;
  Subscriber& subscriber = found->second;
  const size_t rules_ended = std::erase_if(subscriber.rules, [&](const Rule& rule) {
    return rule.pattern.text() == pattern.text() || pattern.matches(rule.pattern.text());
  });
  const size_t addresses_ended =
      std::erase_if(subscriber.parameters,
                    [&](const auto& item) { return pattern.matches(item.second.address()); }) +
      std::erase_if(subscriber.streams,
                    [&](const auto& item) { return pattern.matches(item.second.target.address()); });
  // The pattern is only a part of a wider subscription. Exclude that part for later instruments too.
  if (rules_ended == 0 && addresses_ended > 0 && subscriber.rules.size() < limits::kMaxSubscriptions)
    subscriber.rules.push_back({pattern, {0}});
  if (std::ranges::none_of(subscriber.rules, [](const Rule& rule) { return rule.delivery.hz > 0; }))
    subscribers_.erase(found);
}

size_t Publisher::subscription_count(const Client& client) const {
  const auto found = subscribers_.find(&client);
  return found == subscribers_.end() ? 0 : found->second.rules.size();
}

void Publisher::follow(Subscriber& subscriber, const Target& target, Delivery delivery) {
  if (target.entry->kind == Entry::Kind::kStream) {
    // Clients repeat a subscription to keep it alive, which must not disturb the spacing of its frames.
    StreamTimer& timer = subscriber.streams[target.key()];
    if (timer.period_seconds != 1 / delivery.hz) timer = {target, 1 / delivery.hz, clock_.seconds()};
    timer.form = delivery.form;
  } else if (target.entry->kind == Entry::Kind::kParameter) {
    subscriber.parameters.emplace(target.key(), target);
    send_value(*subscriber.client, target);
  }
}

void Publisher::add_node(const NodePtr& node) {
  for (auto& [client, subscriber] : subscribers_) {
    std::map<int, Delivery> deliveries;
    for (const Rule& rule : subscriber.rules) {
      for (const Target& target : match_below(node, rule.pattern))
        deliveries[target.entry->index] = rule.delivery;
    }
    for (const auto& [index, delivery] : deliveries) {
      if (delivery.hz > 0) follow(subscriber, {node, &node->table[index]}, delivery);
    }
  }
}

void Publisher::remove_node(const Node& node) {
  const auto below = [&](const auto& item) { return item.first.node == &node; };
  for (auto& [client, subscriber] : subscribers_) {
    std::erase_if(subscriber.parameters, below);
    std::erase_if(subscriber.streams, below);
  }
  std::erase_if(gliding_, below);
}

void Publisher::answer_query(const ClientPtr& client, const Target& target) {
  if (target.entry->kind == Entry::Kind::kStream)
    return streams_.request_for_client(target, {client, client->sync_token()});
  send_value(*client, target);
}

void Publisher::send_value(Client& client, const Target& target) {
  Node& node = *target.node;
  const Entry& entry = *target.entry;
  osc::Writer reply(target.address());
  if (entry.is_file()) return client.send(reply.text(node.files[entry.index].name));

  node.values.advance_to(engine_.frame());
  const std::span<const float> values = node.values.all(param_of(entry));
  for (size_t i = 0; i < values.size(); ++i) {
    const Field& field = entry.field_at(i);
    if (field.type == FieldType::kChoice) {
      reply.text(field.choices[static_cast<size_t>(values[i])]);
    } else if (field.type == FieldType::kReal) {
      reply.real(values[i]);
    } else {
      reply.integer(static_cast<int32_t>(std::lrint(values[i])));
    }
  }
  const osc::ByteView whole = reply.bytes();
  if (whole.size() <= osc::kMaxDatagramBytes || client.peer().kind() != Peer::Kind::kDatagram)
    return client.send(whole);
  osc::write_chunks(target.address() + "/chunk", 0, values, 1,
                    [&](osc::ByteView chunk) { client.send(chunk); });
}

void Publisher::publish_change(const Target& target, const Client* sender) {
  if (target.node->values.moving(*target.entry)) {
    gliding_.emplace(target.key(), target);
  } else {
    gliding_.erase(target.key());
    send_to_subscribers(target, sender);
  }
}

void Publisher::send_to_subscribers(const Target& target, const Client* except) {
  for (auto& item : subscribers_) {
    if (item.first == except) continue;
    const Subscriber& subscriber = item.second;
    const auto send_if_followed = [&](int entry_index) {
      const auto found = subscriber.parameters.find({target.node.get(), entry_index});
      if (found != subscriber.parameters.end()) send_value(*subscriber.client, found->second);
    };
    send_if_followed(target.entry->index);
    for (const int index : target.entry->overlaps) send_if_followed(index);
  }
}

void Publisher::publish_glides() {
  glides_due_seconds_ = clock_.seconds() + 1 / kDefaultRateHz;
  std::erase_if(gliding_, [&](const auto& item) {
    const Target& target = item.second;
    target.node->values.advance_to(engine_.frame());
    const bool arrived = !target.node->values.moving(*target.entry);
    send_to_subscribers(target, nullptr);
    return arrived;
  });
}

void Publisher::send_frame(const Target& stream, const Snapshot& frame,
                           const std::vector<FrameRecipient>& recipients) {
  // The frame is encoded once for each form, and for a blob once for each kind of transport.
  std::map<std::pair<osc::StreamForm, bool>, std::vector<Client*>> by_encoding;
  for (const FrameRecipient& recipient : recipients) {
    Client& client = *recipient.client;
    auto form = osc::StreamForm::kChunks;
    // A query is always answered. A subscriber may have left since the request, or be falling behind.
    if (!recipient.is_query()) {
      const auto subscriber = subscribers_.find(&client);
      if (subscriber == subscribers_.end() || !subscriber->second.streams.contains(stream.key())) continue;
      // A large frame congests its client for a moment, which must not cost the small ones that come with it.
      const bool is_small = frame.values.size() * sizeof(float) <= osc::kMaxDatagramBytes;
      if (is_small ? subscriber->second.was_congested : client.peer().congested()) {
        ++counters_.dropped;
        client.notify_once("/server/subscribe",
                           {"frames come faster than they can be sent to you, so some are left "
                            "out; subscribe at a lower rate, or to less",
                            "congested"});
        continue;
      }
      form = subscriber->second.streams.at(stream.key()).form;
    }
    const bool for_datagrams =
        form != osc::StreamForm::kBlob || client.peer().kind() == Peer::Kind::kDatagram;
    by_encoding[{form, for_datagrams}].push_back(&client);
  }
  const std::string address = stream.address();
  for (const auto& group : by_encoding) {
    const auto [form, for_datagrams] = group.first;
    osc::write_frame({address, frame.step, frame.values, stream.entry->fields.size()}, form, for_datagrams,
                     [&](osc::ByteView packet) {
                       for (Client* client : group.second) client->send(packet);
                     });
  }
}

double Publisher::poll() {
  const double now = clock_.seconds();
  for (auto& [client, subscriber] : subscribers_) subscriber.was_congested = client->peer().congested();
  streams_.receive_frames(std::bind_front(&Publisher::send_frame, this));
  if (now >= glides_due_seconds_) publish_glides();

  double next = gliding_.empty() ? HUGE_VAL : glides_due_seconds_;
  for (auto& [client, subscriber] : subscribers_) {
    for (auto& [key, timer] : subscriber.streams) {
      if (timer.due_seconds <= now) {
        streams_.request_for_client(timer.target, {subscriber.client, nullptr});
        timer.due_seconds = std::max(timer.due_seconds + timer.period_seconds, now);
      }
      next = std::min(next, timer.due_seconds);
    }
  }
  const bool frames_coming = streams_.post_requests();
  return frames_coming ? 0 : next - now;
}

}  // namespace weft
