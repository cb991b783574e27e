#pragma once

#include <map>
#include <unordered_map>
#include <vector>

#include "control/clients/client.h"
#include "control/tree/address_tree.h"

namespace weft {

/// Subscriptions, and everything that is sent because of them or of a query.
class Publisher {
 public:
  static constexpr double kDefaultRateHz = 30;

  Publisher(Engine& engine, const AddressTree& directory, Commons& commons)
      : engine_(engine), directory_(directory), commons_(commons) {}

  /// Throws Refusal if the client has too many subscriptions to add this one.
  void check_room(const Client& client, const osc::Pattern& pattern) const;
  /// The pattern also covers instruments that are made later. Throws as `check_room` does.
  void subscribe(const ClientPtr& client, const osc::Pattern& pattern, double hz);
  void unsubscribe(const ClientPtr& client, const osc::Pattern& pattern);
  void forget(const Client& client) { subscribers_.erase(&client); }
  [[nodiscard]] size_t subscriptions(const Client& client) const;

  /// Sends a parameter's value now, or a stream's next frame.
  void answer(const ClientPtr& client, const Target& target);

  using Peeker = std::function<void(const Target&, std::span<const float>)>;
  /// Gives a stream's next frame to `peeker`, in place of any that is waiting for it.
  void peek(const Target& target, Peeker peeker);
  /// The same, besides any that is waiting. It is dropped if the instrument goes first.
  void look(const Target& target, Peeker looker);
  /// A parameter has been written. `author`, if not null, knows already.
  void announce(const Target& target, const Client* author);
  void add_node(const NodePtr& node);
  void remove_node(const Node& node);

  /// Asks the engine for the frames that are due, and sends those that have come. Returns the seconds
  /// until more is due.
  double poll();

 private:
  /// Where rules overlap, the last one counts. A rate of 0 unsubscribes.
  struct Rule {
    osc::Pattern pattern;
    double hz;
  };

  struct Recipient {
    ClientPtr client;  ///< null for the peeker
    SyncToken ticket;  ///< null for a subscription
  };

  /// A stream that is in demand. One capture serves all who wait for it.
  struct Feed : Snapshot {
    Target target;
    std::vector<Recipient> waiting;
    std::vector<Recipient> being_served;
    Peeker peeker;
    std::vector<Peeker> lookers;
  };

  struct Watch {
    double period_seconds;
    double due_seconds;
  };

  using Key = std::pair<const Node*, int>;

  struct Subscriber {
    ClientPtr client;
    std::vector<Rule> rules;
    std::map<Key, Target> parameters;
    std::map<Key, std::pair<Target, Watch>> streams;
  };

  static Key key_of(const Target& target) { return {target.node.get(), target.entry->index}; }
  void watch(Subscriber& subscriber, const Target& target, double hz);
  void send_value(Client& client, const Target& target);
  void tell_subscribers(const Target& target, const Client* except);
  void order_frame(const Target& target, Recipient recipient);
  void deliver(Feed& feed);
  void report_glides();

  Engine& engine_;
  const AddressTree& directory_;
  Commons& commons_;
  std::unordered_map<const Client*, Subscriber> subscribers_;
  std::map<Key, Feed> feeds_;
  std::map<Key, Target> gliding_;
  double glides_due_seconds_ = 0;
};

}  // namespace weft
