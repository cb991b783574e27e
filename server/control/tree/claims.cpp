#include "control/tree/claims.h"

#include <algorithm>

#include "base/limits.h"

namespace weft {
namespace {

bool lies_within(const Claim& claim, const osc::Pattern& pattern) {
  return claim.pattern.text() == pattern.text() || pattern.matches(claim.pattern.text());
}

}  // namespace

Refusal claim_refusal(std::string_view address, const Claim& claim) {
  return {Fault::kClaimed, "{} is claimed by {}, as {}", address, claim.holder->label(),
          claim.pattern.text()};
}

void Claims::check(const Performer& holder, const osc::Pattern& pattern,
                   const std::vector<Target>& targets) const {
  size_t own = 0;
  for (const auto& claim : claims_) {
    const bool same = claim->pattern.text() == pattern.text();
    if (same && claim->holder.get() != &holder) throw claim_refusal(pattern.text(), *claim);
    if (same) return;
    own += static_cast<size_t>(claim->holder.get() == &holder);
  }
  if (own >= limits::kMaxClaims || claims_.size() >= limits::kMaxClaimsInAll) {
    throw Refusal(Fault::kLimit, "a client may hold {} claims, and all together {}; use a pattern",
                  limits::kMaxClaims, limits::kMaxClaimsInAll);
  }
  for (const Target& target : targets) {
    if (const Claim* claim = blocking(*target.node, *target.entry, {&holder}))
      throw claim_refusal(target.address(), *claim);
  }
}

void Claims::add(const PerformerPtr& holder, const osc::Pattern& pattern) {
  const auto is_same = [&](const auto& claim) { return claim->pattern.text() == pattern.text(); };
  if (std::none_of(claims_.begin(), claims_.end(), is_same))
    claims_.push_back(std::make_shared<Claim>(Claim{pattern, holder, ++last_serial_}));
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

void Claims::release_expired(double now_seconds) {
  end_if([&](const Claim& claim) { return claim.holder->expires_seconds < now_seconds; });
}

void Claims::transfer(const Performer& from, const PerformerPtr& to) {
  for (const auto& claim : claims_) {
    if (claim->holder.get() == &from) claim->holder = to;
  }
}

// Each entry caches its claim, or the newest claim that it was checked against, so a write needs no matching.
const Claim* Claims::claim_on(Node& node, int entry_index) const {
  node.cached_claims.resize(node.table.entries().size());
  Node::CachedClaim& cached = node.cached_claims[entry_index];
  if (cached.claim && cached.claim->ended) cached = {};
  if (cached.claim || cached.last_serial_checked == last_serial_) return cached.claim.get();
  const std::string address = node.address(node.table[entry_index]);
  const auto found = std::find_if(claims_.begin(), claims_.end(), [&](const auto& claim) {
    return claim->serial > cached.last_serial_checked && claim->pattern.matches(address);
  });
  cached = {found != claims_.end() ? *found : nullptr, last_serial_};
  return cached.claim.get();
}

const Claim* Claims::blocking(Node& node, const Entry& entry, Requester requester) const {
  if (claims_.empty() || (entry.kind != Entry::Kind::kParameter && entry.kind != Entry::Kind::kAction))
    return nullptr;
  if (const Claim* claim = claim_on(node, entry.index); claim != nullptr && !requester.passes(*claim))
    return claim;
  for (const int index : entry.overlaps) {
    if (const Claim* claim = claim_on(node, index); claim != nullptr && !requester.passes(*claim))
      return claim;
  }
  return nullptr;
}

const Claim* Claims::blocking(Node& node, Requester requester) const {
  for (const Entry& entry : node.table.entries()) {
    if (const Claim* claim = blocking(node, entry, requester)) return claim;
  }
  return nullptr;
}

const Claim* Claims::blocking(std::string_view address, Requester requester) const {
  const auto found = std::find_if(claims_.begin(), claims_.end(),
                                  [&](const auto& claim) { return claim->pattern.matches(address); });
  return found != claims_.end() && !requester.passes(**found) ? found->get() : nullptr;
}

}  // namespace weft
