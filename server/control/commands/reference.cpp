#include "control/commands/reference.h"

#include <fmt/core.h>

#include <set>

#include "control/tree/entry_text.h"
#include "engine/master.h"
#include "instruments/catalogue.h"

namespace weft {
namespace {

std::string reference_tables(const Table& table, const std::string& branch) {
  std::string parameters;
  std::string actions;
  std::string streams;
  std::set<std::string> seen;
  for (const Entry& entry : table.entries()) {
    const std::string& name = entry.family.empty() ? entry.name : entry.family;
    if (!entry.has_address() || !seen.insert(name).second) continue;
    const std::string signature = entry.signature();
    const std::string usage = fmt::format("`{}/{}{}`", branch, name,
                                          signature.empty() || signature == "VALUE" ? "" : " " + signature);
    const std::string range = range_and_unit_text(entry);
    if (entry.kind == Entry::Kind::kParameter) {
      parameters += fmt::format("| {} | {} | {} | {} | {} |\n", usage, type_tags(entry), range,
                                default_text(entry), entry.description);
    } else if (entry.kind == Entry::Kind::kAction) {
      actions += fmt::format("| {} | {} | {} |\n", usage, range, entry.description);
    } else {
      streams += fmt::format("| `{}/{}` | {} | {} |\n", branch, name, signature, entry.description);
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

std::string address_reference(const CommandTable& commands) {
  std::string page =
      "# Addresses\n\n"
      "Written by `weftd reference` from the tables that serve these addresses; a test keeps it current.\n"
      "[protocol.md](protocol.md) has the rules that they all follow. Types are those of a reply: any "
      "number\n"
      "type may be sent. An instrument made with `/server/new TYPE NAME` has its type's addresses below "
      "`/NAME`.\n\n"
      "## Server\n\n| Command | Meaning |\n|---|---|\n";
  for (const ServerCommand& command : commands.all()) {
    page += fmt::format("| `{}{}{}` | {} |\n", command.address, command.usage.empty() ? "" : " ",
                        command.usage, command.description);
  }
  page += "\n## Master bus\n" + reference_tables(master_table(), "/out");
  for (const InstrumentType& type : catalogue()) {
    page += fmt::format("\n## {0}\n\n{1} See [{0}.md]({0}.md).\n", type.name, type.description);
    page += reference_tables(type.table, "/" + type.name);
  }
  return page;
}

}  // namespace weft
