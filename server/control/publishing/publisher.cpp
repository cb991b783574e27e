#include "control/publishing/publisher.h"

#include <algorithm>
#include <utility>

#include "protocol/chunks.h"

namespace weft {

void Publisher::check_room(const Client& client, const osc::Pattern& pattern) const {
  if (subscriptions(client) < limits::kMaxSubscriptions) return;
  const std::vector<Rule>& rules = subscribers_.at(&client).rules;
  if (std::any_of(rules.begin(), rules.end(),
                  [&](const Rule& rule) { return rule.pattern.text() == pattern.text(); }))
    return;
  throw Refusal(Fault::kLimit, "you have {} subscriptions, which is the limit; use a pattern",
                limits::kMaxSubscriptions);
}

void Publisher::subscribe(const ClientPtr& client, const osc::Pattern& pattern, double hz) {
  check_room(*client, pattern);
  Subscriber& subscriber = subscribers_[client.get()];
  subscriber.client = client;
  std::erase_if(subscriber.rules, [&](const Rule& rule) { return rule.pattern.text() == pattern.text(); });
  subscriber.rules.push_back({pattern, hz});
  for (const NodePtr& node : directory_.nodes()) {
    if (!node->started) continue;
    for (const Target& target : match_below(node, pattern)) watch(subscriber, target, hz);
  }
}

void Publisher::unsubscribe(const ClientPtr& client, const osc::Pattern& pattern) {
  const auto found = subscribers_.find(client.get());
  if (found == subscribers_.end()) return;
  Subscriber& subscriber = found->second;
  const size_t ended = std::erase_if(subscriber.rules, [&](const Rule& rule) {
    return rule.pattern.text() == pattern.text() || pattern.matches(rule.pattern.text());
  });
  const size_t unwatched =
      std::erase_if(subscriber.parameters,
                    [&](const auto& item) { return pattern.matches(item.second.address()); }) +
      std::erase_if(subscriber.streams,
                    [&](const auto& item) { return pattern.matches(item.second.first.address()); });
  // It cut a hole in a wider subscription, which must stay for instruments that are made later.
  if (ended == 0 && unwatched > 0 && subscriber.rules.size() < limits::kMaxSubscriptions) {
    subscriber.rules.push_back({pattern, 0});
  }
  if (std::none_of(subscriber.rules.begin(), subscriber.rules.end(),
                   [](const Rule& rule) { return rule.hz > 0; })) {
    subscribers_.erase(found);
  }
}

size_t Publisher::subscriptions(const Client& client) const {
  const auto found = subscribers_.find(&client);
  return found == subscribers_.end() ? 0 : found->second.rules.size();
}

void Publisher::watch(Subscriber& subscriber, const Target& target, double hz) {
  if (target.entry->kind == Entry::Kind::kStream) {
    // Clients repeat a subscription to keep it alive, which must not disturb its rhythm.
    Watch& watch = subscriber.streams.try_emplace(key_of(target), target, Watch{0, 0}).first->second.second;
    if (watch.period_seconds != 1 / hz) watch = {1 / hz, commons_.now.seconds};
  } else if (target.entry->kind == Entry::Kind::kParameter) {
    subscriber.parameters.emplace(key_of(target), target);
    send_value(*subscriber.client, target);
  }
}

void Publisher::add_node(const NodePtr& node) {
  for (auto& [client, subscriber] : subscribers_) {
    std::map<int, double> rates;
    for (const Rule& rule : subscriber.rules) {
      for (const Target& target : match_below(node, rule.pattern)) rates[target.entry->index] = rule.hz;
    }
    for (const auto& [index, hz] : rates) {
      if (hz > 0) watch(subscriber, {node, &node->table[index]}, hz);
    }
  }
}

void Publisher::remove_node(const Node& node) {
  const auto below = [&](const auto& item) { return item.first.first == &node; };
  for (auto& [client, subscriber] : subscribers_) {
    std::erase_if(subscriber.parameters, below);
    std::erase_if(subscriber.streams, below);
  }
  std::erase_if(gliding_, below);
}

void Publisher::answer(const ClientPtr& client, const Target& target) {
  if (target.entry->kind == Entry::Kind::kStream) return order_frame(target, {client, client->ticket()});
  send_value(*client, target);
}

void Publisher::peek(const Target& target, Peeker peeker) {
  order_frame(target, {});
  feeds_[key_of(target)].peeker = std::move(peeker);
}

void Publisher::look(const Target& target, Peeker looker) {
  order_frame(target, {});
  feeds_[key_of(target)].lookers.push_back(std::move(looker));
}

void Publisher::send_value(Client& client, const Target& target) {
  Node& node = *target.node;
  const Entry& entry = *target.entry;
  osc::Writer reply(target.address());
  if (entry.is_file()) return client.send(reply.text(node.files[entry.index].name));

  node.values.advance_to(engine_.frame());
  const std::span<const float> values = node.values.all(param_of(entry));
  for (size_t i = 0; i < values.size(); ++i) {
    const Field& field = entry.fields[entry.is_list() ? 0 : i];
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

void Publisher::announce(const Target& target, const Client* author) {
  if (target.node->values.moving(*target.entry)) {
    gliding_.emplace(key_of(target), target);
  } else {
    gliding_.erase(key_of(target));
    tell_subscribers(target, author);
  }
}

void Publisher::tell_subscribers(const Target& target, const Client* except) {
  for (auto& [client, subscriber] : subscribers_) {
    if (client == except) continue;
    const auto tell = [&, &watched = subscriber.parameters, &to = *subscriber.client](int index) {
      const auto found = watched.find({target.node.get(), index});
      if (found != watched.end()) send_value(to, found->second);
    };
    tell(target.entry->index);
    for (const int index : target.entry->overlaps) tell(index);
  }
}

void Publisher::report_glides() {
  glides_due_seconds_ = commons_.now.seconds + 1 / kDefaultRateHz;
  std::erase_if(gliding_, [&](const auto& item) {
    const Target& target = item.second;
    target.node->values.advance_to(engine_.frame());
    const bool arrived = !target.node->values.moving(*target.entry);
    tell_subscribers(target, nullptr);
    return arrived;
  });
}

void Publisher::order_frame(const Target& target, Recipient recipient) {
  Feed& feed = feeds_[key_of(target)];
  if (feed.unit == nullptr) {
    feed.target = target;
    feed.unit = target.node->unit.get();
    feed.stream = {target.entry->index};
    feed.values.resize(target.entry->max_floats());
  }
  const bool waits = std::any_of(feed.waiting.begin(), feed.waiting.end(), [&](const Recipient& other) {
    return other.client == recipient.client && (other.ticket == recipient.ticket || !recipient.ticket);
  });
  if (!waits) feed.waiting.push_back(std::move(recipient));
}

void Publisher::deliver(Feed& feed) {
  std::vector<Recipient> recipients = std::exchange(feed.being_served, {});
  if (std::erase_if(recipients, [](const Recipient& recipient) { return !recipient.client; }) > 0) {
    if (const Peeker peeker = std::exchange(feed.peeker, nullptr)) peeker(feed.target, feed.values);
    for (const Peeker& looker : std::exchange(feed.lookers, {})) looker(feed.target, feed.values);
  }
  std::erase_if(recipients, [&](const Recipient& recipient) {
    const auto subscriber = subscribers_.find(recipient.client.get());
    const bool subscribed =
        subscriber != subscribers_.end() && subscriber->second.streams.contains(key_of(feed.target));
    if (recipient.ticket) return false;
    if (subscribed && recipient.client->peer().congested()) ++commons_.dropped;
    return !subscribed || recipient.client->peer().congested();
  });
  if (recipients.empty()) return;
  osc::write_chunks(feed.target.address(), feed.step, feed.values, feed.target.entry->fields.size(),
                    [&](osc::ByteView chunk) {
                      for (const Recipient& recipient : recipients) recipient.client->send(chunk);
                    });
}

double Publisher::poll() {
  const double now = commons_.now.seconds;
  while (Snapshot* snapshot = engine_.take_snapshot()) deliver(static_cast<Feed&>(*snapshot));
  if (now >= glides_due_seconds_) report_glides();

  double next = gliding_.empty() ? HUGE_VAL : glides_due_seconds_;
  for (auto& [client, subscriber] : subscribers_) {
    for (auto& [key, stream] : subscriber.streams) {
      Watch& watch = stream.second;
      if (watch.due_seconds <= now) {
        order_frame(stream.first, {subscriber.client, nullptr});
        watch.due_seconds = std::max(watch.due_seconds + watch.period_seconds, now);
      }
      next = std::min(next, watch.due_seconds);
    }
  }
  for (auto& [key, feed] : feeds_) {
    if (feed.being_served.empty() && !feed.waiting.empty() && engine_.post(&feed))
      feed.being_served.swap(feed.waiting);
    if (!feed.being_served.empty()) next = now;
  }
  std::erase_if(feeds_, [](const auto& item) {
    return item.second.target.node->removed && item.second.being_served.empty();
  });
  return next - now;
}

}  // namespace weft
