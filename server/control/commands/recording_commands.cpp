#include "control/commands/commands.h"

namespace weft {
namespace {

void plan_record(CommandCall& call, AudioHost& audio, const Claims& claims, const FileAccess& files) {
  const std::string& address = call.command.address;
  if (call.arguments.empty()) {
    // Like a parameter, it answers a query with the message that would set it. So that is not declared as a
    // reply, which the server would ignore.
    return call.then([&audio, &address](const ClientPtr& client) {
      client->send(osc::Writer(address).text(audio.recording().filename().string()));
    });
  }
  if (const Claim* claim = claims.blocking(address, call.planner.requester()))
    throw claim_refusal(address, *claim);
  const std::string name =
      call.arguments[0] == osc::Argument(0.0) ? "" : text_argument(call.arguments[0], "FILE");
  const std::filesystem::path file = name.empty() ? "" : files.path_to_write(*call.planner.client(), name);
  call.then([&audio, &address, file](const ClientPtr& client) {
    if (std::error_code error; std::filesystem::exists(file, error))
      throw Refusal(Fault::kFile, "'{}' exists already", file.filename().string());
    audio.record(file);
    client->send_done(address);
  });
}

}  // namespace

std::vector<ServerCommand> recording_commands(AudioHost& audio, const Claims& claims,
                                              const FileAccess& files) {
  // clang-format off
  return {
      {.address = "/out/record", .usage = "[FILE]", .plan = with(plan_record, audio, claims, files),
       .description = "Records the output to a new file under `--state-dir`. 0 or an empty name stops, and no argument asks.",
       .claimable = true},
  };
  // clang-format on
}

}  // namespace weft
