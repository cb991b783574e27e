#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "control/tree/node.h"
#include "control/tree/release_pool.h"
#include "engine/engine.h"
#include "media/library.h"
#include "protocol/pattern.h"

namespace weft {

/// Whether the server keeps `name`, in any letter case, for its own addresses or for a scene's tables.
bool is_reserved_name(std::string_view name);
/// Throws Refusal unless an instrument may be called `name`.
void check_instrument_name(std::string_view name);

/// The address space: `/out`, the instruments, and the addresses below each. Names can be scheduled to come
/// and go, so look-ups take a time, `at_seconds`, in schedule seconds (see ControlClock).
class AddressTree {
 public:
  /// Each instrument's seed starts as a mix of `seed` and its name.
  AddressTree(Engine& engine, MediaLibrary& media, uint64_t seed);

  /// `/out`, then the instruments, also those that are only scheduled.
  [[nodiscard]] const std::vector<NodePtr>& nodes() const { return nodes_; }
  [[nodiscard]] const NodePtr& master() const { return nodes_[0]; }
  [[nodiscard]] size_t instrument_count() const { return nodes_.size() - 1; }
  /// Null if there is none.
  [[nodiscard]] NodePtr find_node(std::string_view name, double at_seconds) const;
  [[nodiscard]] std::optional<Target> find(std::string_view address, double at_seconds) const;
  [[nodiscard]] std::vector<Target> match(const osc::Pattern& pattern, double at_seconds) const;

  /// Builds an instrument with its default values and adds it to the tree, but not yet to the engine.
  /// Throws Refusal if `name` is taken at or after `at_seconds`, or if there is no room.
  NodePtr create(const InstrumentType& type, const std::string& name, double at_seconds);
  /// The two halves of `create`, without its checks.
  NodePtr build(const InstrumentType& type, const std::string& name, float seed);
  void add(const NodePtr& node) { nodes_.push_back(node); }
  void remove(const NodePtr& node);

  /// Call for each asset before the audio thread can see it, so that it is never freed there.
  void retain(const AssetPtr& asset) { assets_.retain(asset); }
  /// Frees the instruments and assets that the audio thread has finished with.
  void release_unused();

 private:
  Engine& engine_;
  MediaLibrary& media_;
  uint64_t seed_;
  std::vector<NodePtr> nodes_;
  ReleasePool<Unit> strips_;
  ReleasePool<const Asset> assets_;
};

/// The addresses below `node` that `pattern` matches.
std::vector<Target> match_below(const NodePtr& node, const osc::Pattern& pattern);

/// Whether `pattern` could match an address of an instrument that is made later, under whatever name.
bool may_match_future_instrument(const osc::Pattern& pattern);

}  // namespace weft
