#pragma once

#include <deque>
#include <map>
#include <unordered_map>

#include "control/schedule/clock_map.h"
#include "control/schedule/file_jobs.h"
#include "control/schedule/state_mirror.h"
#include "control/tree/claims.h"

namespace weft {

/// Takes checked transactions to the engine and back. On the way they wait for their files to load, and for
/// their timetag to come near.
///
/// A timed transaction gets its frame only shortly before it is due, from the newest ClockMap, so that drift
/// between the clocks cannot add up while it waits.
class Scheduler {
 public:
  Scheduler(Engine& engine, AddressTree& tree, const Claims& claims, FileJobs& files, StateMirror& mirror,
            const ControlClock& clock, ServerCounters& counters);

  /// If set, is shown each transaction that the engine returns, in the order in which it applied them.
  std::function<void(const Transaction&)> on_returned;

  /// Throws Refusal if `transactions`, which are one client's, would take it past a limit.
  void check_room(std::span<const TransactionPtr> transactions) const;
  void submit(TransactionPtr transaction);
  /// For a transaction that will not be submitted: undoes the changes of name that planning it made.
  void discard(const Transaction& transaction) { mirror_.undo(transaction); }
  /// Drops every timed transaction that the engine does not have yet.
  void clear_schedule();

  /// See ClockMap::observe.
  void observe_clock(int64_t frame, osc::TimeTag time, bool exact);
  /// Applies timed transactions this much before their timetags, so that they are heard on time.
  void set_output_delay(double seconds) { output_delay_seconds_ = seconds; }
  [[nodiscard]] double clock_drift() const { return clock_map_.drift(); }

  void poll();
  /// Whether a transaction is loading, or on its way to the engine or back.
  [[nodiscard]] bool busy() const { return !in_flight_.empty() || files_.busy(); }
  /// The same, not counting timed ones that wait in the engine for their frame.
  [[nodiscard]] bool has_immediate_work() const;
  /// Timed transactions that the engine does not have yet.
  [[nodiscard]] size_t scheduled_count() const { return schedule_.size() + awaiting_load_.size(); }

 private:
  // In the order in which a transaction meets them
  void start_load(TransactionPtr transaction);
  void finish_load(TransactionPtr transaction);
  void advance_schedule();
  void post(TransactionPtr transaction);
  /// Drops the steps that can no longer apply, and adds those that the others imply.
  void finalise_steps(Transaction& transaction) const;
  /// Tells the client if so. Planning has checked claims too, but one may have been made since.
  [[nodiscard]] bool blocked_by_claim(const Transaction& transaction, const Step& step) const;
  void flush_backlog();
  void handle_returned(TransactionPtr transaction);
  /// Passes on the engine's refusals, and exports the frames that it captured.
  void handle_results(Transaction& transaction);
  void abandon(TransactionPtr transaction);

  Engine& engine_;
  AddressTree& tree_;
  const Claims& claims_;
  FileJobs& files_;
  StateMirror& mirror_;
  const ControlClock& clock_;
  ServerCounters& counters_;
  ClockMap clock_map_;
  int64_t observed_frame_ = 0;
  double output_delay_seconds_ = 0;
  double longest_callback_seconds_ = 0;

  // By schedule seconds
  std::multimap<double, TransactionPtr> awaiting_load_;
  std::multimap<double, TransactionPtr> schedule_;
  uint64_t schedule_epoch_ = 0;
  std::unordered_map<const Batch*, TransactionPtr> in_flight_;
  std::deque<Batch*> backlog_;  ///< those of `in_flight_` for which the engine's queue has no room yet
};

}  // namespace weft
