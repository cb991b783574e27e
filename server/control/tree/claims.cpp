#include "control/tree/claims.h"

#include <algorithm>

#include "base/limits.h"

namespace weft {
namespace {

bool lies_within(const Claim& claim, const osc::Pattern& pattern) {
  return claim.pattern.text() == pattern.text() || pattern.matches(claim.pattern.text());
}

}  // namespace

Refusal claimed(std::string_view address, const Claim& claim) {
  return {Fault::kClaimed, "{} is claimed by {}, as {}", address, claim.holder->label(),
          claim.pattern.text()};
}

void Claims::check(const Performer& holder, const osc::Pattern& pattern,
                   const std::vector<Target>& targets) const {
  size_t own = 0;
  for (const auto& claim : claims_) {
    const bool same = claim->pattern.text() == pattern.text();
    if (same && claim->holder.get() != &holder) throw claimed(pattern.text(), *claim);
    if (same) return;
    own += static_cast<size_t>(claim->holder.get() == &holder);
  }
  if (own >= limits::kMaxClaims || claims_.size() >= limits::kMaxClaimsInAll) {
    throw Refusal(Fault::kLimit, "a client may hold {} claims, and all together {}; use a pattern",
                  limits::kMaxClaims, limits::kMaxClaimsInAll);
  }
  for (const Target& target : targets) {
    if (const Claim* claim = against(*target.node, *target.entry, {&holder}))
      throw claimed(target.address(), *claim);
  }
}

void Claims::add(const PerformerPtr& holder, const osc::Pattern& pattern) {
  const auto is_same = [&](const auto& claim) { return claim->pattern.text() == pattern.text(); };
  if (std::none_of(claims_.begin(), claims_.end(), is_same))
    claims_.push_back(std::make_shared<Claim>(Claim{pattern, holder, ++made_}));
}

template <typename Predicate>
void Claims::end_if(Predicate ends) {
  std::erase_if(claims_, [&](const auto& claim) { return claim->ended = ends(*claim); });
}

void Claims::release(const Performer& holder, const osc::Pattern& pattern) {
  end_if([&](const Claim& claim) { return claim.holder.get() == &holder && lies_within(claim, pattern); });
}

void Claims::release_all(const Performer& holder) {
  end_if([&](const Claim& claim) { return claim.holder.get() == &holder; });
}

void Claims::lapse(double now_seconds) {
  end_if([&](const Claim& claim) { return claim.holder->lapses_seconds < now_seconds; });
}

void Claims::transfer(const Performer& from, const PerformerPtr& to) {
  for (const auto& claim : claims_) {
    if (claim->holder.get() == &from) claim->holder = to;
  }
}

// Each entry remembers its claim and how far it has looked, so a write costs no matching.
const Claim* Claims::claim_on(Node& node, int entry) const {
  node.guards.resize(node.table.entries().size());
  Node::Guard& guard = node.guards[entry];
  if (guard.claim && guard.claim->ended) guard = {};
  if (guard.claim || guard.looked_to == made_) return guard.claim.get();
  const std::string address = node.address(node.table[entry]);
  const auto found = std::find_if(claims_.begin(), claims_.end(), [&](const auto& claim) {
    return claim->serial > guard.looked_to && claim->pattern.matches(address);
  });
  guard = {found != claims_.end() ? *found : nullptr, made_};
  return guard.claim.get();
}

const Claim* Claims::against(Node& node, const Entry& entry, Requester actors) const {
  if (claims_.empty() || (entry.kind != Entry::Kind::kParameter && entry.kind != Entry::Kind::kAction))
    return nullptr;
  if (const Claim* claim = claim_on(node, entry.index); claim != nullptr && !actors.hold(*claim))
    return claim;
  for (const int index : entry.overlaps) {
    if (const Claim* claim = claim_on(node, index); claim != nullptr && !actors.hold(*claim)) return claim;
  }
  return nullptr;
}

const Claim* Claims::against(Node& node, Requester actors) const {
  for (const Entry& entry : node.table.entries()) {
    if (const Claim* claim = against(node, entry, actors)) return claim;
  }
  return nullptr;
}

const Claim* Claims::against(std::string_view address, Requester actors) const {
  const auto found = std::find_if(claims_.begin(), claims_.end(),
                                  [&](const auto& claim) { return claim->pattern.matches(address); });
  return found != claims_.end() && !actors.hold(**found) ? found->get() : nullptr;
}

}  // namespace weft
