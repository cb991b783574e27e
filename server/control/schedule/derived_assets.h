#pragma once

#include <deque>
#include <functional>
#include <map>

#include "control/common/worker.h"
#include "control/schedule/transaction.h"

namespace weft {

/// Keeps each instrument's products, such as a texture map, in step with the parameters that they derive
/// from. The old product plays on until the new one is ready, and newer inputs cancel older work.
class DerivedAssets {
 public:
  /// `post` takes the transactions that swap products in.
  DerivedAssets(double sample_rate, int threads, Commons& commons, std::function<void(TransactionPtr)> post)
      : sample_rate_(sample_rate), threads_(threads), commons_(commons), post_(std::move(post)) {}
  ~DerivedAssets();

  /// Whether any product derives from `entry`.
  static bool depend_on(const Table& table, const Entry& entry);

  /// `input` has been written, or with null, the instrument is new. `promise` is held until the products
  /// that this changes are in force.
  void refresh(const NodePtr& node, const Entry* input, const PendingDonePtr& promise);
  void remove_node(const Node& node);

  void poll();
  Worker& worker() { return worker_; }
  [[nodiscard]] size_t busy() const { return worker_.busy() + (stale_ ? 1 : 0); }

 private:
  struct Inputs {
    std::vector<float> values;
    std::vector<AssetPtr> assets;
    bool operator==(const Inputs&) const = default;
  };

  struct Product {
    Target target;
    bool stale = false;
    std::optional<Inputs> inputs;  ///< of the newest job
    std::shared_ptr<Job> job;      ///< null once that is done
    double report_due_seconds = 0;
    std::deque<PendingDonePtr> promises;
  };

  using Key = std::pair<const Node*, int>;

  void start(const Key& key, Product& product);
  void finish(const Key& key, const AssetPtr& asset, const std::shared_ptr<const Derivation>& derivation,
              const std::optional<Refusal>& failure);

  double sample_rate_;
  int threads_;
  Commons& commons_;
  std::function<void(TransactionPtr)> post_;
  std::map<Key, Product> products_;
  bool stale_ = false;
  Worker worker_;
};

}  // namespace weft
