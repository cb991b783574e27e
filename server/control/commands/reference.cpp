#include "control/commands/reference.h"

#include <algorithm>
#include <set>

#include "base/text.h"
#include "control/commands/commands.h"
#include "instruments/catalogue.h"

namespace weft {
namespace {

/// What each field gives, or just once if all agree.
template <typename Describe>
std::string per_field(const Entry& entry, Describe describe) {
  if (entry.kind == Entry::Kind::kStream) return {};
  std::vector<std::string> parts;
  std::transform(entry.fields.begin(), entry.fields.end(), std::back_inserter(parts), describe);
  if (std::adjacent_find(parts.begin(), parts.end(), std::not_equal_to()) == parts.end())
    parts.resize(std::min<size_t>(parts.size(), 1));
  return join(parts, "; ");
}

std::string field_range(const Field& field) {
  if (field.type == FieldType::kChoice) return join(field.choices, ", ");
  if (field.type != FieldType::kFile) return fmt::format("{} to {}", field.min, field.max);
  std::string names = "a file";
  for (const AssetFormat::Builtin& builtin : field.format->builtins) names += ", builtin:" + builtin.name;
  return names;
}

std::string field_range_and_unit(const Field& field) {
  return field.unit.empty() ? field_range(field) : field_range(field) + " " + field.unit;
}

std::string default_text(const Entry& entry) {
  if (entry.is_file()) return entry.default_file;
  if (!entry.default_words.empty()) return entry.default_words;
  if (entry.fields[0].type == FieldType::kChoice)
    return entry.fields[0].choices[static_cast<size_t>(entry.defaults[0])];
  std::vector<std::string> words;
  for (const float value : entry.defaults) words.push_back(fmt::format("{}", value));
  return words.empty() ? "empty" : join(words, " ");
}

std::string reference_tables(const Table& table, const std::string& stem) {
  std::string parameters;
  std::string actions;
  std::string streams;
  std::set<std::string> seen;
  for (const Entry& entry : table.entries()) {
    const std::string& name = entry.family.empty() ? entry.name : entry.family;
    if (entry.kind == Entry::Kind::kDerivedAsset || !seen.insert(name).second) continue;
    const std::string signature = entry.signature();
    const std::string usage = fmt::format("`{}/{}{}`", stem, name,
                                          signature.empty() || signature == "VALUE" ? "" : " " + signature);
    const std::string range = per_field(entry, field_range_and_unit);
    if (entry.kind == Entry::Kind::kParameter) {
      parameters += fmt::format("| {} | {} | {} | {} | {} |\n", usage, type_tags(entry), range,
                                default_text(entry), entry.description);
    } else if (entry.kind == Entry::Kind::kAction) {
      actions += fmt::format("| {} | {} | {} |\n", usage, range, entry.description);
    } else {
      streams += fmt::format("| `{}/{}` | {} | {} |\n", stem, name, signature, entry.description);
    }
  }
  const auto titled = [](const char* heading, const std::string& rows) {
    return rows.empty() ? "" : heading + rows;
  };
  return titled("\n| Parameter | Types | Range | Default | Meaning |\n|---|---|---|---|---|\n", parameters) +
         titled("\n| Action | Range | Meaning |\n|---|---|---|\n", actions) +
         titled("\n| Stream | Record | Meaning |\n|---|---|---|\n", streams);
}

}  // namespace

std::string type_tags(const Entry& entry) {
  std::string tags;
  for (const Field& field : entry.fields) {
    const bool text = field.type == FieldType::kChoice || field.type == FieldType::kFile;
    if (text) {
      tags += 's';
    } else {
      tags += field.type == FieldType::kReal ? 'f' : 'i';
    }
  }
  return tags;
}

std::string_view kind_name(Entry::Kind kind) {
  if (kind == Entry::Kind::kParameter) return "parameter";
  return kind == Entry::Kind::kAction ? "action" : "stream";
}

void send_status(Hub& hub, Client& client) {
  const AudioStatus host = hub.host.status();
  const Commons& commons = hub.commons;
  osc::Writer reply("/server/status");
  const auto count = [&](std::string_view name, auto value) {
    reply.text(name).number(static_cast<double>(value));
  };
  const auto measure = [&](std::string_view name, double value) {
    reply.text(name).real(static_cast<float>(value));
  };
  reply.text("device").text(printable(host.device, 200));
  count("frames", hub.engine.frame());
  measure("load", host.load);
  count("xruns", host.xruns);
  count("grains", hub.engine.grains());
  count("stolen", hub.engine.stolen());
  count("late", commons.late);
  count("received", commons.received);
  count("dropped", commons.dropped);
  count("clients", hub.clients.size());
  count("refused", commons.refused);
  count("scheduled", hub.pipeline.scheduled());
  count("loading", hub.pipeline.loader().busy() + hub.products.busy());
  count("limited", hub.engine.limited_frames());
  count("instruments", hub.directory.nodes().size() - 1);
  count("rate", hub.engine.sample_rate());
  count("channels", hub.engine.layout().channels());
  measure("drift", hub.pipeline.clock().drift() * 1e6);
  measure("uptime", commons.now.seconds - hub.started_seconds);
  reply.text("version").text(WEFT_VERSION);
  client.send(reply);
}

std::vector<osc::Bytes> describe_addresses(const Hub& hub, const osc::Pattern& pattern, double when) {
  std::vector<osc::Bytes> lines;
  const auto add = [&](std::initializer_list<std::string_view> columns) {
    osc::Writer line("/server/list");
    for (const std::string_view column : columns) line.text(column);
    const osc::ByteView bytes = line.bytes();
    lines.emplace_back(bytes.begin(), bytes.end());
  };
  for (const ServerCommand& command : server_commands()) {
    if (pattern.matches(command.address))
      add({command.address, "command", "", command.usage, "", "", command.text});
  }
  for (const Target& target : hub.directory.match(pattern, when)) {
    const Entry& entry = *target.entry;
    add({target.address(), kind_name(entry.kind), type_tags(entry), entry.signature(),
         per_field(entry, field_range), per_field(entry, [](const Field& field) { return field.unit; }),
         entry.description});
  }
  return lines;
}

std::string address_reference() {
  std::string page =
      "# Addresses\n\n"
      "Written by `weftd reference` from the tables that serve these addresses; a test keeps it current.\n"
      "[protocol.md](protocol.md) has the rules that they all follow. Types are those of a reply: any "
      "number\n"
      "type may be sent. An instrument made with `/server/new TYPE NAME` has its type's addresses below "
      "`/NAME`.\n\n"
      "## Server\n\n| Command | Meaning |\n|---|---|\n";
  for (const ServerCommand& command : server_commands()) {
    page += fmt::format("| `{}{}{}` | {} |\n", command.address, command.usage.empty() ? "" : " ",
                        command.usage, command.text);
  }
  page += "\n## Master bus\n" + reference_tables(master_table(), "/out");
  for (const InstrumentType& type : catalogue()) {
    page += fmt::format("\n## {0}\n\n{1} See [{0}.md]({0}.md).\n", type.name, type.description);
    page += reference_tables(type.table, "/" + type.name);
  }
  return page;
}

}  // namespace weft
