#pragma once

#include <map>
#include <set>
#include <unordered_map>

#include "control/mapping/active_mapping.h"
#include "control/mapping/mapping_learner.h"
#include "control/mapping/tuio_decoder.h"
#include "control/publishing/stream_reader.h"

namespace weft {

/// The mappings in force. It feeds each with its source's values: messages as they are planned, and LFOs and
/// streams at each tick.
///
/// What a mapping writes is never the source of another. So a feedback loop can close only through a stream,
/// and then goes round once a tick.
class Mappings : public MessageInterceptor {
 public:
  Mappings(const Engine& engine, const AddressTree& tree, StreamReader& streams, const CommandTable& commands,
           const PlanningContext& planning, const ClientContext& client_context, double tuio_timeout_seconds);

  /// Throws Refusal if a mapping called `name` would be one too many.
  void check_room(const std::string& name) const;
  /// Replaces any of the same name. `mapping` comes from MappingChecks. Throws as `check_room` does.
  void add(Mapping mapping, const ClientPtr& maker);
  void remove(const std::string& name);
  [[nodiscard]] const std::map<std::string, ActiveMapping>& all() const { return mappings_; }
  MappingLearner& learner() { return learner_; }

  /// For a mapping file's message to an instrument that does not exist yet. Throws Refusal.
  void send_when_instrument_exists(const ClientPtr& client, const osc::Message& message);

  bool accepts_bundle(const Client& client, std::span<const osc::Message> messages) override;
  bool intercept(Planner& planner, const osc::Message& message) override;
  [[nodiscard]] bool listens_near(const std::string& address) const override;

  /// The frame of the next tick, or INT64_MAX if no mapping needs one.
  [[nodiscard]] int64_t next_tick_frame() const { return any_polled_ ? next_tick_frame_ : INT64_MAX; }
  void poll();

 private:
  struct WaitingMessage {
    ClientPtr client;
    osc::Message message;
  };

  void rebuild_index();
  void send_waiting_messages();
  /// In the order of their names.
  [[nodiscard]] std::vector<ActiveMapping*> with_source(const std::string& address) const;
  [[nodiscard]] double engine_seconds() const {
    return static_cast<double>(engine_.frame()) / engine_.sample_rate();
  }
  void tick(ActiveMapping& mapping);
  void take_stream_frame(const Target& stream, std::span<const float> frame);
  /// For a source that no client sends.
  void drive_polled(ActiveMapping& mapping, const std::vector<double>& inputs);

  const Engine& engine_;
  const AddressTree& tree_;
  StreamReader& streams_;
  const CommandTable& commands_;
  const PlanningContext& planning_;
  const ControlClock& clock_;
  ServerCounters& counters_;
  ClientContext client_context_;
  std::vector<WaitingMessage> waiting_;
  std::map<std::string, ActiveMapping> mappings_;

  // The index of those whose source is a message
  std::unordered_multimap<std::string, ActiveMapping*> by_address_;
  std::vector<ActiveMapping*> by_pattern_;
  std::set<std::string, std::less<>> source_branches_;

  bool any_polled_ = false;
  int64_t next_tick_frame_ = 0;
  TuioDecoder tuio_;
  MappingLearner learner_;
};

}  // namespace weft
