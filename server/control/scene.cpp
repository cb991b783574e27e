#include "control/scene.h"

#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "base/refusal.h"
#include "base/text.h"
#include "base/text_file.h"
#include "control/arguments.h"
#include "control/directory.h"
#include "control/publisher.h"
#include "instruments/catalogue.h"

namespace weft {
namespace {

using KeyValue = std::pair<std::string, const toml::node*>;

/// toml++ sorts keys, but instruments should be made, and errors found, in the order written.
std::vector<KeyValue> in_file_order(const toml::table& table) {
  std::vector<KeyValue> items;
  for (const auto& [key, node] : table) items.emplace_back(key.str(), &node);
  std::stable_sort(items.begin(), items.end(), [](const KeyValue& a, const KeyValue& b) {
    return a.second->source().begin < b.second->source().begin;
  });
  return items;
}

/// Keys with sub-tables spelled out: `map.2.a` is `map/2/a`.
void flatten_keys(const toml::table& table, const std::string& stem, std::vector<KeyValue>& items) {
  for (const auto& [key, node] : in_file_order(table)) {
    if (node->is_table()) {
      flatten_keys(*node->as_table(), stem + lower_case(key) + "/", items);
    } else {
      items.emplace_back(stem + lower_case(key), node);
    }
  }
}

class SceneReader {
 public:
  SceneReader(std::string name, std::filesystem::path folder)
      : name_(std::move(name)), folder_(std::move(folder)) {}

  Scene read(std::string_view text) {
    try {
      const toml::table root = toml::parse(text);
      if (const toml::node* format = root.get("format"))
        read_option("format", *format);  // before what it explains
      for (const auto& [key, node] : in_file_order(root)) read_top_level(key, *node);
    } catch (const toml::parse_error& error) {
      line_ = error.source().begin.line;
      throw Refusal(Fault::kFile, "{}: {}", place(), error.description());
    } catch (const Refusal& refusal) {
      throw Refusal(refusal.fault(), "{}: {}", place(), refusal.what());
    }
    return std::move(scene_);
  }

 private:
  [[nodiscard]] std::string place() const { return fmt::format("{}, line {}", name_, line_); }

  /// Errors from here on are on the line of `node`.
  const toml::node& visit(const toml::node& node) {
    line_ = node.source().begin.line;
    return node;
  }

  void read_top_level(const std::string& key, const toml::node& node) {
    const std::string lower = lower_case(key);
    if (visit(node).is_array_of_tables() && lower == "stream") {
      for (const toml::node& target : *node.as_array()) read_target(*target.as_table());
    } else if (node.is_array_of_tables()) {
      throw Refusal(Fault::kValue,
                    "write [{0}], not [[{0}]]; for a second one, give it another name and a `type`", key);
    } else if (!node.is_table()) {
      read_option(lower, node);
    } else if (lower == "server") {
      for (const auto& [option, value] : in_file_order(*node.as_table()))
        read_option(lower_case(option), *value);
    } else if (lower == "stream") {
      read_target(*node.as_table());
    } else if (lower == "out") {
      read_keys("out", master_table(), *node.as_table());
    } else {
      read_instrument(key, *node.as_table());
    }
  }

  static double number(const std::string& key, const toml::node& node, SettingRange range) {
    const double value = node.is_number() ? node.value_or(NAN + 0.0) : NAN;
    if (value >= range.min && value <= range.max) return value;
    throw Refusal(Fault::kValue, "`{}` must be a number from {} to {}", key, range.min, range.max);
  }

  static std::string text(const std::string& key, const toml::node& node) {
    if (!node.is_string()) throw Refusal(Fault::kType, "`{}` must be text in quotes", key);
    return node.as_string()->get();
  }

  static Refusal unknown_key(const std::string& key, const std::vector<std::string>& known) {
    return {Fault::kUnknown, "there is no key `{}` here; the nearest is `{}`", printable(key, 64),
            nearest_word(key, known)};
  }

  /// Runs the reader that `key` names.
  static void dispatch(const std::string& key, const std::map<std::string, std::function<void()>>& readers) {
    if (const auto found = readers.find(key); found != readers.end()) return found->second();
    std::vector<std::string> known;
    known.reserve(readers.size());
    for (const auto& reader : readers) known.push_back(reader.first);
    throw unknown_key(key, known);
  }

  void read_option(const std::string& key, const toml::node& node) {
    namespace ranges = setting_ranges;
    visit(node);
    Settings& settings = scene_.settings;
    const auto whole = [&](SettingRange range) {
      return static_cast<int>(std::lround(number(key, node, range)));
    };
    dispatch(key, {{"format",
                    [&] {
                      check_format(whole({1, 1e6}));
                    }},
                   {"port", [&] { settings.port = whole(ranges::kPort); }},
                   {"rate", [&] { settings.rate = whole(ranges::kRate); }},
                   {"block", [&] { settings.block = whole(ranges::kBlock); }},
                   {"threads", [&] { settings.threads = whole(ranges::kThreads); }},
                   {"seed", [&] { settings.seed = std::llround(number(key, node, ranges::kSeed)); }},
                   {"lease", [&] { settings.lease = number(key, node, ranges::kLease); }},
                   {"open", [&] { settings.open = flag(key, node); }},
                   {"listen", [&] { settings.listen = text(key, node); }},
                   {"device", [&] { settings.device = text(key, node); }},
                   {"layout", [&] { settings.layout = text(key, node); }},
                   {"state_dir", [&] { settings.state_dir = folder_ / text(key, node); }},
                   {"media", [&] { read_media(node); }}});
  }

  static bool flag(const std::string& key, const toml::node& node) {
    if (!node.is_boolean()) throw Refusal(Fault::kType, "`{}` must be true or false", key);
    return node.as_boolean()->get();
  }

  static void check_format(int format) {
    if (format <= Scene::kFormat) return;
    throw Refusal(Fault::kFile, "the scene is in format {}, and this Weft reads up to {}", format,
                  Scene::kFormat);
  }

  void read_media(const toml::node& node) {
    if (!node.is_array()) return scene_.settings.media.push_back(folder_ / text("media", node));
    for (const toml::node& item : *node.as_array())
      scene_.settings.media.push_back(folder_ / text("media", item));
  }

  void read_target(const toml::table& table) {
    visit(table);
    StreamTarget target{"", "127.0.0.1", 0, Publisher::kDefaultRateHz, place()};
    for (const KeyValue& item : in_file_order(table)) {
      const std::string key = lower_case(item.first);
      const toml::node& node = visit(*item.second);
      dispatch(key, {{"pattern", [&] { target.pattern = make_pattern(text(key, node)).text(); }},
                     {"host", [&] { target.host = text(key, node); }},
                     {"port",
                      [&] {
                        target.port = static_cast<int>(number(key, node, {1, UINT16_MAX}));
                      }},
                     {"rate", [&] {
                        target.hz = number(key, node, {limits::kMinStreamRate, limits::kMaxStreamRate});
                      }}});
    }
    visit(table);
    if (target.pattern.empty() || target.port == 0)
      throw Refusal(Fault::kValue, "a stream needs a `pattern` and a `port`");
    scene_.targets.push_back(std::move(target));
  }

  void read_instrument(const std::string& name, const toml::table& table) {
    check_instrument_name(name);
    if (++instruments_ > limits::kMaxInstruments) {
      throw Refusal(Fault::kLimit, "a scene may have {} instruments", limits::kMaxInstruments);
    }
    const std::string heading = place();
    std::optional<std::string> type_name;
    for (const auto& [key, node] : in_file_order(table)) {
      if (lower_case(key) == "type") type_name = text(key, visit(*node));
    }
    const InstrumentType* type = nullptr;
    try {
      type = &instrument_type(type_name.value_or(name));
    } catch (const Refusal& refusal) {
      if (type_name) throw;
      throw Refusal(Fault::kValue, "[{}] needs a `type` key, as {}", name, refusal.what());
    }
    scene_.lines.push_back({{"/server/new", {type->name, name}}, heading});
    read_keys(name, type->table, table);
  }

  void read_keys(const std::string& name, const Table& table, const toml::table& keys) {
    std::vector<KeyValue> items;
    flatten_keys(keys, "", items);
    std::map<std::pair<bool, int>, Scene::Line> lines;  // parameters, then actions
    for (const auto& [key, node] : items) {
      if (key == "type" && name != "out") continue;
      visit(*node);
      const Entry& entry = settable_entry(table, key);
      osc::Message message{fmt::format("/{}/{}", name, key), {}};
      append_arguments(*node, message.arguments);
      if (message.arguments.empty() && entry.is_list()) continue;
      if (message.arguments.empty() && !entry.fields.empty())
        throw Refusal(Fault::kType, "`{}` needs a value", key);
      if (!lines
               .try_emplace({entry.kind == Entry::Kind::kAction, entry.index},
                            Scene::Line{std::move(message), place()})
               .second) {
        throw Refusal(Fault::kValue, "`{}` is given twice", key);
      }
    }
    for (auto& [order, line] : lines) scene_.lines.push_back(std::move(line));
  }

  static const Entry& settable_entry(const Table& table, const std::string& key) {
    const auto settable = [](const Entry& entry) {
      return entry.kind == Entry::Kind::kParameter || entry.kind == Entry::Kind::kAction;
    };
    if (const Entry* entry = table.find(key); entry != nullptr && settable(*entry)) return *entry;
    std::vector<std::string> known;
    for (const Entry& entry : table.entries()) {
      if (settable(entry)) known.push_back(entry.name);
    }
    throw unknown_key(key, known);
  }

  static void append_arguments(const toml::node& node, std::vector<osc::Argument>& arguments) {
    if (const toml::array* array = node.as_array()) {
      for (const toml::node& item : *array) append_arguments(item, arguments);
    } else if (node.is_string()) {
      arguments.emplace_back(node.as_string()->get());
    } else if (node.is_boolean()) {
      arguments.emplace_back(node.as_boolean()->get() ? 1.0 : 0.0);
    } else if (node.is_number()) {
      arguments.emplace_back(node.is_integer() ? static_cast<double>(node.as_integer()->get())
                                               : node.as_floating_point()->get());
    } else {
      throw Refusal(Fault::kType, "a value must be a number, text, true, false, or a list of those");
    }
  }

  std::string name_;
  std::filesystem::path folder_;
  Scene scene_;
  size_t line_ = 0;
  size_t instruments_ = 0;
};

/// toml++ recurses once for each part of a dotted key, and sets no limit.
void check_key_depth(std::string_view text, const std::string& name) {
  constexpr int kMostKeyParts = 64;
  size_t number = 0;
  for (const std::string_view line : split_lines(text)) {
    ++number;
    int dots = 0;
    char quote = 0;
    for (size_t i = 0; i < line.size() && (quote != 0 || line[i] != '#'); ++i) {
      const char c = line[i];
      if (quote != 0) {
        if (c == '\\' && quote == '"') ++i;
        if (c == quote) quote = 0;
      } else if (c == '"' || c == '\'') {
        quote = c;
      } else if (c == ',' || c == '=') {
        dots = 0;
      } else if (c == '.' && ++dots == kMostKeyParts) {
        throw Refusal(Fault::kLimit, "{}, line {}: a key has more than {} parts", name, number,
                      kMostKeyParts);
      }
    }
  }
}

}  // namespace

Scene parse_scene(std::string_view text, const std::string& name, const std::filesystem::path& folder) {
  check_key_depth(text, name);
  return SceneReader(name, folder).read(text);
}

Scene load_scene(const std::filesystem::path& path) {
  const std::filesystem::path folder = path.has_parent_path() ? path.parent_path() : ".";
  Scene scene = parse_scene(read_text_file(path), path.string(), folder);
  scene.settings.media.insert(scene.settings.media.begin(), folder);
  return scene;
}

Scene builtin_scene() {
  constexpr std::string_view kText =
#include "builtin_scene.inc"
      ;
  return parse_scene(kText, "the built-in scene", {});
}

}  // namespace weft
