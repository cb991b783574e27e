#pragma once

#include <deque>
#include <functional>
#include <map>

#include "control/common/worker.h"
#include "control/schedule/transaction.h"

namespace weft {

/// Recomputes each derived asset, such as a texture map, on a worker when the parameters that it depends on
/// change. The old asset plays on until the new one is ready, and newer inputs cancel older work.
class DerivedAssets {
 public:
  /// `submit` takes the transactions that install the results.
  DerivedAssets(double sample_rate, int threads, const ControlClock& clock,
                std::function<void(TransactionPtr)> submit)
      : sample_rate_(sample_rate), threads_(threads), clock_(clock), submit_(std::move(submit)) {}
  ~DerivedAssets();

  /// Whether any derived asset of `table` depends on `entry`.
  static bool depend_on(const Table& table, const Entry& entry);

  /// Marks the assets that depend on `input` as out of date, or all of the node's if `input` is null.
  /// `done`, which may be null, is held until their replacements are in force.
  void invalidate(const NodePtr& node, const Entry* input, const PendingDonePtr& done);
  void remove_node(const Node& node);

  void poll();
  /// Blocks until `poll` has a result to take, unless no job is running.
  void wait() { worker_.wait(); }
  [[nodiscard]] size_t pending_jobs() const { return worker_.pending() + (any_stale_ ? 1 : 0); }

 private:
  struct Inputs {
    std::vector<float> values;
    std::vector<AssetPtr> assets;
    bool operator==(const Inputs&) const = default;
  };

  struct State {
    Target target;
    bool stale = false;
    std::optional<Inputs> inputs;  ///< of the newest job
    std::shared_ptr<Job> job;      ///< null once that is done
    double progress_due_seconds = 0;
    std::deque<PendingDonePtr> pending_dones;
  };

  void start_job(State& state);
  void finish_job(State& state, const AssetPtr& asset, const std::shared_ptr<const Derivation>& derivation,
                  const std::optional<Refusal>& failure);

  double sample_rate_;
  int threads_;
  const ControlClock& clock_;
  std::function<void(TransactionPtr)> submit_;
  std::map<TargetKey, State> states_;
  bool any_stale_ = false;
  Worker worker_;
};

}  // namespace weft
