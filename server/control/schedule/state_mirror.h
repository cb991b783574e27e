#pragma once

#include <map>

#include "control/publishing/publisher.h"
#include "control/schedule/derived_assets.h"
#include "control/schedule/transaction.h"
#include "control/tree/address_tree.h"

namespace weft {

/// Applies each transaction to the control thread's copy of the engine's state (the tree's nodes and their
/// values), and sets off what follows from a change: messages to subscribers, and derived assets.
///
/// An immediate transaction is applied here when it is posted to the engine, so that its sender can read back
/// what it wrote. A timed one is applied when the engine returns it. If an immediate write to the same value
/// is still in flight then, the engine will apply that one later, so the mirror keeps the immediate value.
class StateMirror {
 public:
  /// Is called for each instrument that is added or removed.
  using NodeListener = std::function<void(const Node&, bool added)>;

  StateMirror(AddressTree& tree, Publisher& publisher, DerivedAssets& derived_assets,
              ServerCounters& counters, LimitedLog& log, NodeListener on_node)
      : tree_(tree),
        publisher_(publisher),
        derived_assets_(derived_assets),
        counters_(counters),
        log_(log),
        on_node_(std::move(on_node)) {}

  /// `frame` is where it takes effect. This also performs the steps that are for the control thread.
  void apply(Transaction& transaction, int64_t frame);
  /// The engine has applied an immediate transaction.
  static void confirm(const Transaction& transaction);
  /// The transaction will never apply: removes the instruments that it made, and restores those that it
  /// freed. Returns those that cannot be restored, because another has taken the name; they must be stopped.
  std::vector<NodePtr> undo(const Transaction& transaction);

  /// For each node that has changed: if there is a new warning about its values or its sources, sends that
  /// to the client that changed it last.
  void send_warnings();

 private:
  struct LastChange {
    NodePtr node;
    ClientPtr client;
  };

  void apply_write(Transaction& transaction, Step& step, int64_t frame);
  void add_node(Transaction& transaction, const NodePtr& node);
  void remove_node(const NodePtr& node);
  /// Has `send_warnings` look at each instrument that takes `source` as its source.
  void recheck_listeners(const Node& source, const ClientPtr& client);
  /// Says which of the node's sources name no instrument, or is empty.
  [[nodiscard]] std::string missing_source_warning(const Node& node) const;
  void warn(Client* client, const std::string& address, const std::string& text);

  AddressTree& tree_;
  Publisher& publisher_;
  DerivedAssets& derived_assets_;
  ServerCounters& counters_;
  LimitedLog& log_;
  NodeListener on_node_;
  std::map<const Node*, LastChange> changed_;
};

}  // namespace weft
