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

/// Throws Refusal unless an instrument may be called `name`.
void check_instrument_name(std::string_view name);

/// The address space: which instruments there are, and what is below each.
/// Every `when` is a time on the schedule's axis.
class AddressTree {
 public:
  /// Each instrument's seed starts as a mix of `seed` and its name.
  AddressTree(Engine& engine, MediaLibrary& media, uint64_t seed);

  [[nodiscard]] const std::vector<NodePtr>& nodes() const { return nodes_; }
  [[nodiscard]] NodePtr find_node(std::string_view name, double when) const;
  [[nodiscard]] std::optional<Target> find(std::string_view address, double when) const;
  [[nodiscard]] std::vector<Target> match(const osc::Pattern& pattern, double when) const;

  /// Builds an instrument on its default media, with a name that is free from `when`. It is not yet in the
  /// engine. Throws Refusal.
  NodePtr create(const InstrumentType& type, const std::string& name, double when);
  /// The two halves of `create`, with no checks.
  NodePtr build(const InstrumentType& type, const std::string& name, float seed);
  void adopt(const NodePtr& node) { nodes_.push_back(node); }
  void remove(const NodePtr& node);

  /// Call for each asset before the audio thread can see it.
  void keep(const AssetPtr& asset) { assets_.keep(asset); }
  /// Frees the instruments and assets that the audio thread has finished with.
  void sweep();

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

}  // namespace weft
