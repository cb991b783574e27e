#include "clients/weftctl/command_line.h"

#include <fmt/core.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <cstdint>

#include "base/text.h"
#include "clients/weftctl/failure.h"

namespace weft::ctl {
namespace {

[[noreturn]] void refuse_usage(const std::string& text) { throw Failure(Failure::kUsage, text); }

double positive_number(std::string_view option, const std::string& word) {
  const double number = parse_number(trim(word)).value_or(0);
  if (!std::isfinite(number) || number <= 0)
    refuse_usage(fmt::format("{} needs a number above 0, not '{}'", option, word));
  return number;
}

int whole_number(std::string_view option, const std::string& word, int largest) {
  const double number = parse_number(trim(word)).value_or(0);
  if (number != std::floor(number) || number < 1 || number > largest)
    refuse_usage(fmt::format("{} needs a whole number from 1 to {}, not '{}'", option, largest, word));
  return static_cast<int>(number);
}

const Option* find_option(std::string_view name) {
  for (const Option& option : all_options()) {
    if (option.name == name || option.short_name == name) return &option;
  }
  return nullptr;
}

bool is_option(const std::string& word, const SortedWords& earlier) {
  if (earlier.options_ended || word.size() < 2 || word[0] != '-' || parse_number(word)) return false;
  const bool in_message = earlier.command() == "send" && earlier.others.size() > 1;
  if (!in_message || word.starts_with("--") || word == "-h") return true;
  // In a message, "-soft" is text, but "-port" is an option that lacks a dash.
  return find_option("-" + word.substr(0, word.find('='))) != nullptr;
}

/// `word` is `--name`, `--name=value`, `-n` or `-nVALUE`.
SortedWords::GivenOption split_option(const std::string& word) {
  const Option* short_option = find_option(word.substr(0, 2));
  if (short_option != nullptr && !short_option->value_name.empty() && word.size() > 2 && word[2] != '=' &&
      find_option("-" + word) == nullptr)
    return {word.substr(0, 2), short_option, word.substr(2)};
  const size_t equals = word.find('=');
  const std::string name = word.substr(0, equals);
  if (equals == std::string::npos) return {name, find_option(name), std::nullopt};
  return {name, find_option(name), word.substr(equals + 1)};
}

[[noreturn]] void refuse_option(const SortedWords::GivenOption& given, const std::string& command) {
  std::vector<std::string> names;
  for (const Option& option : all_options()) {
    if (command.empty() || option.goes_with(command)) names.emplace_back(option.name);
  }
  std::string text = given.option != nullptr
                         ? fmt::format("{} is an option of {} only.", given.name, given.option->command)
                         : fmt::format("there is no option {}; did you mean {}?", given.name,
                                       nearest_word(given.name, names));
  if (command == "send")
    text += fmt::format(" To send it as text, put -- before it: weftctl send ADDRESS -- {}", given.name);
  refuse_usage(text);
}

void apply_option(const SortedWords::GivenOption& given, Request& request) {
  if (given.option == nullptr || !(request.command.empty() || given.option->goes_with(request.command)))
    refuse_option(given, request.command);
  const std::string_view value_name = given.option->value_name;
  if (value_name.empty() && given.value) refuse_usage(given.name + " takes no value");
  if (!value_name.empty() && !given.value)
    refuse_usage(fmt::format("{0} needs a value: {0} {1}", given.name, value_name));
  given.option->apply(request, given.value.value_or(""));
}

void check_argument_count(const Command& command, const std::vector<std::string>& arguments) {
  const std::string usage(trim(fmt::format("weftctl {} {}", command.name, command.usage)));
  if (arguments.size() < command.fewest_arguments)
    refuse_usage(fmt::format("{} is missing; use: {}", command.arguments[arguments.size()].name, usage));
  if (arguments.size() > command.most_arguments)
    refuse_usage(
        fmt::format("'{}' is one argument too many; use: {}", arguments[command.most_arguments], usage));
}

}  // namespace

const std::vector<Command>& all_commands() {
  constexpr std::string_view kPattern = "An address, a pattern, or a branch such as /fern";
  // clang-format off
  static const std::vector<Command> commands = {
      {"send", "ADDRESS [ARG...]", 1, SIZE_MAX, "Send a message, and wait until it is in force",
       {{"ADDRESS", "An address or a pattern, such as /fern/gain"},
        {"ARG", "A number, such as -6, or text. Put -- before text that looks like an option."}}},
      {"get", "PATTERN...", 1, SIZE_MAX, "Print parameters, or one frame of a stream",
       {{"PATTERN", kPattern}}},
      {"ls", "[PATTERN]", 0, 1, "Describe addresses",
       {{"PATTERN", kPattern}}},
      {"watch", "[PATTERN...]", 0, SIZE_MAX, "Follow streams and parameters",
       {{"PATTERN", "Without one: particles, histograms and fern points"}}},
      {"status", "", 0, 0, "Print the server's counters", {}},
      {"upload", "FILE [ADDRESS]", 1, 2, "Copy a file to the server, and print its name there",
       {{"FILE", "A sound, picture or other file on this machine"},
        {"ADDRESS", "A parameter to set to it, such as /fern/sample"}}},
      {"help", "[COMMAND]", 0, 1, "Explain a command",
       {{"COMMAND", "Without one: list the commands"}}},
  };
  // clang-format on
  return commands;
}

const std::vector<Option>& all_options() {
  using Value = const std::string&;
  // clang-format off
  static const std::vector<Option> options = {
      {"--rate", "", "HZ", "watch", "Frames a second [10]",
       [](Request& request, Value value) { request.hz = positive_number("--rate", value); }},
      {"--count", "-n", "N", "watch", "Stop after this many lines",
       [](Request& request, Value value) { request.count = whole_number("--count", value, INT_MAX); }},
      {"--seconds", "", "SECONDS", "watch", "Stop after this long",
       [](Request& request, Value value) { request.seconds = positive_number("--seconds", value); }},
      {"--http-port", "", "N (1 to 65535)", "upload", "The server's HTTP port [the one in its status]",
       [](Request& request, Value value) { request.http_port = whole_number("--http-port", value, UINT16_MAX); }},
      {"--host", "", "ADDR", "", "The server's address [127.0.0.1]",
       [](Request& request, Value value) { request.host = value; }},
      {"--port", "", "N (1 to 65535)", "", "Its OSC port [9770]",
       [](Request& request, Value value) { request.port = whole_number("--port", value, UINT16_MAX); }},
      {"--timeout", "", "SECONDS", "", "Give up after this much silence [2]",
       [](Request& request, Value value) { request.timeout_seconds = positive_number("--timeout", value); }},
      {"--name", "", "NAME", "", "Act as this performer, with its claims",
       [](Request& request, Value value) { request.name = value; }},
      {"--key-file", "", "FILE", "", "A file with the server's key [WEFT_KEY]",
       [](Request& request, Value value) { request.key_file = value; }},
      // main looks for --json before parsing, so that a mistake on the command line is reported as JSON too.
      {"--json", "", "", "", "Print a JSON object on each line, for scripts",
       [](Request& /*request*/, Value /*value*/) {}},
      {"--help", "-h", "", "", "Print this help",
       [](Request& request, Value /*value*/) { request.help = true; }},
      {"--version", "", "", "", "Print the version",
       [](Request& request, Value /*value*/) { request.version = true; }},
  };
  // clang-format on
  return options;
}

const Command& command_named(const std::string& name) {
  std::vector<std::string> names;
  for (const Command& command : all_commands()) {
    if (command.name == name) return command;
    names.emplace_back(command.name);
  }
  refuse_usage(fmt::format("there is no command '{}'; did you mean {}? The commands are {}.", name,
                           nearest_word(name, names), join(names, ", ")));
}

bool SortedWords::has(std::string_view option_name) const {
  return std::ranges::any_of(options, [&](const GivenOption& given) { return given.name == option_name; });
}

SortedWords sort_words(const std::vector<std::string>& words) {
  SortedWords sorted;
  for (size_t i = 0; i < words.size(); ++i) {
    if (!is_option(words[i], sorted)) {
      sorted.others.push_back(words[i]);
    } else if (words[i] == "--") {
      sorted.options_ended = true;
    } else {
      SortedWords::GivenOption& given = sorted.options.emplace_back(split_option(words[i]));
      const bool needs_value = given.option != nullptr && !given.option->value_name.empty() && !given.value;
      // A forgotten value must not swallow the next option.
      if (needs_value && i + 1 < words.size() && !words[i + 1].starts_with("--")) given.value = words[++i];
    }
  }
  return sorted;
}

Request parse_request(const SortedWords& words) {
  Request request;
  const std::string first = words.command();
  const bool known = std::ranges::count(all_commands(), first, &Command::name) > 0;
  if (known) request.command = first;
  // The options come first, because the value of a mistyped one would pass for a mistyped command.
  for (const SortedWords::GivenOption& given : words.options) apply_option(given, request);
  if (words.others.empty()) return request;
  if (first.starts_with('/')) {
    const std::string verbs = words.others.size() == 1 ? "send or get" : "send";
    refuse_usage(fmt::format("{} is an address, not a command; put {} before it, as in: weftctl send {}",
                             first, verbs, join(words.others, " ")));
  }
  const Command& command = command_named(first);
  request.arguments.assign(words.others.begin() + 1, words.others.end());
  if (!request.help && !request.version) check_argument_count(command, request.arguments);
  return request;
}

}  // namespace weft::ctl
