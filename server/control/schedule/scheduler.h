#pragma once

#include <deque>
#include <map>
#include <unordered_map>

#include "control/common/worker.h"
#include "control/schedule/clock_map.h"
#include "control/schedule/state_mirror.h"
#include "control/tree/claims.h"

namespace weft {

/// Carries checked transactions to the engine: through the schedule if they have a timetag, and through
/// the loader if they name files.
///
/// A timed transaction gets its frame only shortly before it is due, from the freshest map of the clocks,
/// so that drift cannot add up while it waits.
class Scheduler {
 public:
  Scheduler(Engine& engine, MediaLibrary& media, AddressTree& directory, StateMirror& ledger,
            const Claims& claims, Commons& commons);

  /// Is shown each transaction that the engine has applied, in that order.
  std::function<void(const Transaction&)> witness;

  /// `time` on the schedule's axis, which is seconds of wall time since the start.
  [[nodiscard]] double seconds_of(osc::TimeTag time) const {
    return (time.immediate() ? commons_.now.wall : time).seconds_since(origin_);
  }

  /// Throws Refusal if there is no room for these, which are one client's.
  void check_room(std::span<const TransactionPtr> transactions) const;
  void submit(TransactionPtr transaction);
  /// Drops every timed transaction that the engine does not have yet.
  void clear_schedule();

  void observe_clock(int64_t frame, osc::TimeTag time);
  [[nodiscard]] const ClockMap& clock() const { return clock_; }

  void poll();
  /// Whether a transaction is on its way to the engine or back.
  [[nodiscard]] bool busy() const { return !lent_.empty() || !backlog_.empty() || loader_.busy() > 0; }
  /// The same, less those that wait in the engine for their frame.
  [[nodiscard]] bool settling() const;
  [[nodiscard]] size_t scheduled() const { return schedule_.size() + awaiting_load_.size(); }
  Worker& loader() { return loader_; }

 private:
  /// Starts the loads, or does them if they are instant.
  void load(TransactionPtr transaction);
  void finish_load(TransactionPtr transaction);
  void release_due();
  void post(TransactionPtr transaction);
  /// A claim may have been made while a step waited, and what a step implies is known only now.
  [[nodiscard]] bool meets_claim(const Transaction& transaction, const Step& step) const;
  void flush_backlog();
  void take_back(TransactionPtr transaction);
  /// Passes on the engine's objections, and saves what it captured.
  void report_results(Transaction& transaction);
  void save(const Transaction& transaction, Step& step);
  void abandon(TransactionPtr transaction);

  Engine& engine_;
  MediaLibrary& media_;
  AddressTree& directory_;
  StateMirror& ledger_;
  const Claims& claims_;
  Commons& commons_;
  osc::TimeTag origin_;
  ClockMap clock_;
  int64_t observed_frame_ = 0;
  double callback_seconds_ = 0;  ///< the most audio that the device has asked for at a time

  std::multimap<double, TransactionPtr> awaiting_load_;
  std::multimap<double, TransactionPtr> schedule_;
  uint64_t schedule_epoch_ = 0;
  std::deque<Batch*> backlog_;  ///< lent, but the engine has no room for them yet
  std::unordered_map<const Batch*, TransactionPtr> lent_;
  Worker loader_;
};

}  // namespace weft
