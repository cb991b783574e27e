#include "base/key.h"
#include "base/refusal.h"
#include "clients/weftctl/command_line.h"
#include "clients/weftctl/commands.h"
#include "clients/weftctl/completion.h"
#include "clients/weftctl/help.h"
#include "clients/weftctl/upload.h"

namespace weft::ctl {
namespace {

constexpr int kExitRefused = 1;
constexpr int kExitNoAnswer = 2;

void print_help(const Request& request, const Output& output) {
  const bool by_argument = request.command == "help" && !request.arguments.empty();
  const bool general = request.command.empty() || (request.command == "help" && !request.help);
  const std::string text = by_argument ? command_help(command_named(request.arguments[0]))
                           : general   ? general_help()
                                       : command_help(command_named(request.command));
  output.result(text, "help", text);
}

void run_command(const Request& request, Output& output) {
  if (request.version) return output.result("weftctl " WEFT_VERSION "\n", "version", WEFT_VERSION);
  if (request.help || request.command == "help") return print_help(request, output);
  if (request.command.empty()) {
    print_help(request, output);
    throw Failure(Failure::kUsage, "a command is missing");
  }
  const std::string key = read_key(request.key_file);
  if (request.command == "upload") return upload(request, key, output);
  Session session(request, key, output);
  if (request.command == "send") return send(session, request, output);
  if (request.command == "get") return get(session, request, output);
  if (request.command == "ls") return list(session, request, output);
  if (request.command == "watch") return watch(session, request, output);
  status(session, output);
}

/// Returns the exit status.
int run(const std::vector<std::string>& words) {
  const SortedWords sorted = sort_words(words);
  Output output(sorted.has("--json"));
  try {
    if (words.size() == 4 && words[0] == "--complete") {
      complete(words[1], words[2], words[3]);
    } else {
      run_command(parse_request(sorted), output);
    }
    return 0;
  } catch (const Failure& failure) {
    output.failure(failure);
    if (failure.code() == Failure::kNoAnswer) return kExitNoAnswer;
  } catch (const Refusal& refusal) {
    output.failure({std::string(fault_name(refusal.fault())), refusal.what()});
  } catch (const std::exception& error) {
    output.failure({"other", error.what()});
  }
  return kExitRefused;
}

}  // namespace
}  // namespace weft::ctl

int main(int argc, char** argv) { return weft::ctl::run({argv + 1, argv + argc}); }
