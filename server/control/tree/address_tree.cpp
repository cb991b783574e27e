#include "control/tree/address_tree.h"

#include <algorithm>
#include <array>

#include "base/assert.h"
#include "base/random.h"
#include "base/refusal.h"
#include "base/text.h"
#include "control/common/arguments.h"
#include "instruments/catalogue.h"

namespace weft {

bool is_reserved_name(std::string_view name) {
  // This list can never grow, because any other name may be an instrument in somebody's stored scene.
  constexpr std::array<std::string_view, 16> kReserved = {
      "format", "server", "out",     "preset", "mapping", "ui",      "stream", "error",
      "done",   "late",   "welcome", "pong",   "synced",  "expired", "notice", "progress"};
  return std::ranges::count(kReserved, lower_case(name)) > 0;
}

void check_instrument_name(std::string_view name) {
  if (!is_plain_name(name)) {
    throw Refusal(Fault::kValue, "'{}' is no name for an instrument: use 1 to {} of a-z, A-Z, 0-9, _ and -",
                  printable(name, 64), limits::kMaxNameLength);
  }
  if (is_reserved_name(name)) {
    throw Refusal(Fault::kValue, "the name '{}' is the server's own", name);
  }
}

AddressTree::AddressTree(Engine& engine, MediaLibrary& media, uint64_t seed)
    : engine_(engine), media_(media), seed_(seed) {
  nodes_.push_back(std::make_shared<Node>("out", master_table()));
  nodes_[0]->unit = engine.master();
  nodes_[0]->started = true;
}

NodePtr AddressTree::find_node(std::string_view name, double at_seconds) const {
  for (const NodePtr& node : nodes_) {
    if (node->name == name && node->exists_at(at_seconds)) return node;
  }
  return nullptr;
}

std::optional<Target> AddressTree::find(std::string_view address, double at_seconds) const {
  const size_t slash = address.find('/', 1);
  if (!address.starts_with('/') || slash == std::string_view::npos) return std::nullopt;
  NodePtr node = find_node(address.substr(1, slash - 1), at_seconds);
  const Entry* entry = node ? node->table.find(address.substr(slash + 1)) : nullptr;
  if (entry == nullptr) return std::nullopt;
  return Target{std::move(node), entry};
}

std::vector<Target> match_below(const NodePtr& node, const osc::Pattern& pattern) {
  std::vector<Target> targets;
  std::string address = "/" + node->name + "/";
  const size_t prefix_size = address.size();
  for (const Entry& entry : node->table.entries()) {
    address.resize(prefix_size);
    address += entry.name;
    if (entry.has_address() && pattern.matches(address)) targets.push_back({node, &entry});
  }
  return targets;
}

bool may_match_future_instrument(const osc::Pattern& pattern) {
  const std::string& text = pattern.text();
  const size_t name_end = text.starts_with("//") ? 0 : std::min(text.find('/', 1), text.size());
  if (name_end > 0 && !osc::is_pattern(text.substr(0, name_end))) return false;
  const osc::Pattern under_any_name = make_pattern("/*" + text.substr(name_end));
  return std::ranges::any_of(catalogue(), [&](const InstrumentType& type) {
    return std::ranges::any_of(type.table.entries(), [&](const Entry& entry) {
      return under_any_name.matches("/any/" + entry.name);
    });
  });
}

std::vector<Target> AddressTree::match(const osc::Pattern& pattern, double at_seconds) const {
  std::vector<Target> targets;
  for (const NodePtr& node : nodes_) {
    if (!node->exists_at(at_seconds)) continue;
    for (Target& target : match_below(node, pattern)) targets.push_back(std::move(target));
  }
  return targets;
}

NodePtr AddressTree::create(const InstrumentType& type, const std::string& name, double at_seconds) {
  check_instrument_name(name);
  size_t others = 0;
  for (const NodePtr& node : nodes_) {
    if (!node->is_instrument() || node->end_seconds <= at_seconds) continue;
    if (node->name == name) throw Refusal(Fault::kValue, "there is an instrument called '{}' already", name);
    ++others;
  }
  if (others >= limits::kMaxInstruments) {
    throw Refusal(Fault::kLimit, "there are {} instruments already, which is the limit",
                  limits::kMaxInstruments);
  }
  release_unused();
  if (strips_.size() >= Engine::kMaxStrips) {
    throw Refusal(Fault::kLimit, "{} instruments are playing, fading out or scheduled; try again shortly",
                  strips_.size());
  }

  // The top 24 bits, which a float holds exactly.
  add(build(type, name, static_cast<float>(hash_text(name, seed_) >> 40)));
  return nodes_.back();
}

NodePtr AddressTree::build(const InstrumentType& type, const std::string& name, float seed) {
  auto node = std::make_shared<Node>(name, type.table);
  node->type = &type;
  node->initial_seed = seed;
  node->values.write(type.table[type.table.seed.index], std::span(&seed, 1));
  for (const Entry& entry : type.table.entries()) {
    if (entry.default_file.empty()) continue;
    node->files[entry.index] = media_.find(*entry.fields[0].format, entry.default_file, Trust::kLocal);
    const AssetPtr asset = media_.load(node->files[entry.index]);
    retain(asset);
    node->values.write_asset(entry, asset);
  }
  node->unit = std::make_shared<Strip>(type, name, engine_.context(node->values));
  strips_.retain(node->unit);
  return node;
}

void AddressTree::remove(const NodePtr& node) {
  WEFT_ASSERT(node->is_instrument());
  node->removed = true;
  std::erase(nodes_, node);
}

void AddressTree::release_unused() {
  strips_.release_unused();
  assets_.release_unused();
}

}  // namespace weft
