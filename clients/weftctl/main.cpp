#include <CLI/CLI.hpp>
#include <cstdio>

#include "base/key.h"
#include "clients/weftctl/commands.h"

namespace weft::ctl {
namespace {

constexpr int kRefused = 1;
constexpr int kNoAnswer = 2;

int run(int argc, char** argv) {
  std::string host = "127.0.0.1";
  int port = 9770;
  double timeout_seconds = 2;
  std::string name;
  std::optional<std::filesystem::path> key_file;
  CLI::App app(
      "Talks to a Weft server. Exits with 1 if the server refuses, and with 2 if it does not answer.",
      "weftctl");
  app.set_version_flag("--version", "weftctl " WEFT_VERSION);
  app.add_option("--host", host, "The server's address")->capture_default_str();
  app.add_option("--port", port, "Its OSC port")->capture_default_str()->check(CLI::Range(1, 65535));
  app.add_option("--timeout", timeout_seconds, "Seconds of silence after which to give up")
      ->capture_default_str()
      ->check(CLI::PositiveNumber);
  app.add_option("--name", name, "Act as this performer, with its claims");
  app.add_option("--key-file", key_file, "A file with the server's key [WEFT_KEY]");
  app.require_subcommand(1, 1);

  CLI::App* sending =
      app.add_subcommand("send", "ADDRESS [ARG...]: send a message, and wait until it is in force");
  sending->prefix_command();  // arguments such as -6 and -.5 are not options
  app.fallthrough();
  std::vector<std::string> patterns;
  CLI::App* getting = app.add_subcommand("get", "Print parameters, or one frame of a stream");
  getting->add_option("pattern", patterns, "An address, a pattern, or a branch such as /fern")->required();
  std::string branch = "/";
  CLI::App* listing = app.add_subcommand("ls", "Describe addresses");
  listing->add_option("pattern", branch, "An address, a pattern, or a branch such as /fern");
  WatchRequest request;
  CLI::App* watching = app.add_subcommand("watch", "Follow streams and parameters");
  watching->add_option("pattern", request.patterns, "Without one: particles, histograms and fern points");
  watching->add_option("--rate", request.hz, "Frames a second")
      ->capture_default_str()
      ->check(CLI::PositiveNumber);
  watching->add_option("-n,--count", request.count, "Stop after this many lines")->check(CLI::PositiveNumber);
  watching->add_option("--seconds", request.seconds, "Stop after this long")->check(CLI::PositiveNumber);
  app.add_subcommand("status", "Print the server's counters");
  try {
    app.parse(argc, argv);
    if (sending->parsed() && sending->remaining().empty()) throw CLI::RequiredError("ADDRESS");
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kRefused;
  }

  const std::string key = read_key(key_file);
  Link link(host, port, timeout_seconds);
  if (!name.empty() || !key.empty()) hello(link, name, key);
  if (!name.empty()) link.stay();
  if (sending->parsed()) {
    const std::vector<std::string> words = sending->remaining();
    send(link, words[0], {words.begin() + 1, words.end()});
  } else if (getting->parsed()) {
    get(link, patterns);
  } else if (listing->parsed()) {
    list(link, branch);
  } else if (watching->parsed()) {
    // As in /server/subscribe, a rate may follow the pattern.
    if (request.patterns.size() > 1 && CLI::detail::lexical_cast(request.patterns.back(), request.hz))
      request.patterns.pop_back();
    if (request.patterns.empty()) request.patterns = {"/*/state/{particles,histogram,points}"};
    watch(link, request);
  } else {
    status(link);
  }
  return 0;
}

}  // namespace
}  // namespace weft::ctl

int main(int argc, char** argv) {
  try {
    return weft::ctl::run(argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "weftctl: %s\n", error.what());
    return dynamic_cast<const weft::ctl::NoAnswer*>(&error) != nullptr ? weft::ctl::kNoAnswer
                                                                       : weft::ctl::kRefused;
  }
}
