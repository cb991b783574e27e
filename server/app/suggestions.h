#pragma once

#include <CLI/CLI.hpp>
#include <filesystem>

#include "base/refusal.h"
#include "base/text.h"

// What a mistyped command line most likely meant. CLI11 is slow to compile, so only main.cpp includes this.
namespace weft {

/// A first word that is no command would be taken for the name of a scene. Throws Refusal if it cannot be
/// one.
inline void refuse_mistyped_command(const CLI::App& app, const std::string& word) {
  std::vector<std::string> commands = {"help"};
  for (const CLI::App* command : app.get_subcommands({})) commands.push_back(command->get_name());
  std::error_code error;
  if (word.starts_with('-') || word.find_first_of("./:") != std::string::npos ||
      std::ranges::count(commands, word) > 0 || std::filesystem::exists(word, error))
    return;
  throw Refusal(Fault::kUnknown, "there is no command or scene file '{}'; the nearest command is '{}'",
                printable(word, 100), nearest_word(word, commands));
}

/// Throws Refusal for the first of `words` that looks like an option, and that the chosen command lacks.
inline void refuse_mistyped_option(const CLI::App& app, const std::vector<std::string>& words) {
  const CLI::App& command = app.get_subcommands().empty() ? app : *app.get_subcommands()[0];
  std::vector<std::string> options;
  for (const CLI::Option* option : command.get_options()) {
    for (const std::string& name : option->get_lnames()) options.push_back("--" + name);
  }
  for (const std::string& word : words) {
    const std::string name = word.substr(0, word.find('='));
    if (!name.starts_with("--") || name == "--" || std::ranges::count(options, name) > 0 ||
        app.get_option_no_throw(name) != nullptr)
      continue;
    throw Refusal(Fault::kUnknown, "{} has no option {}; the nearest is {}", command.get_name(),
                  printable(name, 100), nearest_word(name, options));
  }
}

}  // namespace weft
