#include "control/scene_file/scene.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/refusal.h"
#include "base/text.h"
#include "base/text_file.h"
#include "base/toml_file.h"
#include "base/warnings.h"
#include "control/common/arguments.h"
#include "control/mapping/mapping.h"
#include "control/publishing/publisher.h"
#include "control/tree/address_tree.h"
#include "instruments/catalogue.h"
#include "media/folders.h"
#include "media/sound.h"
#include "protocol/error.h"
#include "protocol/score.h"
#include "space/layout.h"

namespace weft {
namespace {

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

  Scene read(const toml::table& root) {
    try {
      for (const auto& [key, node] : in_file_order(root)) read_top_level(key, *node);
    } catch (const Refusal& refusal) {
      throw Refusal(refusal.fault(), "{}: {}", location(), refusal.what());
    }
    return std::move(scene_);
  }

 private:
  [[nodiscard]] std::string location() const { return fmt::format("{}, line {}", name_, line_); }

  [[nodiscard]] std::filesystem::path path_of(const std::string& name) const {
    return path_as_stored(folder_, with_home_folder(name));
  }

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
    } else if (lower == "mapping") {
      for (const auto& [name, keys] : in_file_order(*node.as_table())) read_mapping(name, visit(*keys));
    } else if (lower == "out") {
      read_keys("out", master_table(), *node.as_table());
    } else {
      read_instrument(key, *node.as_table());
    }
  }

  static double number(const std::string& key, const toml::node& node, SettingRange range) {
    return toml_number(key, node, range.min, range.max);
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
      const double value = number(key, node, range);
      if (value != std::round(value))
        warn("{}: `{}` must be whole, so {:g} is rounded", location(), key, value);
      return static_cast<int>(std::lround(value));
    };
    dispatch(key, {{"format", [] {}},
                   {"port", [&] { settings.port = whole(ranges::kPort); }},
                   {"rate", [&] { settings.rate = whole(ranges::kRate); }},
                   {"block", [&] { settings.block = whole(ranges::kBlock); }},
                   {"threads", [&] { settings.threads = whole(ranges::kThreads); }},
                   {"seed", [&] { settings.seed = std::llround(number(key, node, ranges::kSeed)); }},
                   {"lease", [&] { settings.lease = number(key, node, ranges::kLease); }},
                   {"tuio_timeout", [&] { settings.tuio_timeout = number(key, node, ranges::kTuioTimeout); }},
                   {"open", [&] { settings.open = toml_flag(key, node); }},
                   {"listen", [&] { settings.listen = toml_text(key, node); }},
                   {"device", [&] { settings.device = toml_text(key, node); }},
                   {"input", [&] { settings.input = toml_text(key, node); }},
                   {"input_channel", [&] { settings.input_channel = whole(ranges::kInputChannel); }},
                   {"inputs", [&] { settings.inputs = whole(ranges::kInputs); }},
                   {"outputs", [&] { settings.outputs = outputs_text(node); }},
                   {"connect", [&] { settings.connect = parse_connect(toml_text(key, node)); }},
                   {"client_name", [&] { settings.client_name = toml_text(key, node); }},
                   {"latency", [&] { settings.latency = number(key, node, ranges::kLatency); }},
                   {"align", [&] { settings.align = toml_flag(key, node); }},
                   {"media_memory", [&] { settings.media_memory = whole(ranges::kMediaMemory); }},
                   {"layout", [&] { read_layout(node); }},
                   {"state_dir", [&] { settings.state_dir = path_of(toml_text(key, node)); }},
                   {"key_file", [&] { settings.key_file = path_of(toml_text(key, node)); }},
                   {"allow", [&] { settings.allow = texts(key, node); }},
                   {"http", [&] { settings.http = toml_flag(key, node); }},
                   {"http_port", [&] { settings.http_port = whole(ranges::kPort); }},
                   {"http_host", [&] { settings.http_host = texts(key, node); }},
                   {"allow_origin", [&] { settings.allow_origin = texts(key, node); }},
                   {"mappings", [&] { read_mapping_files(node); }},
                   {"send", [&] { read_messages(node); }},
                   {"media", [&] { read_media(node); }}});
  }

  void read_layout(const toml::node& node) {
    const std::string name =
        node.is_floating_point() ? fmt::format("{}", node.value_or(0.0)) : toml_text("layout", node);  // 5.1
    // Check a built-in layout now, so that a mistake is reported with its line. A file cannot be checked yet:
    // it may be in a folder that only the command line names.
    if (!is_layout_file(name) && lower_case(name) != "binaural") make_layout(name);
    std::error_code error;
    scene_.settings.layout =
        is_layout_file(name) && std::filesystem::exists(path_of(name), error) ? path_of(name).string() : name;
  }

  /// As `--outputs` has it, from such a text, a number, or a list of either.
  static std::string outputs_text(const toml::node& node) {
    std::vector<osc::Argument> items;
    append_arguments(node, items);
    std::vector<std::string> words(items.size());
    std::ranges::transform(items, words.begin(),
                           [](const osc::Argument& item) { return name_argument(item, "an output"); });
    return join(words, ",");
  }

  /// One text, or a list of them.
  static std::vector<std::string> texts(const std::string& key, const toml::node& node) {
    if (!node.is_array()) return {toml_text(key, node)};
    std::vector<std::string> all;
    for (const toml::node& item : *node.as_array()) all.push_back(toml_text(key, item));
    return all;
  }

  void read_media(const toml::node& node) {
    for (const std::string& name : texts("media", node)) scene_.settings.media.push_back(path_of(name));
  }

  void read_mapping_files(const toml::node& node) {
    for (const std::string& name : texts("mappings", node))
      scene_.later_lines.push_back({{"/mapping/load", {name}}, location()});
  }

  void read_messages(const toml::node& node) {
    for (const std::string& text : texts("send", node)) {
      try {
        for (osc::ScoreEvent& event : osc::parse_text_score("0 " + text))
          scene_.later_lines.push_back({std::move(event.messages[0]), location()});
      } catch (const osc::FormatError&) {
        throw Refusal(Fault::kValue, "'{}' is no message such as \"/out/gain -6\"", printable(text, 60));
      }
    }
  }

  void read_mapping(const std::string& name, const toml::node& node) {
    if (!node.is_table())
      throw Refusal(Fault::kValue, "each mapping is a table of its own: write [mapping.NAME]");
    Scene::Line line{{"/mapping/add", {name, "", ""}}, location()};
    std::vector<osc::Argument>& arguments = line.message.arguments;
    std::vector<std::string> known = Mapping::option_names();
    known.insert(known.end(), {"source", "target"});
    for (const auto& [given, value] : in_file_order(*node.as_table())) {
      const std::string key = lower_case(given);
      visit(*value);
      if (std::ranges::count(known, key) == 0) throw unknown_key(key, known);
      if (key == "source" || key == "target") {
        arguments[key == "source" ? 1 : 2] = toml_text(key, *value);
      } else {
        arguments.emplace_back(key);
        append_arguments(*value, arguments);
      }
    }
    visit(node);
    if (arguments[1] == osc::Argument("") || arguments[2] == osc::Argument(""))
      throw Refusal(Fault::kValue, "a mapping needs a `source` and a `target`");
    scene_.later_lines.push_back(std::move(line));
  }

  void read_target(const toml::table& table) {
    visit(table);
    StreamTarget target{"", "127.0.0.1", 0, Publisher::kDefaultRateHz, location()};
    for (const KeyValue& item : in_file_order(table)) {
      const std::string key = lower_case(item.first);
      const toml::node& node = visit(*item.second);
      dispatch(key, {{"pattern", [&] { target.pattern = make_pattern(toml_text(key, node)).text(); }},
                     {"host", [&] { target.host = toml_text(key, node); }},
                     {"form", [&] { target.form = osc::parse_stream_form(toml_text(key, node)); }},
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
    scene_.stream_targets.push_back(std::move(target));
  }

  void read_instrument(const std::string& name, const toml::table& table) {
    check_instrument_name(name);
    if (++instruments_ > limits::kMaxInstruments) {
      throw Refusal(Fault::kLimit, "a scene may have {} instruments", limits::kMaxInstruments);
    }
    const std::string heading = location();
    std::optional<std::string> type_name;
    for (const auto& [key, node] : in_file_order(table)) {
      if (lower_case(key) == "type") type_name = toml_text(key, visit(*node));
    }
    const InstrumentType* type = nullptr;
    try {
      type = &instrument_type(type_name.value_or(name));
    } catch (const Refusal& refusal) {
      if (type_name) throw;
      throw Refusal(Fault::kValue, "[{}] needs a `type` key, as {}", name, refusal.what());
    }
    scene_.instrument_lines.push_back({{"/server/new", {type->name, name}}, heading});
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
      if (message.arguments.empty() && entry.is_list()) {
        scene_.empty_lists.push_back(message.address);
        continue;
      }
      if (message.arguments.empty() && !entry.fields.empty())
        throw Refusal(Fault::kType, "`{}` needs a value", key);
      if (!lines
               .try_emplace({entry.kind == Entry::Kind::kAction, entry.index},
                            Scene::Line{std::move(message), location()})
               .second) {
        throw Refusal(Fault::kValue, "`{}` is given twice", key);
      }
    }
    for (auto& [order, line] : lines) scene_.instrument_lines.push_back(std::move(line));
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

}  // namespace

bool Scene::uses_live_input() const {
  return std::ranges::any_of(instrument_lines, [](const Line& line) {
    const std::vector<osc::Argument>& arguments = line.message.arguments;
    const auto* word = arguments.size() == 1 ? std::get_if<std::string>(arguments.data()) : nullptr;
    return word != nullptr && live_input_index(*word);
  });
}

Scene parse_scene(std::string_view text, const std::string& name, const std::filesystem::path& folder) {
  toml::table root;
  try {
    root = parse_toml(text, "scene", Scene::kFormat);
  } catch (const Refusal& refusal) {
    throw Refusal(refusal.fault(), "{}, {}", name, refusal.what());
  }
  return SceneReader(name, folder).read(root);
}

Scene load_scene(const std::filesystem::path& path) {
  const std::filesystem::path folder = path.has_parent_path() ? path.parent_path() : ".";
  Scene scene = parse_scene(read_text_file(path), path.string(), folder);
  scene.settings.media.insert(scene.settings.media.begin(), folder);
  return scene;
}

}  // namespace weft
