#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "control/clients/client.h"
#include "control/tree/node.h"
#include "engine/batch.h"
#include "media/library.h"

namespace weft {

/// What a product was derived from.
struct Derivation {
  Values values;
  std::map<int, MediaSource> files;
};

/// What one message comes to, once it has been checked: a command for the engine, or an `effect` on the
/// control thread, or both.
struct Step {
  std::optional<Command::Kind> kind;
  NodePtr node;
  const Entry* entry = nullptr;
  std::vector<float> values;
  int64_t glide_frames = 0;
  std::unique_ptr<MediaSource> source;  ///< of `asset`
  AssetPtr asset;
  std::filesystem::path saved_to;                ///< for a kCapture, whose frame comes back in `values`
  std::optional<Target> heir;                    ///< the parameter that is then given what was saved
  std::shared_ptr<const Derivation> derivation;  ///< of a product
  bool unasked = false;    ///< follows from something else, so its sender does not know the value
  bool forced = false;     ///< overrides claims
  PerformerPtr patron;     ///< the maker of the mapping that it comes from
  std::string promise;     ///< an address to send `/done` for, once the transaction is in force
  double died_before = 0;  ///< for undoing a kStop
  std::function<void()> effect;
};

/// The messages of one moment of a packet, checked whole. They take effect together or not at all.
struct Transaction : Batch {
  ClientPtr client;  ///< null for the server's own work
  PerformerPtr performer;
  bool waits_for_loads = false;
  osc::TimeTag time;
  std::vector<Step> steps;
  SyncToken ticket;
  std::vector<PendingDonePtr> promises;
  size_t counted = 0;  ///< against its client's share of the schedule
  uint64_t schedule_epoch = 0;

  [[nodiscard]] bool timed() const { return !time.immediate(); }
};

using TransactionPtr = std::unique_ptr<Transaction>;

/// What a picture that was handed to `instrument` is called. The next one replaces it.
inline std::string handed_picture_name(const std::string& instrument) {
  return "mosaics/" + instrument + ".png";
}

/// Appends the writes that `cause` implies.
inline void add_implied_steps(const Step& cause, std::vector<Step>& steps) {
  if (cause.entry == nullptr || !cause.entry->implies) return;
  for (Write& write : cause.entry->implies(cause.values, cause.asset.get())) {
    steps.push_back({.kind = Command::Kind::kWrite,
                     .node = cause.node,
                     .entry = &cause.node->table[write.entry],
                     .values = std::move(write.values),
                     .glide_frames = cause.node->table[write.entry].can_glide ? cause.glide_frames : 0,
                     .unasked = true,
                     .patron = cause.patron});
  }
}

}  // namespace weft
