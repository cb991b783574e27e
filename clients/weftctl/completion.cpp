#include "clients/weftctl/completion.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <set>

#include "base/key.h"
#include "base/text.h"
#include "clients/weftctl/command_line.h"
#include "clients/weftctl/session.h"

namespace weft::ctl {
namespace {

using Candidates = std::set<std::string>;

/// Splits `line` as a shell would, and removes quotes. The last word is empty if the line ends in a space.
std::vector<std::string> shell_words(std::string_view line) {
  std::vector<std::string> words(1);
  const char* home = std::getenv("HOME");
  bool in_word = false;
  char quote = 0;
  for (size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    const bool separator = quote == 0 && (c == ' ' || c == '\t' || c == '\n');
    if (separator) {
      if (in_word) words.emplace_back();
    } else if (c == '\\' && quote != '\'' && i + 1 < line.size()) {
      words.back() += line[++i];
    } else if (quote == 0 ? c == '"' || c == '\'' : c == quote) {
      quote = quote == 0 ? c : '\0';
    } else if (!in_word && line.substr(i).starts_with("~/") && home != nullptr) {
      words.back() += home;
    } else {
      words.back() += c;
    }
    in_word = !separator;
  }
  return words;
}

/// What `pattern` stands for on the server that the line's options name.
std::vector<AddressInfo> ask_server(const SortedWords& line, const std::string& pattern) {
  constexpr double kPatienceSeconds = 0.4;
  Request request;
  request.timeout_seconds = kPatienceSeconds;
  for (const SortedWords::GivenOption& given : line.options) {
    if (given.option == nullptr) return {};  // it may be a mistyped --host or --port
    given.option->apply(request, given.value.value_or(""));
  }
  request.name.clear();  // a Tab must not take a performer's claims over
  // Looking up a host's name has no timeout of its own.
  std::signal(SIGALRM, [](int /*signal*/) { _exit(1); });
  alarm(1 + static_cast<unsigned>(std::min(request.timeout_seconds, 60.0)));
  const Output output(false);
  return Session(request, read_key(request.key_file), output).list(pattern);
}

bool suits_command(const AddressInfo& row, const std::string& command) {
  if (command == "send") return row.kind != "stream";
  if (command == "upload") return row.loads_file();
  return command == "ls" || row.kind == "parameter" || row.kind == "stream";
}

/// Addresses as far as the end of the segment that `word` has begun. A branch ends in a slash.
Candidates address_candidates(const SortedWords& line, const std::string& word) {
  if (!word.empty() && !word.starts_with('/')) return {};
  const std::string branch = word.substr(0, word.rfind('/'));
  Candidates candidates;
  for (const AddressInfo& row : ask_server(line, branch + "//*")) {
    const size_t slash = row.address.find('/', branch.size() + 1);
    if (suits_command(row, line.command()))
      candidates.insert(slash == std::string::npos ? row.address : row.address.substr(0, slash + 1));
  }
  return candidates;
}

/// The names that an argument of `address` may be. A listing's range has a part for each argument, such as
/// "hann, flat; 0 to 1", in which all but names have a space.
Candidates choice_candidates(const SortedWords& line, const std::string& address, size_t argument) {
  Candidates candidates;
  for (const AddressInfo& row : ask_server(line, address)) {
    const std::vector<std::string_view> ranges = split(row.range, ";");
    if (row.address != address || argument >= ranges.size()) continue;
    for (const std::string_view choice : split(ranges[argument], ",")) {
      if (trim(choice).find(' ') == std::string::npos) candidates.emplace(trim(choice));
    }
  }
  return candidates;
}

Candidates command_candidates() {
  Candidates candidates;
  for (const Command& command : all_commands()) candidates.emplace(command.name);
  return candidates;
}

Candidates option_candidates(const std::string& command) {
  Candidates candidates;
  for (const Option& option : all_options()) {
    if (option.goes_with(command)) candidates.emplace(option.name);
  }
  return candidates;
}

/// The option whose value `word` is, if any.
const Option* option_being_given(std::vector<std::string> earlier, const std::string& word) {
  const size_t arguments_before = sort_words(earlier).others.size();
  earlier.push_back(word);
  const SortedWords sorted = sort_words(earlier);
  const bool is_value = sorted.others.size() == arguments_before && word != "--" && !sorted.options.empty() &&
                        sorted.options.back().value;
  return is_value ? sorted.options.back().option : nullptr;
}

/// What may stand where `word` does, whatever it begins with. Nothing if that is a local file.
std::optional<Candidates> candidates_for(const std::vector<std::string>& earlier, const std::string& word,
                                         const SortedWords& line) {
  if (const Option* option = option_being_given(earlier, word))
    return option->value_name == "FILE" ? std::nullopt : std::optional(Candidates());
  const SortedWords before = sort_words(earlier);
  if (word.starts_with('-') && !before.options_ended) return option_candidates(line.command());
  if (before.others.empty()) return command_candidates();

  const std::string command = before.command();
  const size_t argument = before.others.size() - 1;
  if (argument >= command_named(command).most_arguments) return Candidates();
  if (command == "help") return command_candidates();
  if (command == "upload" && argument == 0) return std::nullopt;
  if (command == "send" && argument > 0 && !word.starts_with('/'))
    return choice_candidates(line, before.others[1], argument - 1);
  return address_candidates(line, word);
}

}  // namespace

void complete(const std::string& before, const std::string& after, const std::string& piece) {
  std::vector<std::string> earlier = shell_words(before);
  if (earlier.size() < 2) return;
  const std::string word = earlier.back();
  earlier = std::vector(earlier.begin() + 1, earlier.end() - 1);  // without the program's name

  // Options after the cursor count too.
  std::vector<std::string> all_words = shell_words(before + after);
  if (all_words.back().empty()) all_words.pop_back();
  all_words.erase(all_words.begin());

  const std::optional<Candidates> candidates = candidates_for(earlier, word, sort_words(all_words));
  fmt::print("{}\n", candidates ? "words" : "files");
  const size_t kept_bytes = word.ends_with(piece) ? word.size() - piece.size() : 0;
  for (const std::string& candidate : candidates.value_or(Candidates())) {
    // These come from the network and go on a command line, so they must mean nothing to the shell.
    constexpr std::string_view kHarmless = "abcdefghijklmnopqrstuvwxyz0123456789/_-.:+";
    if (candidate.starts_with(word) &&
        lower_case(candidate).find_first_not_of(kHarmless) == std::string::npos)
      fmt::print("{}\n", candidate.substr(kept_bytes));
  }
}

}  // namespace weft::ctl
