#include "clients/weftctl/help.h"

#include <fmt/core.h>

#include "base/text.h"
#include "clients/weftctl/terminal.h"

namespace weft::ctl {
namespace {

std::string help_entry(std::string_view term, std::string_view description) {
  constexpr size_t kDescriptionColumn = 30;
  constexpr size_t kWidth = 80;
  return wrapped(fmt::format("  {:<{}}", term, kDescriptionColumn - 2), description, kDescriptionColumn,
                 kWidth);
}

std::string options_help(std::string_view command) {
  std::string text = "\nOptions:\n";
  for (const Option& option : all_options()) {
    if (!option.goes_with(command)) continue;
    const std::string_view comma = option.short_name.empty() ? "" : ",";
    text += help_entry(fmt::format("{}{}{} {}", option.short_name, comma, option.name, option.value_name),
                       option.description);
  }
  return text + "\nOptions may come anywhere. After --, every word is an argument.\n";
}

}  // namespace

std::string general_help() {
  std::string text = "Talks to a Weft server.\nUsage: weftctl [OPTIONS] COMMAND [ARG...]\n\nSubcommands:\n";
  for (const Command& command : all_commands())
    text += help_entry(fmt::format("{} {}", command.name, command.usage), command.description);
  return text + options_help("") +
         "Exits with 1 if something is refused, and with 2 if the server does not answer.\n";
}

std::string command_help(const Command& command) {
  const std::string usage = fmt::format("weftctl [OPTIONS] {} {}", command.name, command.usage);
  std::string text = fmt::format("{}.\nUsage: {}\n", command.description, trim(usage));
  if (!command.arguments.empty()) text += "\nPositionals:\n";
  for (const Command::Argument& argument : command.arguments)
    text += help_entry(argument.name, argument.description);
  return text + options_help(command.name);
}

}  // namespace weft::ctl
