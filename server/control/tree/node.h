#pragma once

#include <cmath>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "control/clients/performer.h"
#include "engine/unit.h"
#include "instruments/instrument.h"
#include "media/library.h"
#include "protocol/message.h"

namespace weft {

/// A name in the address space, `/out` or an instrument, as the control thread knows it.
struct Node {
  Node(std::string own_name, const Table& own_table)
      : name(std::move(own_name)),
        table(own_table),
        values(own_table),
        writes_in_flight(own_table.slot_count()) {}

  [[nodiscard]] std::string address(const Entry& entry) const { return "/" + name + "/" + entry.name; }
  /// `seconds` is on the schedule's axis.
  [[nodiscard]] bool alive_at(double seconds) const { return born <= seconds && seconds < dies; }

  std::string name;
  const Table& table;
  const InstrumentType* type = nullptr;  ///< null for `/out`
  std::shared_ptr<Unit> unit;            ///< the audio thread's: only to be named in commands

  /// A mirror of the unit's values, without smoothing, so that queries need no trip through audio.
  Values values;
  std::map<int, MediaSource> files;  ///< by entry
  /// Per slot: immediate writes that the mirror has, and the engine has not yet confirmed.
  std::vector<uint32_t> writes_in_flight;

  // A timetag can make or free an instrument later. Messages are checked against the names of their own time.
  double born = -HUGE_VAL;
  double dies = HUGE_VAL;
  bool started = false;
  bool removed = false;
  std::string warning;  ///< the last that its table gave
  int loads = 0;        ///< files on their way to it, and actions that wait for them

  /// For Claims: an entry's claim, or if none, the last that was tried.
  struct Guard {
    std::shared_ptr<const Claim> claim;
    uint64_t looked_to = 0;
  };
  std::vector<Guard> guards;
  std::map<int, std::weak_ptr<const Performer>> gliders;       ///< who last set each entry gliding
  std::map<int, std::vector<osc::Argument>> mapped_arguments;  ///< what mappings last gave each entry

  float first_seed = 0;
  std::string journal_label;
};

using NodePtr = std::shared_ptr<Node>;

/// An address that exists.
struct Target {
  NodePtr node;
  const Entry* entry;

  [[nodiscard]] std::string address() const { return node->address(*entry); }
};

}  // namespace weft
