#pragma once

#include <vector>

#include "base/refusal.h"
#include "control/clients/performer.h"
#include "control/tree/node.h"
#include "protocol/pattern.h"

namespace weft {

/// A pattern of addresses that only its holder may write.
struct Claim {
  osc::Pattern pattern;
  PerformerPtr holder;
  uint64_t serial;  ///< counts from 1, in the order of claiming
  bool ended = false;
};

/// Who is behind a write. It passes a claim that either of the two holds.
struct Requester {
  const Performer* sender = nullptr;
  const Performer* mapping_owner = nullptr;  ///< if the write comes from a mapping

  [[nodiscard]] bool passes(const Claim& claim) const {
    return (sender != nullptr && sender->overrides_claims) || claim.holder.get() == sender ||
           claim.holder.get() == mapping_owner;
  }
};

/// All claims. A claim also covers instruments that are made later. If two then match one address, the
/// older claim has it.
class Claims {
 public:
  /// Throws Refusal if `holder` may not add `pattern`, which matches `targets` now.
  void check(const Performer& holder, const osc::Pattern& pattern, const std::vector<Target>& targets) const;
  void add(const PerformerPtr& holder, const osc::Pattern& pattern);
  /// Ends the holder's claims that are `pattern` or lie within it.
  void release(const Performer& holder, const osc::Pattern& pattern);
  void release_all(const Performer& holder);
  /// Ends the claims of performers who did not reconnect in time.
  void release_expired(double now_seconds);
  void transfer(const Performer& from, const PerformerPtr& to);

  /// The claim that keeps `requester` from writing `entry`, or null. A claim on a parameter also blocks the
  /// parameters that share a value with it, such as `map/2` and `map/2/a`.
  [[nodiscard]] const Claim* blocking(Node& node, const Entry& entry, Requester requester) const;
  /// The same for any address below `node`.
  [[nodiscard]] const Claim* blocking(Node& node, Requester requester) const;
  /// The same for a command's address.
  [[nodiscard]] const Claim* blocking(std::string_view address, Requester requester) const;

  /// Oldest first.
  [[nodiscard]] const std::vector<std::shared_ptr<Claim>>& all() const { return claims_; }

 private:
  [[nodiscard]] const Claim* claim_on(Node& node, int entry_index) const;
  template <typename Predicate>
  void end_if(Predicate ends);

  std::vector<std::shared_ptr<Claim>> claims_;
  uint64_t last_serial_ = 0;
};

/// The error for a write to `address` that `claim` blocks.
Refusal claim_refusal(std::string_view address, const Claim& claim);

}  // namespace weft
