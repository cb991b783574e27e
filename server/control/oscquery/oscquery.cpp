#include "control/oscquery/oscquery.h"

#include <nlohmann/json.hpp>
#include <set>

#include "base/text.h"
#include "control/tree/entry_text.h"

namespace weft {
namespace {

/// Entries keep the order of their table.
using Tree = nlohmann::ordered_json;

const std::vector<std::string> kAttributes = {"FULL_PATH", "CONTENTS",    "TYPE", "ACCESS",   "VALUE",
                                              "RANGE",     "DESCRIPTION", "UNIT", "CLIPMODE", "WEFT"};
enum AccessBits { kNoValue, kRead, kWrite, kReadAndWrite };

std::string tree_text(const Tree& tree) { return tree.dump(-1, ' ', false, Tree::error_handler_t::replace); }

/// 0.1, and not the 0.10000000149 that the float is.
Tree tree_number(float value, bool whole) {
  return whole ? Tree(std::lrint(value)) : Tree(*parse_number(fmt::format("{}", value)));
}

Tree tree_unit(const std::string& unit) {
  static const std::map<std::string, std::string> standard = {{"dB", "gain.db"},
                                                              {"Hz", "time.hz"},
                                                              {"ms", "time.ms"},
                                                              {"s", "time.second"},
                                                              {"deg", "angle.degree"},
                                                              {"m", "distance.m"},
                                                              {"pixels", "distance.pixels"}};
  return unit.empty() ? Tree() : Tree(standard.contains(unit) ? standard.at(unit) : unit);
}

Tree tree_range(const Field& field) {
  if (field.type == FieldType::kChoice) return {{"VALS", field.choices}};
  if (field.is_name()) return nullptr;  // Chataigne drops an address whose range is an empty object
  const bool whole = field.type != FieldType::kReal;
  return {{"MIN", tree_number(field.min, whole)}, {"MAX", tree_number(field.max, whole)}};
}

/// The `WEFT` attribute: what a page needs that OSCQuery has no attribute for.
Tree tree_extras(const Entry& entry) {
  Tree extras = {{"kind", kind_name(entry.kind)}, {"labels", Tree::array()}, {"units", Tree::array()}};
  for (const Field& field : entry.fields) {
    extras["labels"].push_back(field.label);
    extras["units"].push_back(field.unit);
  }
  if (entry.is_list()) extras["list"] = entry.list_capacity;
  if (entry.kind == Entry::Kind::kAction) extras["required"] = entry.required;
  if (entry.fields.size() == 1 && entry.fields[0].type == FieldType::kToggle) extras["toggle"] = true;
  if (entry.takes_instrument()) extras["instrument"] = true;
  if (!entry.is_file()) return extras;
  extras["file"] = entry.fields[0].format->noun;
  extras["builtins"] = Tree::array();
  for (const AssetFormat::Builtin& builtin : entry.fields[0].format->builtins)
    extras["builtins"].push_back("builtin:" + builtin.name);
  return extras;
}

/// Chataigne names each node by its description, and so merges those of one container that have the same.
std::string distinct_description(const Table& table, const Entry& entry) {
  const size_t stem_bytes = entry.name.rfind('/') + 1;
  const bool is_shared = std::ranges::any_of(table.entries(), [&](const Entry& other) {
    return &other != &entry && other.description == entry.description &&
           other.name.rfind('/') + 1 == stem_bytes &&
           other.name.compare(0, stem_bytes, entry.name, 0, stem_bytes) == 0;
  });
  return is_shared ? entry.name.substr(stem_bytes) + ": " + entry.description : entry.description;
}

void describe_entry(Tree& method, const Node& node, const Entry& entry) {
  const bool parameter = entry.kind == Entry::Kind::kParameter;
  method["DESCRIPTION"] = distinct_description(node.table, entry);
  method["WEFT"] = tree_extras(entry);
  if (entry.kind == Entry::Kind::kStream) {
    method["ACCESS"] = kRead;
    method["TYPE"] = "iii" + std::string(entry.fields.size(), 'f');
    return;
  }
  const std::span<const float> values =
      parameter ? node.values.all(param_of(entry)) : std::span<const float>();
  const size_t count = entry.is_list() ? std::max<size_t>(values.size(), 1) : entry.fields.size();
  method["ACCESS"] = parameter ? kReadAndWrite : kWrite;
  method["TYPE"] = entry.is_list() ? std::string(count, 'f') : (count == 0 ? "N" : type_tags(entry));
  for (size_t i = 0; i < count; ++i) {
    const Field& field = entry.field_at(i);
    method["RANGE"].push_back(tree_range(field));
    method["UNIT"].push_back(tree_unit(field.unit));
    method["CLIPMODE"].push_back(field.is_name() ? "none" : "both");
    if (parameter && entry.is_file()) {
      method["VALUE"].push_back(node.files.at(entry.index).name);
    } else if (i < values.size()) {
      const bool named = field.type == FieldType::kChoice;
      method["VALUE"].push_back(named ? Tree(field.choices[static_cast<size_t>(values[i])])
                                      : tree_number(values[i], field.type != FieldType::kReal));
    }
  }
}

void describe_command(Tree& method, const ServerCommand& command) {
  std::string types;
  for (const std::string_view word : command.required_arguments())
    types += word == "SECONDS" || word == "AMOUNT" || word == "VALUE..." ? 'f' : 's';
  method["ACCESS"] = kWrite;
  method["TYPE"] = command.usage == "[FILE]" ? "s" : (types.empty() ? "N" : types);
  method["DESCRIPTION"] =
      command.usage.empty() ? command.description : command.usage + ": " + command.description;
  if (command.first_argument_choices.empty()) return;
  for (size_t i = 0; i < types.size(); ++i) method["RANGE"].push_back(nullptr);
  method["RANGE"][0]["VALS"] = command.first_argument_choices;
}

/// Builds only the part of the tree that is at or below one path.
class TreeBuilder {
 public:
  explicit TreeBuilder(std::string path) : stem_(std::move(path)) {}

  /// Null if `address` is not in that part.
  Tree* node_at(const std::string& address) {
    if (address != stem_ && !address.starts_with(stem_ + "/")) return nullptr;
    if (root.is_null()) root = {{"FULL_PATH", stem_.empty() ? "/" : stem_}, {"ACCESS", kNoValue}};
    Tree* node = &root;
    std::string path = stem_;
    for (const std::string_view part : split(std::string_view(address).substr(stem_.size()), "/")) {
      path += "/" + std::string(part);
      node = &(*node)["CONTENTS"][std::string(part)];
      if (node->is_null()) *node = {{"FULL_PATH", path}, {"ACCESS", kNoValue}};
    }
    return node;
  }

  Tree root;

 private:
  std::string stem_;
};

}  // namespace

std::optional<std::string> query_json(const AddressTree& addresses, const CommandTable& commands,
                                      int64_t frame, const std::string& path, const std::string& attribute) {
  TreeBuilder tree(path.substr(0, path.find_last_not_of('/') + 1));
  for (const NodePtr& node : addresses.nodes()) {
    if (!node->started || (path != "/" && branch_of(path) != node->name)) continue;
    node->values.advance_to(frame);
    if (Tree* branch = node->is_instrument() ? tree.node_at("/" + node->name) : nullptr) {
      const std::string prefix = node->name == node->type->name ? "" : node->name + ": ";
      (*branch)["DESCRIPTION"] = prefix + node->type->description;
      (*branch)["WEFT"] = {{"kind", "instrument"}, {"type", node->type->name}};
    }
    for (const Entry& entry : node->table.entries()) {
      if (Tree* method = entry.has_address() ? tree.node_at(node->address(entry)) : nullptr)
        describe_entry(*method, *node, entry);
    }
  }
  for (const ServerCommand& command : commands.all()) {
    if (Tree* method = tree.node_at(command.address)) describe_command(*method, command);
  }
  if (tree.root.is_null()) return std::nullopt;
  if (attribute.empty()) return tree_text(tree.root);
  if (std::ranges::count(kAttributes, attribute) == 0) {
    throw Refusal(Fault::kUnknown, "there is no attribute '{}'; they are HOST_INFO, {}",
                  printable(attribute, 40), join(kAttributes, ", "));
  }
  return tree.root.contains(attribute) ? tree_text({{attribute, tree.root[attribute]}}) : "";
}

std::vector<std::string> query_paths(const Node& node) {
  std::vector<std::string> paths;
  std::set<std::string> listed;
  for (const Entry& entry : node.table.entries()) {
    const std::string address = entry.has_address() ? node.address(entry) + '/' : "";
    for (size_t end = address.find('/', 1); end != std::string::npos; end = address.find('/', end + 1)) {
      if (listed.insert(address.substr(0, end)).second) paths.push_back(address.substr(0, end));
    }
  }
  return paths;
}

std::string host_info_json(const std::string& name, int osc_port) {
  Tree extensions;
  for (const char* extension : {"ACCESS", "VALUE", "RANGE", "DESCRIPTION", "UNIT", "CLIPMODE", "LISTEN",
                                "PATH_CHANGED", "PATH_ADDED", "PATH_REMOVED"}) {
    extensions[extension] = true;
  }
  return tree_text(
      {{"NAME", name}, {"OSC_PORT", osc_port}, {"OSC_TRANSPORT", "UDP"}, {"EXTENSIONS", extensions}});
}

std::string command_json(const std::string& command, const std::string& data) {
  return tree_text({{"COMMAND", command}, {"DATA", data}});
}

std::string member_json(const std::string& key, const std::string& value) {
  return tree_text(Tree::object({{key, value}}));
}

std::pair<std::string, std::string> parse_command_json(std::string_view text) {
  constexpr size_t kLongestCommand = 2048;
  const Tree command = text.size() <= kLongestCommand ? Tree::parse(text, nullptr, false) : Tree();
  const auto has = [&](const char* key) {
    return command.is_object() && command.contains(key) && command[key].is_string();
  };
  if (!has("COMMAND") || !has("DATA"))
    throw Refusal(Fault::kPacket,
                  "a text frame must be JSON with COMMAND and DATA; OSC goes in binary frames");
  return {command["COMMAND"], command["DATA"]};
}

}  // namespace weft
