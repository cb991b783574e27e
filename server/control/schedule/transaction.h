#pragma once

#include <memory>
#include <vector>

#include "control/clients/pending_done.h"
#include "control/schedule/step.h"
#include "engine/batch.h"

namespace weft {

/// The messages of a packet that share one timetag, checked and turned into steps. They take effect at one
/// frame. The engine borrows the Batch part, whose commands point into `steps`.
struct Transaction : Batch {
  ClientPtr client;  ///< null for the server's own work, which is never timed
  PerformerPtr performer;
  osc::TimeTag time;
  std::vector<Step> steps;
  /// Holds an immediate transaction back until the loads and saves that are under way have finished.
  bool waits_for_file_jobs = false;

  // Held until the transaction is in force
  SyncToken sync_token;
  std::vector<PendingDonePtr> pending_dones;

  // Set by Scheduler for a timed transaction
  size_t counted_steps = 0;     ///< its part of the client's `scheduled_steps`
  uint64_t schedule_epoch = 0;  ///< how often the schedule had been cleared when it was submitted

  [[nodiscard]] bool timed() const { return !time.immediate(); }
};

using TransactionPtr = std::unique_ptr<Transaction>;

}  // namespace weft
