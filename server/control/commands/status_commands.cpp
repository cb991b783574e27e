#include "base/text.h"
#include "control/commands/commands.h"
#include "dsp/mixing.h"

namespace weft {
namespace {

void write_status(osc::Writer& reply, const StatusSources& server) {
  const AudioStatus audio = server.audio.status();
  const auto count = [&](std::string_view name, auto value) {
    reply.text(name).number(static_cast<double>(value));
  };
  const auto measure = [&](std::string_view name, double value) {
    reply.text(name).real(static_cast<float>(value));
  };
  reply.text("device").text(printable(audio.device, 200));
  count("frames", server.engine.frame());
  measure("load", audio.load);
  count("xruns", audio.xruns);
  count("grains", server.engine.grains());
  count("stolen", server.engine.stolen());
  count("late", server.counters.late);
  count("received", server.counters.received);
  count("dropped", server.counters.dropped);
  count("clients", server.clients.size());
  count("refused", server.counters.refused);
  count("scheduled", server.scheduler.scheduled_count());
  count("loading", server.file_worker.pending() + server.derived_assets.pending_jobs());
  count("limited", server.engine.limited_frames());
  count("instruments", server.tree.instrument_count());
  count("rate", server.engine.sample_rate());
  count("channels", server.engine.layout().channels());
  measure("drift", server.scheduler.clock_drift() * 1e6);
  measure("uptime", server.clock.uptime_seconds());
  reply.text("version").text(WEFT_VERSION);
  reply.text("vectors").text(vector_instruction_set());
  measure("latency", audio.latency_seconds * 1000);
  count("block", audio.block_frames);
  count("http_port", server.http_port);
}

}  // namespace

std::vector<ServerCommand> status_commands(const StatusSources& sources) {
  const auto plan_status = [sources](CommandCall& call) {
    call.then([sources, reply = call.new_reply()](const ClientPtr& client) mutable {
      write_status(reply, sources);
      client->send(reply);
    });
  };
  return {{"/server/status", "", "/server/status", plan_status,
           "Replies `/server/status` with pairs of name and value."}};
}

}  // namespace weft
