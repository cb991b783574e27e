#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace weft::ctl {

/// What the command line asks for.
struct Request {
  std::string command;  ///< empty if there is none
  std::vector<std::string> arguments;
  bool help = false;
  bool version = false;

  std::string host = "127.0.0.1";
  int port = 9770;
  double timeout_seconds = 2;
  std::string name;
  std::optional<std::filesystem::path> key_file;

  double hz = 10;
  int count = 0;       ///< lines to watch; 0 for no end
  double seconds = 0;  ///< likewise
  int http_port = 0;   ///< 0 to ask the server
};

struct Command {
  struct Argument {
    std::string_view name, description;
  };
  std::string_view name;
  std::string_view usage;
  size_t fewest_arguments, most_arguments;
  std::string_view description;
  std::vector<Argument> arguments;
};

struct Option {
  std::string_view name;
  std::string_view short_name;  ///< may be empty
  std::string_view value_name;  ///< empty if it takes no value
  std::string_view command;     ///< the only one that has it; empty if all do
  std::string_view description;
  /// Throws Failure for a bad value.
  void (*apply)(Request& request, const std::string& value);

  [[nodiscard]] bool goes_with(std::string_view other) const { return command.empty() || command == other; }
};

// The parser, the help and the completion all work from these two tables.
const std::vector<Command>& all_commands();
const std::vector<Option>& all_options();

/// Throws a Failure that suggests what was meant.
const Command& command_named(const std::string& name);

/// A command line with its options told from its other words, but not yet checked.
struct SortedWords {
  struct GivenOption {
    std::string name;      ///< as it was typed
    const Option* option;  ///< null if there is no such option
    std::optional<std::string> value;
  };
  std::vector<GivenOption> options;
  std::vector<std::string> others;  ///< the command, then its arguments
  bool options_ended = false;       ///< by `--`

  [[nodiscard]] std::string command() const { return others.empty() ? "" : others[0]; }
  [[nodiscard]] bool has(std::string_view option_name) const;
};

/// Options may come anywhere before `--`. A negative number is never an option.
SortedWords sort_words(const std::vector<std::string>& words);

/// Throws Failure.
Request parse_request(const SortedWords& words);

}  // namespace weft::ctl
