#pragma once

#include <vector>

#include "base/refusal.h"
#include "control/clients/performer.h"
#include "control/tree/node.h"
#include "protocol/pattern.h"

namespace weft {

struct Claim {
  osc::Pattern pattern;
  PerformerPtr holder;
  uint64_t serial;
  bool ended = false;
};

/// On whose behalf something is done: its sender, and the maker of the mapping that it went through.
struct Requester {
  const Performer* sender = nullptr;
  const Performer* patron = nullptr;

  [[nodiscard]] bool hold(const Claim& claim) const {
    return (sender != nullptr && sender->overrules_claims) || claim.holder.get() == sender ||
           claim.holder.get() == patron;
  }
};

/// Who holds what. A claim covers instruments that are made later too, and where two then meet, the
/// older counts.
class Claims {
 public:
  /// Throws Refusal if `holder` may not add `pattern`, which matches `targets` now.
  void check(const Performer& holder, const osc::Pattern& pattern, const std::vector<Target>& targets) const;
  void add(const PerformerPtr& holder, const osc::Pattern& pattern);
  /// Ends the holder's claims that are `pattern` or lie within it.
  void release(const Performer& holder, const osc::Pattern& pattern);
  void release_all(const Performer& holder);
  void transfer(const Performer& from, const PerformerPtr& to);
  void lapse(double now_seconds);

  /// The claim that keeps `actors` from writing `entry`, or a part or the whole of it; or null.
  [[nodiscard]] const Claim* against(Node& node, const Entry& entry, Requester actors) const;
  /// The same for anything below `node`, and for an address that belongs to no table.
  [[nodiscard]] const Claim* against(Node& node, Requester actors) const;
  [[nodiscard]] const Claim* against(std::string_view address, Requester actors) const;

  [[nodiscard]] const std::vector<std::shared_ptr<Claim>>& all() const { return claims_; }

 private:
  [[nodiscard]] const Claim* claim_on(Node& node, int entry) const;
  template <typename Predicate>
  void end_if(Predicate ends);

  std::vector<std::shared_ptr<Claim>> claims_;  ///< oldest first
  uint64_t made_ = 0;
};

Refusal claimed(std::string_view address, const Claim& claim);

}  // namespace weft
