#pragma once

#include "control/mapping/mapping.h"
#include "control/planning/planner.h"

namespace weft {

/// LFOs and streams are read this often, on the sample clock.
constexpr double kMappingTickSeconds = 0.02;

/// A mapping in force, with what it remembers between inputs.
class ActiveMapping {
 public:
  /// `command` is the mapping's target if that is a command, and otherwise null.
  ActiveMapping(Mapping mapping, PerformerPtr owner, const ServerCommand* command, ClientPtr polled_sender)
      : mapping_(std::move(mapping)),
        owner_(std::move(owner)),
        command_(command),
        polled_sender_(std::move(polled_sender)) {}

  [[nodiscard]] const Mapping& definition() const { return mapping_; }

  /// The client on whose behalf it writes what comes from an LFO or a stream.
  [[nodiscard]] const ClientPtr& polled_sender() const { return polled_sender_; }

  /// Takes new values from the source, and plans whatever they cause. `inputs` has one for each route, or
  /// none for a message without arguments, which counts as a press. NaN leaves a route as it is.
  /// `now_seconds` is on the sample clock. Throws Refusal.
  void drive(Planner& planner, std::span<const double> inputs, double now_seconds);

  /// For a mapping that yields: `target` is what its address stands for as it starts.
  void watch(const Target& target);
  /// Whether it yields, and its target has since been set by something else, or freed.
  [[nodiscard]] bool is_taken_over() const;

 private:
  enum class TargetKind {
    kParameter,  ///< or a command that is driven like one
    kAction,     ///< that takes numbers
    kButton,     ///< an action or a command that takes none
  };
  enum class FiringRule { kEveryInput, kOnChange, kOnRisingEdge };

  [[nodiscard]] TargetKind kind_of(const std::vector<Target>& targets) const;
  [[nodiscard]] FiringRule firing_rule(TargetKind target_kind, bool has_values) const;
  /// Returns whether any position has changed. `action` is the target's entry if that is an action, or null.
  bool update_positions(std::span<const double> inputs, bool smoothed, const Entry* action,
                        double now_seconds);
  /// The field of `entry` that `route` takes round a circle, or null.
  [[nodiscard]] const Field* circling_field(const Mapping::Route& route, const Entry& entry) const;
  bool take_rising_edge();

  void drive_entry(Planner& planner, const Target& target) const;
  void drive_command(Planner& planner) const;
  /// What the target gets where no route gives an argument.
  [[nodiscard]] std::vector<osc::Argument> fixed_arguments(const Target& target) const;
  /// Nothing if the routes do not fit the target.
  [[nodiscard]] std::optional<std::vector<osc::Argument>> arguments_for(const Target& target) const;
  [[nodiscard]] std::optional<double> glide_seconds(const Entry& entry) const;

  Mapping mapping_;
  PerformerPtr owner_;
  const ServerCommand* command_;
  ClientPtr polled_sender_;
  std::weak_ptr<const Node> watched_node_;
  const Entry* watched_entry_ = nullptr;
  uint64_t times_set_at_start_ = 0;
  std::vector<double> positions_;  ///< one for each route; NaN until its first input
  double last_input_seconds_ = 0;
  double last_fired_seconds_ = -HUGE_VAL;
  bool armed_ = true;  ///< the next rise past the threshold fires
};

}  // namespace weft
