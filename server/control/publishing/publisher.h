#pragma once

#include <map>
#include <unordered_map>
#include <vector>

#include "control/clients/client.h"
#include "control/publishing/stream_reader.h"
#include "control/tree/address_tree.h"
#include "protocol/stream_forms.h"

namespace weft {

/// Answers queries, and keeps subscribers up to date: with parameters when they change, and with streams
/// at the rate that each asked for.
class Publisher {
 public:
  static constexpr double kDefaultRateHz = 30;

  /// How a subscriber wants its streams.
  struct Delivery {
    double hz;
    osc::StreamForm form = osc::StreamForm::kChunks;
  };

  Publisher(const Engine& engine, const AddressTree& tree, StreamReader& streams, const ControlClock& clock,
            ServerCounters& counters)
      : engine_(engine), tree_(tree), streams_(streams), clock_(clock), counters_(counters) {}

  /// Throws Refusal if the client has too many subscriptions to add this one.
  void check_room(const Client& client, const osc::Pattern& pattern) const;
  /// The pattern also covers instruments that are made later. Throws as `check_room` does.
  void subscribe(const ClientPtr& client, const osc::Pattern& pattern, Delivery delivery);
  void unsubscribe(const Client& client, const osc::Pattern& pattern);
  void unsubscribe_all(const Client& client) { subscribers_.erase(&client); }
  [[nodiscard]] size_t subscription_count(const Client& client) const;

  /// Sends a parameter's value now, or a stream's next frame.
  void answer_query(const ClientPtr& client, const Target& target);
  /// A parameter has been written. `sender`, if not null, knows the value already and is not told.
  void publish_change(const Target& target, const Client* sender);
  void add_node(const NodePtr& node);
  void remove_node(const Node& node);

  /// Sends the frames that have come, and requests those that are due. Returns the seconds until it next has
  /// work.
  double poll();

 private:
  /// Where rules overlap, the last one counts. A rate of 0 excludes what the pattern matches.
  struct Rule {
    osc::Pattern pattern;
    Delivery delivery;
  };

  struct StreamTimer {
    Target target;
    double period_seconds = 0;
    double due_seconds = 0;
    osc::StreamForm form = osc::StreamForm::kChunks;
  };

  struct Subscriber {
    ClientPtr client;
    std::vector<Rule> rules;
    // What the rules match at present
    std::map<TargetKey, Target> parameters;
    std::map<TargetKey, StreamTimer> streams;
    bool was_congested = false;  ///< at the start of this `poll`
  };

  void follow(Subscriber& subscriber, const Target& target, Delivery delivery);
  void send_value(Client& client, const Target& target);
  void send_to_subscribers(const Target& target, const Client* except);
  void send_frame(const Target& stream, const Snapshot& frame, const std::vector<FrameRecipient>& recipients);
  void publish_glides();

  const Engine& engine_;
  const AddressTree& tree_;
  StreamReader& streams_;
  const ControlClock& clock_;
  ServerCounters& counters_;
  std::unordered_map<const Client*, Subscriber> subscribers_;
  std::map<TargetKey, Target> gliding_;
  double glides_due_seconds_ = 0;
};

}  // namespace weft
