#pragma once

#include <map>
#include <unordered_map>

#include "control/clients/client.h"
#include "control/mapping/learner.h"
#include "control/mapping/mapping.h"
#include "control/mapping/tuio_decoder.h"
#include "control/tree/node.h"

namespace weft {

class Planner;
struct Hub;

/// The mappings in force. What a mapping writes is never the source of another, so a loop can only close
/// through a stream, and then goes round once a tick.
class Mappings {
 public:
  /// LFOs and streams are read this often, on the sample clock.
  static constexpr double kTickSeconds = 0.02;

  explicit Mappings(Hub& hub);

  /// Settles whether the source is a stream. Throws Refusal if the mapping cannot work, or its maker may
  /// not make it.
  void check(Mapping& mapping, Planner& planner) const;
  /// Replaces any of the same name. Throws Refusal if there is no room.
  void add(Mapping mapping);
  void remove(const std::string& name);
  [[nodiscard]] const std::map<std::string, Mapping>& all() const { return mappings_; }
  /// Throws Refusal if `mapping` drives what somebody else than the planner's client has claimed.
  static void check_claims(const Mapping& mapping, Planner& planner);
  MappingLearner& learner() { return learner_; }

  /// Whether anything here takes messages to `address`, or to another in its branch.
  [[nodiscard]] bool listens_near(const std::string& address) const;
  /// Plans what `message` drives. Returns whether it is any mapping's source. Throws Refusal.
  bool hear(Planner& planner, const osc::Message& message);

  /// The frame at which `poll` next has work, or INT64_MAX.
  [[nodiscard]] int64_t next_tick_frame() const { return ticking_ ? next_tick_frame_ : INT64_MAX; }
  void poll();

 private:
  void check_room(const std::string& name) const;
  void index();
  void tick(Mapping& mapping);
  void follow_stream(const Target& stream, std::span<const float> frame);
  /// `inputs` has a value for each wire, or none for a bare message.
  void drive(Planner& planner, Mapping& mapping, const std::vector<double>& inputs);
  void drive_target(Planner& planner, const Mapping& mapping, const Target& target);
  /// Runs `plan` for `client` outside any packet. What is refused is dropped.
  void plan_aside(const ClientPtr& client, const std::function<void(Planner&)>& plan);

  Hub& hub_;
  ClientPtr nobody_;
  std::map<std::string, Mapping> mappings_;
  std::unordered_multimap<std::string, Mapping*> by_source_;
  std::vector<Mapping*> by_pattern_;
  std::map<std::string, int, std::less<>> branches_;  ///< of the sources
  bool ticking_ = false;
  int64_t next_tick_frame_ = 0;
  TuioDecoder tuio_;
  MappingLearner learner_;
};

}  // namespace weft
