#include "app/startup_banner.h"

#include <cstdio>

#include "base/text.h"
#include "instruments/catalogue.h"
#include "platform/process.h"
#include "scene/setup.h"

namespace weft {
namespace {

/// `weftctl` as this shell would have to type it.
std::string weftctl_command(const Network& network) {
  std::error_code error;
  const std::filesystem::path beside = platform::executable_path().replace_filename("weftctl");
  const std::filesystem::path relative = std::filesystem::proximate(beside, error);
  std::string command = (relative.string().starts_with("..") ? beside : "." / relative).string();
  if (!std::filesystem::exists(beside, error) || beside == "/usr/bin/weftctl" ||
      beside == "/usr/local/bin/weftctl")
    command = "weftctl";
  const std::string& host = network.hosts()[0];
  if (host != "127.0.0.1" && host != "0.0.0.0" && host != "::") command += " --host " + host;
  if (network.port() != kDefaultPort) command += fmt::format(" --port {}", network.port());
  return command;
}

/// A message that makes an audible difference to what is playing.
std::string example_message(const AddressTree& tree) {
  for (const NodePtr& node : tree.nodes()) {
    if (node->is_instrument() && !node->type->table.example_message.empty())
      return fmt::format("/{}/{}", node->name, node->type->table.example_message);
  }
  if (tree.instrument_count() > 0) return fmt::format("/{}/gain -20", tree.nodes()[1]->name);
  const auto has_example = [](const InstrumentType& type) { return !type.table.example_message.empty(); };
  return fmt::format("/server/new {} ana", std::ranges::find_if(catalogue(), has_example)->name);
}

}  // namespace

void print_startup_banner(const Network& network, const AudioOutput& output, const Settings& settings,
                          const AddressTree& tree) {
  std::vector<std::string> places;
  for (const std::string& host : network.hosts()) {
    places.push_back(fmt::format(fmt::runtime(host.find(':') == std::string::npos ? "{}:{}" : "[{}]:{}"),
                                 host, network.port()));
  }
  std::vector<std::string> names;
  for (const NodePtr& node : tree.nodes()) {
    if (node->is_instrument()) names.push_back(node->name);
  }
  fmt::print("Weft {} {} for OSC on {}, over UDP and TCP\n", WEFT_VERSION,
             network.listening() ? "is listening" : "waits to listen", join(places, " and "));
  fmt::print("Device: {}, {} Hz, {}, blocks of {}\n", printable(output.state().name, 300),
             output.sample_rate(), settings.layout.value_or("stereo"), output.state().block_frames);
  if (!output.state().input_name.empty())
    fmt::print("Input: {}\n", printable(output.state().input_name, 300));
  fmt::print("Playing: {}\n", names.empty() ? "nothing yet" : join(names, ", "));
  if (network.http_port() != 0) {
    const std::string& host = network.hosts()[0];
    const bool anywhere = host == "0.0.0.0" || host == "::";
    const std::string shown = host.find(':') != std::string::npos ? "[" + host + "]" : host;
    fmt::print("Watch and play: http://{}:{}/ui/\n", anywhere ? own_host_name() : shown, network.http_port());
  }
  fmt::print("Try: {} send {}\n", weftctl_command(network), example_message(tree));
  std::fflush(stdout);
}

}  // namespace weft
