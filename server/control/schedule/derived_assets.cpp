#include "control/schedule/derived_assets.h"

#include <algorithm>
#include <utility>

namespace weft {
namespace {

constexpr double kProgressPeriodSeconds = 0.25;
/// A moving fader can send values faster than the worker derives assets. Past this many waiting replies, the
/// oldest get their `/done` early.
constexpr size_t kMaxPendingDones = 1024;

bool derives_from(const Entry& derived, const Entry& input) {
  return std::ranges::count(derived.inputs, input.index) > 0;
}

}  // namespace

DerivedAssets::~DerivedAssets() {
  for (auto& [key, state] : states_) {
    if (state.job) state.job->cancel();
  }
}

bool DerivedAssets::depend_on(const Table& table, const Entry& entry) {
  return std::ranges::any_of(table.derived_assets(),
                             [&](int index) { return derives_from(table[index], entry); });
}

void DerivedAssets::invalidate(const NodePtr& node, const Entry* input, const PendingDonePtr& done) {
  for (const int index : node->table.derived_assets()) {
    const Entry& entry = node->table[index];
    if (input != nullptr && !derives_from(entry, *input)) continue;
    State& state = states_[{node.get(), index}];
    state.target = {node, &entry};
    state.stale = any_stale_ = true;
    if (done) state.pending_dones.push_back(done);
    if (state.pending_dones.size() > kMaxPendingDones) state.pending_dones.pop_front();
  }
}

void DerivedAssets::remove_node(const Node& node) {
  std::erase_if(states_, [&](const auto& item) {
    if (item.first.node == &node && item.second.job) item.second.job->cancel();
    return item.first.node == &node;
  });
}

void DerivedAssets::poll() {
  // Start new jobs before taking results: that cancels the outdated jobs, whose results are then ignored.
  if (std::exchange(any_stale_, false)) {
    for (auto& [key, state] : states_) {
      if (std::exchange(state.stale, false)) start_job(state);
    }
  }
  if (worker_.pending() == 0) return;
  worker_.poll();
  for (auto& [key, state] : states_) {
    if (!state.job || state.pending_dones.empty() || clock_.seconds() < state.progress_due_seconds) continue;
    state.progress_due_seconds = clock_.seconds() + kProgressPeriodSeconds;
    state.pending_dones.back()->report_progress(state.job->progress());
  }
}

void DerivedAssets::start_job(State& state) {
  const Node& node = *state.target.node;
  const auto derivation = std::make_shared<Derivation>(Derivation{node.values, node.files});
  Values* values = &derivation->values;
  values->finish_ramps();  // during a glide, derive once, from where it ends
  Inputs inputs;
  for (const int index : state.target.entry->inputs) {
    const Param input = param_of(node.table[index]);
    inputs.values.insert(inputs.values.end(), values->all(input).begin(), values->all(input).end());
    inputs.assets.push_back(values->shared_asset(input));
  }
  if (state.inputs == inputs) {
    if (!state.job) state.pending_dones.clear();
    return;
  }
  if (state.job) state.job->cancel();
  state.inputs = std::move(inputs);
  state.job = std::make_shared<Job>(threads_);
  state.progress_due_seconds = clock_.seconds() + kProgressPeriodSeconds;

  auto result = std::make_shared<AssetPtr>();
  worker_.submit(
      [values, result, job = state.job, entry = state.target.entry, rate = sample_rate_] {
        if (!job->cancelled()) *result = entry->derive(*values, rate, *job);
      },
      [this, key = state.target.key(), result, derivation,
       job = state.job](const std::optional<Refusal>& failure) {
        if (!job->cancelled()) finish_job(states_.at(key), *result, derivation, failure);
      });
}

void DerivedAssets::finish_job(State& state, const AssetPtr& asset,
                               const std::shared_ptr<const Derivation>& derivation,
                               const std::optional<Refusal>& failure) {
  state.job.reset();
  const std::deque<PendingDonePtr> dones = std::exchange(state.pending_dones, {});
  if (failure) {
    state.inputs.reset();
    for (const PendingDonePtr& done : dones) done->fail(*failure);
    return;
  }
  auto install = std::make_unique<Transaction>();
  install->steps.push_back({InstallDerivedAsset{state.target, asset, derivation}});
  install->pending_dones.assign(dones.begin(), dones.end());
  submit_(std::move(install));
}

}  // namespace weft
