#include "control/tree/address_tree.h"

#include <algorithm>
#include <array>

#include "base/random.h"
#include "base/refusal.h"
#include "base/text.h"

namespace weft {

void check_instrument_name(std::string_view name) {
  // The server's own branches, its replies, and the tables of a scene.
  constexpr std::array<std::string_view, 16> kReserved = {
      "format", "server", "out",     "preset", "mapping", "ui",      "stream", "error",
      "done",   "late",   "welcome", "pong",   "synced",  "expired", "notice", "progress"};
  if (!is_plain_name(name)) {
    throw Refusal(Fault::kValue, "'{}' is no name for an instrument: use 1 to {} of a-z, A-Z, 0-9, _ and -",
                  printable(name, 64), limits::kMaxNameLength);
  }
  if (std::find(kReserved.begin(), kReserved.end(), lower_case(name)) != kReserved.end()) {
    throw Refusal(Fault::kValue, "the name '{}' is the server's own", name);
  }
}

AddressTree::AddressTree(Engine& engine, MediaLibrary& media, uint64_t seed)
    : engine_(engine), media_(media), seed_(seed) {
  nodes_.push_back(std::make_shared<Node>("out", master_table()));
  nodes_[0]->unit = engine.master();
  nodes_[0]->started = true;
}

NodePtr AddressTree::find_node(std::string_view name, double when) const {
  for (const NodePtr& node : nodes_) {
    if (node->name == name && node->alive_at(when)) return node;
  }
  return nullptr;
}

std::optional<Target> AddressTree::find(std::string_view address, double when) const {
  const size_t slash = address.find('/', 1);
  if (!address.starts_with('/') || slash == std::string_view::npos) return std::nullopt;
  NodePtr node = find_node(address.substr(1, slash - 1), when);
  const Entry* entry = node ? node->table.find(address.substr(slash + 1)) : nullptr;
  if (entry == nullptr) return std::nullopt;
  return Target{std::move(node), entry};
}

std::vector<Target> match_below(const NodePtr& node, const osc::Pattern& pattern) {
  std::vector<Target> targets;
  std::string address = "/" + node->name + "/";
  const size_t stem = address.size();
  for (const Entry& entry : node->table.entries()) {
    address.resize(stem);
    address += entry.name;
    if (entry.kind != Entry::Kind::kDerivedAsset && pattern.matches(address))
      targets.push_back({node, &entry});
  }
  return targets;
}

std::vector<Target> AddressTree::match(const osc::Pattern& pattern, double when) const {
  std::vector<Target> targets;
  for (const NodePtr& node : nodes_) {
    if (!node->alive_at(when)) continue;
    for (Target& target : match_below(node, pattern)) targets.push_back(std::move(target));
  }
  return targets;
}

NodePtr AddressTree::create(const InstrumentType& type, const std::string& name, double when) {
  check_instrument_name(name);
  size_t others = 0;
  for (const NodePtr& node : nodes_) {
    if (node->type == nullptr || node->dies <= when) continue;
    if (node->name == name) throw Refusal(Fault::kValue, "there is an instrument called '{}' already", name);
    ++others;
  }
  if (others >= limits::kMaxInstruments) {
    throw Refusal(Fault::kLimit, "there are {} instruments already, which is the limit",
                  limits::kMaxInstruments);
  }
  sweep();
  if (strips_.size() >= Engine::kMaxStrips) {
    throw Refusal(Fault::kLimit, "{} instruments are playing, fading out or scheduled; try again shortly",
                  strips_.size());
  }

  adopt(build(type, name, static_cast<float>(hash_text(name, seed_) >> 40)));
  return nodes_.back();
}

NodePtr AddressTree::build(const InstrumentType& type, const std::string& name, float seed) {
  auto node = std::make_shared<Node>(name, type.table);
  node->type = &type;
  node->first_seed = seed;
  node->values.write(type.table[type.table.seed.index], std::span(&seed, 1));
  for (const Entry& entry : type.table.entries()) {
    if (entry.default_file.empty()) continue;
    node->files[entry.index] = media_.find(*entry.fields[0].format, entry.default_file, Trust::kLocal);
    const AssetPtr asset = media_.load(node->files[entry.index]);
    keep(asset);
    node->values.write_asset(entry, asset);
  }
  node->unit = std::make_shared<Strip>(type, name, engine_.context(node->values));
  strips_.keep(node->unit);
  return node;
}

void AddressTree::remove(const NodePtr& node) {
  node->removed = true;
  std::erase(nodes_, node);
}

void AddressTree::sweep() {
  strips_.sweep();
  assets_.sweep();
}

}  // namespace weft
