#pragma once

#include <cmath>
#include <compare>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "control/clients/performer.h"
#include "engine/strip.h"
#include "instruments/instrument.h"
#include "media/library.h"
#include "protocol/message.h"

namespace weft {

struct Claim;

/// A top-level name in the address space, `/out` or an instrument, as the control thread knows it.
struct Node {
  Node(std::string node_name, const Table& node_table)
      : name(std::move(node_name)),
        table(node_table),
        values(node_table),
        unconfirmed_writes(node_table.slot_count()) {}

  [[nodiscard]] std::string address(const Entry& entry) const { return "/" + name + "/" + entry.name; }
  [[nodiscard]] bool is_instrument() const { return type != nullptr; }
  /// Its sound has stopped being finite, and the engine has muted it.
  [[nodiscard]] bool failed() const { return is_instrument() && static_cast<const Strip&>(*unit).failed(); }
  /// Call before sending `source` to the engine.
  void prepare_for(const MediaSource& source) const {
    if (is_instrument() && source.is_live()) static_cast<Strip&>(*unit).prepare_for_live_source();
  }
  [[nodiscard]] bool exists_at(double schedule_seconds) const {
    return start_seconds <= schedule_seconds && schedule_seconds < end_seconds;
  }

  std::string name;
  const Table& table;
  const InstrumentType* type = nullptr;  ///< null for `/out`
  /// Its counterpart in the engine. Only the audio thread may call it; others just name it in commands.
  std::shared_ptr<Unit> unit;

  // A timed bundle can make or free an instrument in the future, and each message is checked against the
  // names that exist at its own time. These are schedule seconds (see ControlClock).
  double start_seconds = -HUGE_VAL;
  double end_seconds = HUGE_VAL;
  bool started = false;  ///< it has been added to the mix
  bool removed = false;  ///< it has left the tree

  // Kept by StateMirror
  /// A copy of the unit's values, without smoothing, so that a query need not wait for the audio thread.
  Values values;
  std::map<int, MediaSource> files;  ///< by entry index
  /// For each slot: immediate writes that are in `values`, but that the engine has not yet confirmed.
  std::vector<uint32_t> unconfirmed_writes;
  std::map<int, std::weak_ptr<const Performer>> glide_owners;  ///< who last set each entry gliding
  std::string last_warning;                                    ///< see Table::warning

  // Kept by Scheduler
  int pending_loads = 0;  ///< files being loaded for it, and actions that wait for them
  /// By entry index: how often it was set or fired, except by mappings that have `yield`.
  std::map<int, uint64_t> times_set;

  // Kept by Claims
  struct CachedClaim {
    std::shared_ptr<const Claim> claim;  ///< null if none matched
    uint64_t last_serial_checked = 0;
  };
  std::vector<CachedClaim> cached_claims;  ///< by entry index

  // Kept by mappings
  std::map<int, std::vector<osc::Argument>> last_mapped_arguments;  ///< by entry index

  // For the journal
  float initial_seed = 0;
  std::string journal_name;
};

using NodePtr = std::shared_ptr<Node>;

/// Identifies a Target in a map.
struct TargetKey {
  const Node* node;
  int entry_index;

  auto operator<=>(const TargetKey&) const = default;  // NOLINT(modernize-use-nullptr): clang-tidy 14 errs
};

/// An address that exists: one entry of one node's table.
struct Target {
  NodePtr node;
  const Entry* entry;

  [[nodiscard]] std::string address() const { return node->address(*entry); }
  [[nodiscard]] TargetKey key() const { return {node.get(), entry->index}; }
};

}  // namespace weft
