#include "control/schedule/derived_assets.h"

#include <algorithm>
#include <utility>

namespace weft {
namespace {

constexpr double kProgressSeconds = 0.25;
/// A fader can outrun the worker for as long as it moves. Past this many, the oldest are answered early.
constexpr size_t kMaxPromises = 1024;

bool derives_from(const Entry& product, const Entry& input) {
  return std::find(product.inputs.begin(), product.inputs.end(), input.index) != product.inputs.end();
}

}  // namespace

DerivedAssets::~DerivedAssets() {
  for (auto& [key, product] : products_) {
    if (product.job) product.job->cancel();
  }
}

bool DerivedAssets::depend_on(const Table& table, const Entry& entry) {
  return std::any_of(table.derived_assets().begin(), table.derived_assets().end(),
                     [&](int index) { return derives_from(table[index], entry); });
}

void DerivedAssets::refresh(const NodePtr& node, const Entry* input, const PendingDonePtr& promise) {
  for (const int index : node->table.derived_assets()) {
    const Entry& entry = node->table[index];
    if (input != nullptr && !derives_from(entry, *input)) continue;
    Product& product = products_[{node.get(), index}];
    product.target = {node, &entry};
    product.stale = stale_ = true;
    if (promise) product.promises.push_back(promise);
    if (product.promises.size() > kMaxPromises) product.promises.pop_front();
  }
}

void DerivedAssets::remove_node(const Node& node) {
  std::erase_if(products_, [&](const auto& item) {
    if (item.first.first == &node && item.second.job) item.second.job->cancel();
    return item.first.first == &node;
  });
}

void DerivedAssets::poll() {
  // Starting first cancels work that has been overtaken, before its result can be taken.
  if (std::exchange(stale_, false)) {
    for (auto& [key, product] : products_) {
      if (std::exchange(product.stale, false)) start(key, product);
    }
  }
  if (worker_.busy() == 0) return;
  worker_.poll();
  for (auto& [key, product] : products_) {
    if (!product.job || product.promises.empty() || commons_.now.seconds < product.report_due_seconds)
      continue;
    product.report_due_seconds = commons_.now.seconds + kProgressSeconds;
    product.promises.back()->report_progress(product.job->progress());
  }
}

void DerivedAssets::start(const Key& key, Product& product) {
  const Node& node = *product.target.node;
  const auto derivation = std::make_shared<Derivation>(Derivation{node.values, node.files});
  Values* values = &derivation->values;
  values->arrive();  // a glide has one product, that of its destination
  Inputs inputs;
  for (const int index : product.target.entry->inputs) {
    const Param input = param_of(node.table[index]);
    inputs.values.insert(inputs.values.end(), values->all(input).begin(), values->all(input).end());
    inputs.assets.push_back(values->shared_asset(input));
  }
  if (product.inputs == inputs) {
    if (!product.job) product.promises.clear();
    return;
  }
  if (product.job) product.job->cancel();
  product.inputs = std::move(inputs);
  product.job = std::make_shared<Job>(threads_);
  product.report_due_seconds = commons_.now.seconds + kProgressSeconds;

  auto result = std::make_shared<AssetPtr>();
  worker_.submit(
      [values, result, job = product.job, entry = product.target.entry, rate = sample_rate_] {
        if (!job->cancelled()) *result = entry->derive(*values, rate, *job);
      },
      [this, key, result, derivation, job = product.job](const std::optional<Refusal>& failure) {
        if (!job->cancelled()) finish(key, *result, derivation, failure);
      });
}

void DerivedAssets::finish(const Key& key, const AssetPtr& asset,
                           const std::shared_ptr<const Derivation>& derivation,
                           const std::optional<Refusal>& failure) {
  Product& product = products_.at(key);
  product.job.reset();
  const std::deque<PendingDonePtr> promises = std::exchange(product.promises, {});
  if (failure) {
    product.inputs.reset();
    for (const PendingDonePtr& promise : promises) promise->refuse(*failure);
    return;
  }
  auto swap = std::make_unique<Transaction>();
  swap->steps.push_back({.kind = Command::Kind::kAsset,
                         .node = product.target.node,
                         .entry = product.target.entry,
                         .asset = asset,
                         .derivation = derivation});
  swap->promises.assign(promises.begin(), promises.end());
  post_(std::move(swap));
}

}  // namespace weft
