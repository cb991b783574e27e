#pragma once

#include <map>

#include "control/publishing/publisher.h"
#include "control/schedule/derived_assets.h"
#include "control/schedule/transaction.h"
#include "control/tree/address_tree.h"

namespace weft {

/// Keeps the control thread's picture in step with the engine: the mirrors, the names, and all that
/// follows from a change.
///
/// An immediate transaction is entered when it is posted, so that its sender reads what it wrote. A timed
/// one is entered when the engine gives it back, less any slot that an immediate write, still in flight
/// and so later in the engine's order, is about to replace.
class StateMirror {
 public:
  StateMirror(AddressTree& directory, Publisher& publisher, DerivedAssets& products, Commons& commons)
      : directory_(directory), publisher_(publisher), products_(products), commons_(commons) {}

  /// Is told of each instrument that comes or goes.
  std::function<void(const Node&, bool added)> on_node;

  /// `frame` is where it applies.
  void enter(Transaction& transaction, int64_t frame);
  /// The engine has applied an immediate transaction.
  static void confirm(const Transaction& transaction);
  /// It will never apply: takes back the names that it made and freed. Returns the instruments that
  /// cannot have their names back.
  std::vector<NodePtr> undo(const Transaction& transaction);

  /// Tells whoever last changed an instrument when its table has new advice.
  void give_advice();

 private:
  struct Advice {
    NodePtr node;
    ClientPtr client;
  };

  void enter_write(Transaction& transaction, Step& step, int64_t frame);
  static PendingDonePtr promise(Transaction& transaction, std::string address);
  void remove(const NodePtr& node);

  AddressTree& directory_;
  Publisher& publisher_;
  DerivedAssets& products_;
  Commons& commons_;
  std::map<const Node*, Advice> changed_;
};

}  // namespace weft
